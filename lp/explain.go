package lp

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/inspect"
	"github.com/sepopt/sepopt/oracle"
)

// noiseShare is the share of its terms, or of the largest multiplier, below which
// a value counts as 0.
const noiseShare = 1e-9

// lagrangian returns the least value within the bounds of costWeight·c·x less the
// constraints' slacks, weighted by dualWeight times their duals, and its gradient.
// It clears any dual that asks for a side which its row lacks. If strict, only terms
// that cancel count as noise, and not those of small duals.
func lagrangian(p oracle.Problem, r oracle.Result, costWeight, dualWeight float64, strict bool) (value float64, gradient []float64) {
	gradient = make([]float64, len(p.Objective))
	size := make([]float64, len(gradient))
	var largest float64
	for _, y := range r.RowDuals {
		if !strict {
			largest = max(largest, math.Abs(y))
		}
	}
	add := func(row oracle.Row, y float64) bool {
		side := row.Lower
		if y < 0 {
			side = row.Upper
		}
		if y == 0 || math.IsInf(side, 0) {
			return false
		}
		value += y * side
		for k, j := range row.Index {
			gradient[j] -= y * row.Coef[k]
			size[j] += max(largest, math.Abs(y)) * math.Abs(row.Coef[k])
		}
		return true
	}
	for i, y := range r.RowDuals {
		if !add(p.Rows[i], dualWeight*y) {
			r.RowDuals[i] = 0
		}
	}
	for _, c := range r.Cuts {
		add(oracle.AtLeast(c.Index, c.Coef, c.RHS), dualWeight*c.Dual)
	}
	for j, cost := range p.Objective {
		gradient[j] += costWeight * cost
		bound, upper := p.Bounds(j)
		if gradient[j] < 0 {
			bound = upper
		}
		if noise := math.Abs(gradient[j]) <= noiseShare*(size[j]+math.Abs(costWeight*cost)); noise && math.IsInf(bound, 0) {
			gradient[j] = 0
		} else {
			value += gradient[j] * bound
		}
	}
	return value, gradient
}

// explain adds the reduced costs, or the conflict.
func (s *solver) explain() {
	p, r := s.problem, &s.result
	switch sense := inspect.Sense(p); {
	case r.Status == oracle.Infeasible && inspect.CrossedBounds(p):
		r.Conflict = crossed(p)
	case r.BitModel != nil:
	case r.Status == oracle.Infeasible:
		value, gradient := lagrangian(p, r.Result, 0, 1, false)
		r.Conflict = &Conflict{support(r.RowDuals), support(gradient), value}
	case r.RowDuals != nil || len(p.Rows) == 0 && r.Status == oracle.Optimal:
		_, r.ReducedCosts = lagrangian(p, r.Result, sense, sense, false)
		floats.Scale(sense, r.ReducedCosts)
	}
}

// support returns the places of the values that are not noise, the largest first.
func support(values []float64) (places []int) {
	for k, v := range values {
		if math.Abs(v) > noiseShare {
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
