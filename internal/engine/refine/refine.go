// Package refine makes the simplex method's answer exact.
//
// It solves the final basis in rationals and checks it. Where the check fails it
// pivots on, with every decision exact, by Bland's rule. A basis is solved by
// iterative refinement on its floating-point factors, or else by rational ones,
// so rounding never makes it fail.
package refine

import (
	"context"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

// Finisher is the name of an exact finish in [oracle.Stats].
const Finisher = "fractions"

// Solution is an exact answer, signed as in oracle.Result.
type Solution struct {
	Status oracle.Status
	oracle.Exact
}

// system is an LP in integers, as a minimization. Its variables are the columns
// and then the logicals, and row i reads terms·x - rowScales[i]·logical = 0.
type system struct {
	solver   *simplex.Solver
	columns  int
	maximize bool
	constant *big.Rat
	indices  [][]int // by row: the columns of its terms
	terms    []exact.Vector
	// A number is its integer over a scale.
	rowScales, costs, lower, upper exact.Vector
	costScale, boundScale          exact.Int
	hasLower, hasUpper             []bool
	// determinantBits is at least the length of any basis's determinant.
	determinantBits int

	states  []simplex.State
	factors *factors // of this basis, if those in floating point do not serve
	t       exact.Arithmetic
}

// Solve returns the exact answer, or the status Limit if the context ends. The
// solver must hold the LP's floats, or floats near them. Solve goes on from its
// basis, and leaves it the final one. No bounds may cross.
func Solve(ctx context.Context, lp *exact.LP, solver *simplex.Solver) Solution {
	status, err := solver.Solve(ctx)
	if ctx.Err() != nil {
		return Solution{}
	}
	if err != nil {
		status = simplex.Interrupted // any basis will do
	}
	return Resume(ctx, lp, solver, status)
}

// Resume is Solve for a solver whose own solve has just ended with that status.
func Resume(ctx context.Context, lp *exact.LP, solver *simplex.Solver, status simplex.Status) Solution {
	culprit := -1
	if status == simplex.Infeasible || status == simplex.Unbounded {
		culprit = solver.Culprit()
	}
	solved := newSystem(lp, solver).pivot(ctx, culprit, status == simplex.Infeasible)
	solved.Complete = solved.Status != oracle.Limit
	return solved
}

// newSystem keeps no reference to the LP, which is as large again.
func newSystem(lp *exact.LP, solver *simplex.Solver) *system {
	s := &system{
		solver: solver, states: slices.Concat(solver.Basis()),
		columns: len(lp.Cost), maximize: lp.Maximize, constant: lp.Constant.Rat(),
	}
	s.indices = make([][]int, len(lp.Rows))
	s.terms = make([]exact.Vector, len(lp.Rows))
	s.rowScales = make(exact.Vector, len(lp.Rows))
	sides := make([]exact.Number, 2*len(s.states))
	lower, upper := sides[:len(s.states)], sides[len(s.states):]
	copy(lower, lp.Lower)
	copy(upper, lp.Upper)
	for i, row := range lp.Rows {
		terms, scale := exact.Integers(row.Coef)
		s.indices[i], s.terms[i], s.rowScales[i] = row.Index, terms, scale
		// By Hadamard's inequality a determinant is at most the product of its rows' norms.
		s.determinantBits += max(longest(terms), longest(exact.Vector{scale})) + bits.Len(uint(len(terms)+1))
		lower[len(lp.Cost)+i], upper[len(lp.Cost)+i] = row.Lower, row.Upper
	}
	for v, state := range s.states {
		s.hasLower = append(s.hasLower, !lower[v].Infinite())
		s.hasUpper = append(s.hasUpper, !upper[v].Infinite())
		if state != simplex.Basic {
			s.rest(v, state)
		}
	}
	bounds, scale := exact.Integers(sides)
	s.lower, s.upper, s.boundScale = bounds[:len(lower)], bounds[len(lower):], scale
	s.costs, s.costScale = exact.Integers(slices.Concat(lp.Cost, make([]exact.Number, len(lp.Rows))))
	if lp.Maximize {
		s.costs = s.costs.Negated()
	}
	return s
}

// longest returns the most bits of any entry.
func longest(v exact.Vector) int {
	most := 0
	for _, x := range v {
		_, exponent := x.Float()
		most = max(most, exponent)
	}
	return most
}

func (s *system) point(x fractions) []*big.Rat {
	return x.above[:s.columns].Fractions(s.t.Product(x.below, s.boundScale))
}

func (s *system) optimum(x, reduced fractions) Solution {
	value := s.t.Dot(s.costs, x.above).Over(s.t.Product(s.t.Product(x.below, s.boundScale), s.costScale))
	below := s.t.Product(reduced.below, s.costScale)
	if s.maximize {
		value.Neg(value)
		below.Negate()
	}
	return Solution{oracle.Optimal, oracle.Exact{
		Objective: value.Add(value, s.constant),
		X:         s.point(x),
		RowDuals:  reduced.above[s.columns:].Fractions(below),
	}}
}

// Apply restates a result by the exact solution, whose last rows are the cuts.
func (s Solution) Apply(r *oracle.Result, cuts []oracle.Cut) {
	e := s.Exact
	r.Cuts = nil
	if e.RowDuals != nil {
		rows := len(e.RowDuals) - len(cuts)
		for k, dual := range e.RowDuals[rows:] {
			if dual.Sign() != 0 {
				nearest, _ := dual.Float64()
				r.Cuts = append(r.Cuts, oracle.BindingCut{Cut: cuts[k], Dual: nearest})
				e.CutDuals = append(e.CutDuals, dual)
			}
		}
		e.RowDuals = e.RowDuals[:rows]
	}
	r.Status, r.Exact = s.Status, &e
	r.X = exact.Floats(e.X)
	r.Ray = exact.Floats(e.Ray)
	r.RowDuals = exact.Floats(e.RowDuals)
	r.Objective = math.NaN()
	if e.Objective != nil {
		r.Objective, _ = e.Objective.Float64()
	}
	r.Bound = r.Objective
	r.Warning = ""
	r.Stats.FinishedBy = Finisher
}
