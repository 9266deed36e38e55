// Package audit grants the final status of an LP in floating point, and gives a search its safe bounds.
//
// It works on the user's unscaled numbers, and measures every residual against the
// terms that it comes from: a row's against |b| + Σ|aⱼxⱼ|, and a reduced cost
// against |c| + Σ|aᵢyᵢ|. No scaling of rows or columns changes those ratios. By the
// theorem of Oettli and Prager, a point with ratios of at most ε is exactly feasible
// once each number of the LP is changed by a relative ε at most; likewise the duals.
//
// [LP.Grant] judges an answer. [Settle] finds one that passes, by ever more exact means.
package audit

import (
	"cmp"
	"math"
	"slices"

	"github.com/sepopt/sepopt/oracle"
)

const (
	// Tolerance is the residual, relative to its terms, that is put down to rounding.
	Tolerance = 1e-11
	// LooseTolerance takes its place where the user has asked for less than the optimal
	// vertex: for a point within a gap, or a method's own, which is never refined.
	LooseTolerance = 1e-7
	// gapTolerance is the relative distance between objective and bound that counts as none.
	gapTolerance = 1e-9
	// objectiveRounding is the share of its terms to which an objective can be known at all.
	objectiveRounding = 1e-14
	// unitRounding is the relative error in reading a number.
	unitRounding = 0x1p-53
	// farkasMargin is the share of its terms by which a proof of infeasibility must
	// hold. A narrower one may be due to rounded decimals.
	farkasMargin = 1e-7
	// noiseShare is the share of a vector's largest entry below which another may be
	// a 0 that rounding has spoiled. Clearing one proves nothing, so it can be generous.
	noiseShare = 1e-7
	// clearingPasses limits how far the clearing of noise may spread.
	clearingPasses = 12
)

// LP is a problem whose Rows may be followed by more, which are fetched one at a
// time. Its Oracle and Pricer are ignored. The RowDuals of a result cover all rows.
type LP struct {
	oracle.Problem
	MoreRows int
	// MoreRow returns a row that is valid until the next call.
	MoreRow func(k int) oracle.Row
	// Tolerance, if not 0, replaces the package's.
	Tolerance float64
}

// WithCuts returns the LP of a problem's rows followed by the cuts.
func WithCuts(p oracle.Problem, cuts []oracle.Cut) LP {
	return LP{Problem: p, MoreRows: len(cuts), MoreRow: func(k int) oracle.Row {
		return oracle.AtLeast(cuts[k].Index, cuts[k].Coef, cuts[k].RHS)
	}}
}

// OfResult returns the LP of a problem's rows and a result's binding cuts, and the
// duals of both.
func OfResult(p oracle.Problem, r oracle.Result) (LP, []float64) {
	cuts := make([]oracle.Cut, len(r.Cuts))
	duals := make([]float64, len(p.Rows), len(p.Rows)+len(cuts))
	copy(duals, r.RowDuals)
	for k, c := range r.Cuts {
		cuts[k] = c.Cut
		duals = append(duals, c.Dual)
	}
	return WithCuts(p, cuts), duals
}

func (lp LP) rowCount() int { return len(lp.Rows) + lp.MoreRows }

func (lp LP) row(i int) oracle.Row {
	if i < len(lp.Rows) {
		return lp.Rows[i]
	}
	return lp.MoreRow(i - len(lp.Rows))
}

func (lp LP) tolerance() float64 { return cmp.Or(lp.Tolerance, Tolerance) }

// Sense returns 1 for a minimization and -1 for a maximization.
func Sense(p oracle.Problem) float64 {
	if p.Maximize {
		return -1
	}
	return 1
}

// CrossedBounds reports whether a variable or a row has its lower bound above its
// upper one. That is the one way to be infeasible that needs no proof.
func CrossedBounds(p oracle.Problem) bool {
	for j := range p.Objective {
		lower, upper := p.Bounds(j)
		if lower > upper {
			return true
		}
	}
	return slices.ContainsFunc(p.Rows, func(r oracle.Row) bool { return r.Lower > r.Upper })
}

// Grant reports whether the result's point, duals or ray prove its status, an optimum
// within the relative gap. It clears them of noise, and sets Objective and Bound.
func (lp LP) Grant(r *oracle.Result, gap float64) bool {
	r.Objective, r.Bound = math.NaN(), math.NaN()
	switch r.Status {
	case oracle.Optimal:
		return lp.grantOptimum(r, gap)
	case oracle.Infeasible:
		proof, holds := lp.lagrangian(r.RowDuals, 0, 1)
		return holds && proof.value > farkasMargin*proof.size
	case oracle.Unbounded:
		if !lp.Feasible(r.X) || !lp.improvesForEver(r.Ray) {
			return false
		}
		r.Objective = lp.Value(r.X)
		return true
	default:
		return false
	}
}

func (lp LP) grantOptimum(r *oracle.Result, gap float64) bool {
	if !lp.Feasible(r.X) {
		return false
	}
	sense := Sense(lp.Problem)
	proof, holds := lp.lagrangian(r.RowDuals, sense, sense)
	if !holds {
		return false
	}
	r.Objective = lp.Value(r.X)
	r.Bound = sense*proof.value + lp.Constant

	// To first order, rounding the LP's numbers moves the optimum by Σ|yᵢaᵢⱼxⱼ| roundings.
	var sensitivity float64
	for j, x := range r.X {
		sensitivity += proof.terms[j] * math.Abs(x)
	}
	return lp.Closes(r.X, r.Bound, gap, -unitRounding*sensitivity)
}

// Value returns the objective at x.
func (lp LP) Value(x []float64) float64 {
	value, _ := lp.objective(x)
	return value + lp.Constant
}

func (lp LP) objective(x []float64) (sum, size float64) {
	for j, cost := range lp.Objective {
		term := cost * x[j]
		sum += term
		size += math.Abs(term)
	}
	return sum, size
}

// Closes reports whether the objective at x is within the relative gap of a bound,
// plus an absolute leeway. A point that beats its bound is as suspect as one that
// misses it, and gets no gap.
func (lp LP) Closes(x []float64, bound, gap, leeway float64) bool {
	sum, size := lp.objective(x)
	return lp.within(sum+lp.Constant, bound, gap, objectiveRounding*size+leeway)
}

// WithinGap is Closes for the value of a point that has passed Feasible, and a proven bound.
func (lp LP) WithinGap(value, bound, gap float64) bool { return lp.within(value, bound, gap, 0) }

func (lp LP) within(value, bound, gap, leeway float64) bool {
	excess := Sense(lp.Problem) * (value - bound)
	share := max(gapTolerance, lp.tolerance())
	if excess > 0 {
		share = max(share, gap)
	}
	allowed := share*max(math.Abs(value), math.Abs(bound)) + leeway
	return math.Abs(excess) <= allowed && !math.IsInf(allowed, 0)
}
