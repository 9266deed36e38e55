package oracle

import (
	"context"
	"errors"
)

// The errors of a solve wrap one of these, or the error of an oracle or pricer.
var (
	// ErrInput reports a malformed problem, setting or file.
	ErrInput = errors.New("bad input")
	// ErrContract reports an oracle or pricer that broke its contract.
	ErrContract = errors.New("broken oracle contract")
	// ErrNumerical reports that rounding errors prevented a checked answer.
	ErrNumerical = errors.New("numerical failure")
)

// Cut is the inequality Σ Coef[k]·x[Index[k]] ≥ RHS. An index may repeat.
type Cut struct {
	Index []int
	Coef  []float64
	RHS   float64
	// Tag is the oracle's own name for the cut. It comes back with the cut's dual.
	Tag any
}

// Violation returns RHS minus the left-hand side at x, which is positive if x
// violates the cut.
func (c Cut) Violation(x []float64) float64 {
	violation := c.RHS
	for k, j := range c.Index {
		violation -= c.Coef[k] * x[j]
	}
	return violation
}

// Oracle separates points from a convex set.
type Oracle interface {
	// Separate returns inequalities that hold on the set and that x violates;
	// none means that x is inside. It must not change or keep x. The caller
	// copies what it keeps of the cuts. Once ctx has ended, no answer counts as
	// an acceptance.
	Separate(ctx context.Context, x []float64) ([]Cut, error)
}

// RayOracle is an Oracle that can also rule on directions. Without it a solver
// calls a problem unbounded once the oracle has accepted points along a ray up
// to a distance of 1e15.
type RayOracle interface {
	Oracle
	// SeparateRay returns valid inequalities whose left-hand side falls along
	// the ray; none means that the set is unbounded in that direction. A wrapper
	// whose own oracle lacks the method returns [errors.ErrUnsupported].
	SeparateRay(ctx context.Context, ray []float64) ([]Cut, error)
}

// RepairOracle is an Oracle that can turn a point which it has refused into a feasible one, as a
// Benders oracle can by raising the subproblem's variable to its true cost. A solve then has an
// answer at any time, and can stop at a gap.
type RepairOracle interface {
	Oracle
	// Repair returns a feasible point near x, or nil. It is called after x has been
	// refused, and must not change or keep it. The solver checks the point.
	Repair(ctx context.Context, x []float64) ([]float64, error)
}

// Func is an Oracle given by a function.
type Func func(ctx context.Context, x []float64) ([]Cut, error)

// Separate calls f.
func (f Func) Separate(ctx context.Context, x []float64) ([]Cut, error) { return f(ctx, x) }
