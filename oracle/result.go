package oracle

import (
	"fmt"
	"math"
	"time"
)

// Status tells how a solve ended.
type Status int

// The statuses. The zero value claims nothing.
const (
	// Limit: the solve was cancelled, or reached a limit in its settings.
	Limit Status = iota
	// Optimal: the point is feasible, and within the gap asked for of the bound.
	Optimal
	// Infeasible: there is no feasible point.
	Infeasible
	// Unbounded: the objective improves without end along a feasible ray.
	Unbounded
)

// String returns "limit", "optimal", "infeasible" or "unbounded".
func (s Status) String() string {
	if s < Limit || s > Unbounded {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return [...]string{"limit", "optimal", "infeasible", "unbounded"}[s]
}

// Cause names what stopped a solve short of an answer.
type Cause string

// The causes.
const (
	TimeLimit      Cause = "time limit"   // the context's deadline
	Cancellation   Cause = "cancellation" // any other end of the context
	MemoryLimit    Cause = "memory limit"
	IterationLimit Cause = "iteration limit"
	NodeLimit      Cause = "node limit"
	RadiusLimit    Cause = "radius" // the answer lies beyond the ellipsoid method's Radius
)

// Summary is what every solve reports, at its end and as its progress.
type Summary struct {
	Status Status
	// Objective is the value of the best feasible point, or NaN if none is known.
	Objective float64
	// Bound is a value that no feasible point betters, or NaN if none is known.
	Bound float64
	Stats Stats
	// StoppedBy is set if the solve has ended with the status Limit.
	StoppedBy Cause
	// Warning, if not empty, tells by how much the point misses a constraint that it
	// could not be made to meet, such as one that conflicts with others only
	// through the rounding of its decimals.
	Warning string
}

// Gap returns the distance between Objective and Bound, relative to the larger
// of their sizes. It is NaN if either is unknown.
func (s Summary) Gap() float64 {
	if s.Objective == s.Bound {
		return 0
	}
	return math.Abs(s.Objective-s.Bound) / max(math.Abs(s.Objective), math.Abs(s.Bound))
}

// Result is the outcome of solving a Problem.
//
// A dual is the rate at which the optimum changes with the constraint's
// right-hand side. RowDuals and Cuts prove Bound. If the status is Infeasible
// they are a Farkas ray instead, signed like the duals of a minimization: the
// constraints, summed with these weights, cannot be met within the bounds.
// Crossed bounds need no such proof, and get none.
type Result struct {
	Summary
	// X is the best feasible point, or nil if none is known.
	X []float64
	// Ray is the improving direction from X if the status is Unbounded.
	Ray []float64
	// RowDuals has the dual of each of the problem's Rows, or is nil.
	RowDuals []float64
	// Cuts are the cuts with a non-zero dual.
	Cuts []BindingCut
	// Priced are the variables from the Pricer that are non-zero in X.
	Priced []PricedVariable
	// Relaxation is by how much the inequalities were relaxed to find X, relative
	// to their largest coefficient. Only the ellipsoid method does so.
	Relaxation float64
	// Exact is set by an exact solve that was not stopped.
	Exact *Exact
}

// BindingCut is a cut as the oracle wrote it, with its dual.
type BindingCut struct {
	Cut
	Dual float64
}

// PricedVariable names the variable that a Column became.
type PricedVariable struct {
	Index int
	Tag   any
}

// Stats counts the work of a solve. A field that does not apply to a method is
// 0. The times differ from run to run; all else is reproducible.
type Stats struct {
	// Iterations counts the method's own steps: rounds of cuts, ellipsoids, or
	// Newton steps.
	Iterations int
	// OracleCalls and PricerCalls count the questions asked, and Cuts and Columns
	// what was taken from the answers.
	OracleCalls, PricerCalls int
	Cuts, Columns            int
	// Pivots and Factorizations count the work of the simplex method.
	Pivots, Factorizations int
	// Nodes counts the nodes of a search that have been solved, and OpenNodes those that wait.
	Nodes, OpenNodes int
	// MasterRows, MasterColumns and MasterNonZeros give the size of the last LP.
	MasterRows, MasterColumns, MasterNonZeros int
	Times                                     Times
	// FinishedBy names what gave the answer: "simplex", "interior point", "ellipsoid",
	// "network flow", "branch and cut", or "fractions" for the simplex method in exact arithmetic.
	FinishedBy string
	// HandoverGap is the relative gap that an ellipsoid or interior-point method had
	// reached when the simplex method took over; +Inf if it had no point.
	HandoverGap float64
}

// Times splits the wall time of a solve.
type Times struct {
	Total time.Duration
	// Start is the time spent before the first iteration.
	Start                        time.Duration
	Separation, Pricing, Simplex time.Duration
	// These are parts of Simplex. All but Factorize are estimated by sampling.
	Factorize, Solve, PivotRow, RatioTest, Update time.Duration
}
