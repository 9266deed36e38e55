package simplex

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/sparse"
)

// Trial estimates the optimum under other bounds on a column, by up to that many dual pivots from
// the present optimal basis, which it then puts back. The estimate is +Inf if the LP has become infeasible.
func (s *Solver) Trial(ctx context.Context, column int, lower, upper float64, pivots int) float64 {
	d := &s.data[s.ofColumn[column]]
	defer func(was datum, state State) {
		*d = was
		s.variables[s.ofColumn[column]].state = state
	}(*d, s.ColumnState(column))
	d.setBounds(lower, upper)
	return s.trial(ctx, pivots)
}

// TrialRow is Trial with a further row.
func (s *Solver) TrialRow(ctx context.Context, lower, upper float64, entries []sparse.Entry, pivots int) float64 {
	s.AddRow(lower, upper, entries)
	defer s.Delete([]int{len(s.ofRow) - 1}, nil)
	return s.trial(ctx, pivots)
}

// saveBasis returns what puts the present basis back.
func (s *Solver) saveBasis() (putBack func()) {
	s.saved.variables = append(s.saved.variables[:0], s.variables...)
	s.saved.basis = append(s.saved.basis[:0], s.basis...)
	s.saved.basics = append(s.saved.basics[:0], s.basics...)
	factored := s.factored
	if factored {
		s.saved.factors.CopyFrom(&s.factors)
	}
	return func() {
		s.variables, s.saved.variables = s.saved.variables, s.variables
		s.basis, s.saved.basis = s.saved.basis, s.basis
		s.basics, s.saved.basics = s.saved.basics, s.basics
		if s.factored = factored; factored {
			s.factors.CopyFrom(&s.saved.factors)
		}
	}
}

func (s *Solver) trial(ctx context.Context, pivots int) float64 {
	s.prepare()
	s.forgetDenseRows()
	s.loadStatedBounds()
	if s.factorize() != nil {
		return math.Inf(-1)
	}
	defer s.saveBasis()()
	s.budget = pivots
	result, err := s.dualPhases(ctx, false)
	if err != nil {
		return math.Inf(-1)
	}
	if result == provedInfeasible {
		return math.Inf(1)
	}
	return s.basicValue()
}

// basicValue returns the objective at the basic solution, which in the dual method is a lower bound.
func (s *Solver) basicValue() (value float64) {
	for v, x := range s.scaledValues() {
		value += s.data[v].cost * x
	}
	return value
}

// InteriorDuals returns nearly optimal duals under which each column that lacks one bound has a reduced cost
// clearly of the right sign, or nil. They are optimal for costs that favour those columns by that share of the
// largest dual. The present basis must be optimal, and is put back.
func (s *Solver) InteriorDuals(ctx context.Context, share float64) []float64 {
	defer s.saveBasis()()
	s.prepare()
	s.forgetDenseRows()
	if s.restore(s.factored && s.factors.Rows() == len(s.ofRow)) != nil {
		return nil
	}
	shift := share * floats.Norm(s.duals, math.Inf(1))
	for _, v := range s.ofColumn {
		if math.IsInf(s.data[v].upper, 1) {
			s.costs[v] -= shift
		}
		if math.IsInf(s.data[v].lower, -1) {
			s.costs[v] += shift
		}
	}
	s.computeDuals()
	s.dualTolerance, s.budget = shift/4, len(s.ofRow)+100
	if result, err := s.primal(ctx); err != nil || result != finished {
		return nil
	}
	s.computeDuals()
	return s.Duals(nil)
}
