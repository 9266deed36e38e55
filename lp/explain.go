package lp

import (
	"cmp"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/oracle"
)

// explain adds the reduced costs, or the conflict.
func (s *solver) explain() {
	p, r := s.problem, &s.result
	audited, duals := audit.OfResult(p, r.Result)
	switch {
	case r.Status == oracle.Infeasible && audit.CrossedBounds(p):
		r.Conflict = crossed(p)
	case r.BitModel != nil:
	case r.Status == oracle.Infeasible:
		violation, weights := audited.Shortfall(duals)
		r.Conflict = &Conflict{support(r.RowDuals), support(weights), violation}
	case r.RowDuals != nil, len(p.Rows) == 0 && r.Status == oracle.Optimal:
		r.ReducedCosts = audited.ReducedCosts(duals)
	}
}

// support returns the places of the non-zeros, the largest first.
func support(values []float64) (places []int) {
	for k, v := range values {
		if v != 0 {
			places = append(places, k)
		}
	}
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(math.Abs(values[b]), math.Abs(values[a])) })
	return places
}

func crossed(p oracle.Problem) *Conflict {
	for j := range p.Objective {
		if lower, upper := p.Bounds(j); lower > upper {
			return &Conflict{Variables: []int{j}, Violation: lower - upper}
		}
	}
	i := slices.IndexFunc(p.Rows, func(r oracle.Row) bool { return r.Lower > r.Upper })
	return &Conflict{Constraints: []int{i}, Violation: p.Rows[i].Lower - p.Rows[i].Upper}
}
