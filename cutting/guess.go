package cutting

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/cutpool"
	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/oracle"
)

// tieShare is the reduced cost, relative to its terms, that counts as 0 under a guess.
const tieShare = 1e-8

// Guess is an estimate of the optimum. A poor one costs time, but does not change the answer.
type Guess struct {
	// RowDuals estimates the dual of each of the problem's Rows.
	RowDuals []float64
	// Spread is 0 if those are all but optimal: the solve then starts from their basis. Otherwise
	// it is the size of a typical dual, and the pricer is asked within a box around the guess, in
	// which the cuts have duals of 0. There a column that the master holds may look improving.
	Spread float64
	// X, if not nil, has a value for each listed variable, and is all but optimal with RowDuals. The solve
	// then starts from a vertex next to it, whatever the Spread.
	X []float64
	// Cuts are held from the start, each with an estimate of its dual; an earlier result's will do. They are
	// on the listed variables, and must be as valid as the oracle's own.
	Cuts []oracle.BindingCut
}

func (g *Guess) validate(p oracle.Problem) error {
	if g == nil {
		return nil
	}
	if len(g.RowDuals) != len(p.Rows) {
		return fmt.Errorf("%w: the guess has %d duals for %d rows", oracle.ErrInput, len(g.RowDuals), len(p.Rows))
	}
	if !(g.Spread >= 0 && g.Spread <= math.MaxFloat64) {
		return badInput("the guess has the spread %v", g.Spread)
	}
	finite := !floats.HasNaN(g.X) && !math.IsInf(floats.Norm(g.X, math.Inf(1)), 1)
	if g.X != nil && (len(g.X) != len(p.Objective) || !finite) {
		return badInput("the guess needs a finite value for each of the %d variables", len(p.Objective))
	}
	for k, c := range g.Cuts {
		if err := c.Validate(len(p.Objective)); err != nil {
			return badInput("the guess's cut %d %w", k, err)
		}
	}
	for i, dual := range g.duals() {
		if math.IsNaN(dual) || math.IsInf(dual, 0) {
			return fmt.Errorf("%w: the guess has the dual %v for row %d", oracle.ErrInput, dual, i)
		}
	}
	return nil
}

// duals returns those of the rows, and then of the cuts.
func (g *Guess) duals() []float64 {
	duals := slices.Clip(g.RowDuals)
	for _, c := range g.Cuts {
		duals = append(duals, c.Dual)
	}
	return duals
}

// entriesWith returns the number of terms in the cuts and some rows.
func (g *Guess) entriesWith(rows []oracle.Row) (entries int) {
	for _, row := range rows {
		entries += len(row.Index)
	}
	for _, c := range g.Cuts {
		entries += len(c.Index)
	}
	return entries
}

// startFrom gives the master the guess's cuts, and its basis if the duals settle that.
func (s *Solver) startFrom(g Guess) {
	cuts := make([]*cut, len(g.Cuts))
	for k, c := range g.Cuts {
		cuts[k] = cutpool.Describe(c.Cut)
		s.stock.detach(cuts[k])
	}
	s.master.addCuts(cuts)
	duals := g.duals()
	if g.Spread == 0 && g.X == nil {
		s.master.complement(duals)
	}
	if g.X != nil {
		s.crossing = &Guess{RowDuals: duals, X: g.X}
	}
	s.settings.Guess = &Guess{RowDuals: g.RowDuals, Spread: g.Spread}
}

// complement sets the basis that is complementary to the duals: what has a reduced cost
// rests at the bound that this favours, and the rest is basic.
func (m *master) complement(duals []float64) {
	reduced := slices.Clone(m.problem.Objective)
	sizes := make([]float64, len(reduced))
	rows := make([]simplex.State, m.lp.Rows())
	for i, dual := range duals {
		row := m.row(i)
		rows[i] = complementary(m.sense*dual, 0)
		if row.Lower == row.Upper {
			rows[i] = simplex.AtLower
		}
		for k, j := range row.Index {
			reduced[j] -= dual * row.Coef[k]
			sizes[j] += math.Abs(dual * row.Coef[k])
		}
	}
	columns := make([]simplex.State, len(reduced))
	for j, cost := range reduced {
		columns[j] = complementary(m.sense*cost, tieShare*sizes[j])
	}
	m.lp.SetBasis(columns, rows)
}

func complementary(reducedCost, tie float64) simplex.State {
	switch {
	case reducedCost > tie:
		return simplex.AtLower
	case reducedCost < -tie:
		return simplex.AtUpper
	default:
		return simplex.Basic
	}
}

// crossFrom sets a basis by crossover from the guess's point, unless the master has outgrown that.
func (m *master) crossFrom(ctx context.Context, g *Guess) {
	if g == nil || len(g.X) != m.lp.Columns() || len(g.RowDuals) != m.lp.Rows() {
		return
	}
	var leaning []int8
	for j, x := range g.X {
		lower, upper := m.problem.Bounds(j)
		leaning = append(leaning, boundMet(x, lower, upper, tieShare*math.Abs(x)))
	}
	for i := range g.RowDuals {
		row := m.row(i)
		var activity, terms float64
		for k, j := range row.Index {
			activity += row.Coef[k] * g.X[j]
			terms += math.Abs(row.Coef[k] * g.X[j])
		}
		leaning = append(leaning, boundMet(activity, row.Lower, row.Upper, tieShare*terms))
	}
	m.lp.Cross(ctx, g.X, floats.ScaleTo(make([]float64, len(g.RowDuals)), m.sense, g.RowDuals), leaning)
}

// boundMet returns -1 for the lower bound, 1 for the upper, and 0 for neither.
func boundMet(value, lower, upper, tie float64) int8 {
	switch {
	case value <= lower+tie:
		return -1
	case value >= upper-tie:
		return 1
	}
	return 0
}
