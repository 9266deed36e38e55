package simplex

import (
	"context"

	"github.com/sepopt/sepopt/internal/sparse"
)

// A cutting-plane loop adds a few lines to a large LP, and solves it again. If the dual method found
// the last optimum, it can go on from its own values and reduced costs, as if it had never stopped.

// keepPerturbed saves the dual method's reduced costs, which the stated ones are about to replace.
func (s *Solver) keepPerturbed() {
	s.perturbed = sparse.Resize(s.perturbed, len(s.variables))
	for v := range s.variables {
		s.perturbed[v] = s.variables[v].reduced
	}
}

// resume runs the dual method from the last optimum.
func (s *Solver) resume(ctx context.Context) (outcome, error) {
	s.adapt(0, false)
	s.forgetDenseRows()
	knownRows := s.factors.Rows()
	if !s.extendFactors() {
		s.perturbed = sparse.Recycled(s.perturbed)
		s.loadStatedBounds()
		if err := s.factorize(); err != nil {
			return interrupted, err
		}
		return s.dualPhases(ctx, false)
	}
	s.loadCosts(s.perturbation)
	for v, reduced := range s.perturbed {
		s.variables[v].reduced = reduced
	}
	clear(s.duals[knownRows:])
	s.placeNewVariables()
	s.perturbed = sparse.Recycled(s.perturbed)
	s.computeNewValues(knownRows)
	s.positions = sparse.Recycled(s.positions)
	return s.dual(ctx)
}

// placeNewVariables prices by the stated duals, which amounts to another perturbation of the new costs.
func (s *Solver) placeNewVariables() {
	for v := int32(len(s.perturbed)); v < int32(len(s.data)); v++ {
		if s.variables[v].state == Basic {
			continue
		}
		s.place(v, AtLower)
		s.variables[v].reduced = s.costs[v] - sparse.Dot(s.columns.At(v), s.duals)
		if s.restingValue(v) != 0 {
			s.valuesCurrent = false
		}
	}
}

// computeNewValues sets the logicals of the rows from first on, which have the same positions.
func (s *Solver) computeNewValues(first int) {
	for row := first; row < len(s.ofRow); row++ {
		var activity float64
		for _, e := range s.rows.At(int32(row)) {
			value := s.restingValue(e.Index)
			if p := s.positions[e.Index]; p >= 0 {
				value = s.basics[p].value
			}
			activity += e.Value * value
		}
		s.basics[row].value = activity
		s.basics[row].box = s.bounds(s.ofRow[row])
	}
}
