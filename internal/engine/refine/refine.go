// Package refine makes the simplex method's answer exact.
//
// It solves the final basis in rationals, by iterative refinement on the
// floating-point factors, and checks it. Where the check fails it pivots on, with
// every decision exact, by Bland's rule.
package refine

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

// Solution is an exact answer, signed as in oracle.Result.
type Solution struct {
	Status oracle.Status
	oracle.Exact
}

// system is an LP in integers, as a minimization. Its variables are the columns
// and then the logicals, and row i reads terms·x - rowScales[i]·logical = 0.
type system struct {
	lp     *exact.LP
	solver *simplex.Solver
	terms  []exact.Vector
	// A number is its integer over a scale.
	rowScales, costs, lower, upper exact.Vector
	costScale, boundScale          exact.Int
	hasLower, hasUpper             []bool
	states                         []simplex.State
	t                              exact.Arithmetic
}

// Solve returns the exact answer, or the status Limit if the context ends. The
// solver must hold the LP's floats; it goes on from its basis. No bounds may cross.
func Solve(ctx context.Context, lp *exact.LP, solver *simplex.Solver) (Solution, error) {
	status, err := solver.Solve(ctx)
	if ctx.Err() != nil {
		return Solution{}, nil //nolint:nilerr // a limit is no error
	}
	culprit := -1
	if err == nil && status != simplex.Optimal { // after a numerical failure, any basis will do
		culprit = solver.Culprit()
	}
	s := newSystem(lp, solver)
	solved, err := s.pivot(ctx, culprit, err == nil && status == simplex.Infeasible)
	if solved.Complete = true; ctx.Err() != nil {
		return Solution{}, nil //nolint:nilerr // a limit is no error
	}
	return solved, err
}

func newSystem(lp *exact.LP, solver *simplex.Solver) *system {
	s := &system{lp: lp, solver: solver, states: slices.Concat(solver.Basis())}
	lower, upper := slices.Clone(lp.Lower), slices.Clone(lp.Upper)
	for _, row := range lp.Rows {
		terms, scale := exact.Integers(row.Coef)
		s.terms, s.rowScales, lower, upper = append(s.terms, terms), append(s.rowScales, scale), append(lower, row.Lower), append(upper, row.Upper)
	}
	for v := range lower {
		s.hasLower, s.hasUpper = append(s.hasLower, !lower[v].Infinite()), append(s.hasUpper, !upper[v].Infinite())
	}
	var bounds exact.Vector
	bounds, s.boundScale = exact.Integers(append(lower, upper...))
	s.lower, s.upper = bounds[:len(upper)], bounds[len(upper):]
	s.costs, s.costScale = exact.Integers(append(slices.Clone(lp.Cost), make([]exact.Number, len(lp.Rows))...))
	if lp.Maximize {
		s.costs = s.costs.Negated()
	}
	return s
}

func negative(x exact.Int) (y exact.Int) {
	y.Set(x)
	y.Negate()
	return y
}

// subtract takes the rows times x from r.
func (s *system) subtract(r, x exact.Vector) {
	for i, row := range s.lp.Rows {
		r[i].Negate()
		for k, j := range row.Index {
			s.t.AddProduct(&r[i], s.terms[i][k], x[j])
		}
		r[i].Negate()
		s.t.AddProduct(&r[i], s.rowScales[i], x[len(s.lp.Cost)+i])
	}
}

// subtractTransposed takes y times the rows from r, for the basic variables or all.
func (s *system) subtractTransposed(r, y exact.Vector, all bool) {
	for i, row := range s.lp.Rows {
		if y[i].Sign() == 0 {
			continue
		}
		factor := negative(y[i])
		for k, j := range row.Index {
			if all || s.states[j] == simplex.Basic {
				s.t.AddProduct(&r[j], s.terms[i][k], factor)
			}
		}
		if logical := len(s.lp.Cost) + i; all || s.states[logical] == simplex.Basic {
			s.t.AddProduct(&r[logical], s.rowScales[i], y[i])
		}
	}
}

func (s *system) unscaled(byRow []float64) []float64 {
	for i := range byRow {
		byRow[i] /= math.Ldexp(s.rowScales[i].Float())
	}
	return byRow
}

// complete returns the solution in which the non-basic variables are as given.
func (s *system) complete(ctx context.Context, nonBasic exact.Vector) (fractions, error) {
	rhs := make(exact.Vector, len(s.lp.Rows))
	s.subtract(rhs, nonBasic)
	x, err := lift(ctx, rhs, len(s.states), s.subtract, func(r []float64) []float64 { return s.solver.SolveBasis(s.unscaled(r), false) })
	for v := range x.above {
		s.t.AddProduct(&x.above[v], nonBasic[v], x.below)
	}
	return x, err
}

// reduce returns the reduced costs. Those of the logicals are the rows' duals.
func (s *system) reduce(ctx context.Context, costs exact.Vector) (fractions, error) {
	basic := make(exact.Vector, len(costs))
	for v, state := range s.states {
		if state == simplex.Basic {
			basic[v] = costs[v]
		}
	}
	y, err := lift(ctx, basic, len(s.lp.Rows), func(r, y exact.Vector) { s.subtractTransposed(r, y, false) },
		func(r []float64) []float64 { return s.unscaled(s.solver.SolveBasis(r, true)) })
	if err != nil {
		return y, err
	}
	reduced := make(exact.Vector, len(costs))
	for v, cost := range costs {
		s.t.AddProduct(&reduced[v], cost, y.below)
	}
	s.subtractTransposed(reduced, y.above, true)
	return fractions{reduced, y.below}, nil
}

// basicSolution returns the values, in units of boundScale.
func (s *system) basicSolution(ctx context.Context) (fractions, error) {
	n, resting := len(s.lp.Cost), make(exact.Vector, len(s.states))
	if columns, rows := s.solver.Basis(); !slices.Equal(append(columns, rows...), s.states) {
		s.solver.SetBasis(s.states[:n], s.states[n:])
	}
	if !s.solver.Factorize() {
		return fractions{}, fmt.Errorf("%w: the exact basis is singular in floating point", oracle.ErrNumerical)
	}
	for v, state := range s.states {
		resting[v] = [...]exact.Int{simplex.AtLower: s.lower[v], simplex.AtUpper: s.upper[v], simplex.Basic: {}}[state]
	}
	return s.complete(ctx, resting)
}

func (s *system) point(x fractions) []*big.Rat {
	return x.above[:len(s.lp.Cost)].Fractions(s.t.Product(x.below, s.boundScale))
}

func (s *system) optimum(x, reduced fractions) Solution {
	value := s.t.Dot(s.costs, x.above).Over(s.t.Product(s.t.Product(x.below, s.boundScale), s.costScale))
	below := s.t.Product(reduced.below, s.costScale)
	if s.lp.Maximize {
		value.Neg(value)
		below.Negate()
	}
	return Solution{oracle.Optimal, oracle.Exact{
		Objective: value.Add(value, s.lp.Constant.Rat()), X: s.point(x), RowDuals: reduced.above[len(s.lp.Cost):].Fractions(below),
	}}
}
