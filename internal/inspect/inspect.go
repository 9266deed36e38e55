// Package inspect asks an oracle on behalf of a solver, and distrusts the answer.
package inspect

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sepopt/sepopt/oracle"
)

const (
	// FeasibilityTolerance is the violation, relative to a cut's largest
	// coefficient, that counts as none. It is above what the simplex method
	// leaves, so a cut that the LP holds is never violated.
	FeasibilityTolerance = 1e-7
	// roundingShare is the part of a sum's terms that rounding may leave in it.
	roundingShare = 2e-12
)

// Asker puts questions to an oracle, and counts and times them in Stats.
type Asker struct {
	Oracle oracle.Oracle // nil accepts every point
	Stats  *oracle.Stats
	point  []float64
}

// Separate returns the oracle's cuts at x. They are well formed, and if there
// are any, x violates at least one, if only by rounding.
func (a *Asker) Separate(ctx context.Context, x []float64) ([]oracle.Cut, error) {
	if a.Oracle == nil {
		return nil, nil
	}
	cuts, err := a.ask(ctx, a.Oracle.Separate, x)
	if err != nil || len(cuts) == 0 {
		return nil, err
	}
	if !slices.ContainsFunc(cuts, func(c oracle.Cut) bool { return mayBeViolated(c, x) }) {
		return nil, fmt.Errorf("%w: the oracle returned no violated cut: the point satisfies %s, with slack %g",
			oracle.ErrContract, name(0, cuts[0]), math.Abs(cuts[0].Violation(x)))
	}
	return cuts, nil
}

func (a *Asker) ask(ctx context.Context, question oracle.Func, x []float64) ([]oracle.Cut, error) {
	start := time.Now()
	a.point = append(a.point[:0], x...)
	cuts, err := question(ctx, a.point)
	a.Stats.OracleCalls++
	a.Stats.Times.Separation += time.Since(start)
	if err != nil {
		return nil, fmt.Errorf("oracle: %w", err)
	}
	for k, c := range cuts {
		if err := c.Validate(len(x)); err != nil {
			return nil, fmt.Errorf("%w: %s %w", oracle.ErrContract, name(k, c), err)
		}
	}
	return cuts, nil
}

func name(k int, c oracle.Cut) string {
	if c.Tag == nil {
		return fmt.Sprintf("cut %d", k)
	}
	return fmt.Sprintf("cut %d (%.40s)", k, fmt.Sprint(c.Tag))
}

// mayBeViolated allows for an oracle that sums the terms in another order.
func mayBeViolated(c oracle.Cut, x []float64) bool {
	violation, _, terms := measure(c, x)
	return violation > 0 || violation > -roundingShare*terms
}

// Violated reports whether x violates the cut by more than the tolerance.
func Violated(c oracle.Cut, x []float64) bool {
	violation, largest, terms := measure(c, x)
	return violation > FeasibilityTolerance*largest+2*roundingShare*terms
}

func measure(c oracle.Cut, x []float64) (violation, largest, terms float64) {
	violation = c.RHS
	for k, j := range c.Index {
		term := c.Coef[k] * x[j]
		violation -= term
		terms += math.Abs(term)
		if size := math.Abs(c.Coef[k]); size > largest {
			largest = size
		}
	}
	return violation, largest, terms
}

// Clone returns a copy of the cut that shares no memory with the oracle's.
func Clone(c oracle.Cut) oracle.Cut {
	c.Index, c.Coef = slices.Clone(c.Index), slices.Clone(c.Coef)
	return c
}

// Fingerprint hashes a cut, whatever the order of its terms.
func Fingerprint(c oracle.Cut) uint64 {
	sum := mix(math.Float64bits(c.RHS))
	for k, j := range c.Index {
		sum += mix(mix(uint64(j)+1) + math.Float64bits(c.Coef[k]))
	}
	return sum
}

func mix(x uint64) uint64 {
	x = (x ^ x>>31) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>29) * 0x94d049bb133111eb
	return x ^ x>>32
}

// CrossedBounds reports whether a variable or a row has its lower bound above
// its upper one.
func CrossedBounds(p oracle.Problem) bool {
	for j := range p.Objective {
		if lower, upper := p.Bounds(j); lower > upper {
			return true
		}
	}
	return slices.ContainsFunc(p.Rows, func(r oracle.Row) bool { return r.Lower > r.Upper })
}

// Sense returns 1 for a minimization and -1 for a maximization.
func Sense(p oracle.Problem) float64 {
	if p.Maximize {
		return -1
	}
	return 1
}

// Clamp moves x within the problem's bounds, and reports whether it then
// satisfies the rows.
func Clamp(p oracle.Problem, x []float64) bool {
	for j, value := range x {
		lower, upper := p.Bounds(j)
		if x[j] = max(lower, min(value, upper)); math.IsNaN(value) {
			return false
		}
	}
	return !slices.ContainsFunc(p.Rows, func(row oracle.Row) bool {
		return slices.ContainsFunc(row.Cuts(), func(c oracle.Cut) bool { return Violated(c, x) })
	})
}
