package simplex

import (
	"cmp"
	"math"
	"slices"
)

// crashPivot is the least pivot of a crash, relative to its column's largest entry.
const crashPivot = 0.5

// Crash replaces logicals of equations in the first basis by columns, which saves
// a pivot for each. It keeps the basis triangular, and takes only columns without
// cost or without bounds, which leave the duals at 0 or must become basic anyway.
func (s *Solver) Crash() {
	if !s.scaled {
		s.scale()
	}
	s.origin = fromCrash
	bounds := func(v int32) (count int) {
		for _, b := range []float64{s.data[v].lower, s.data[v].upper} {
			if !math.IsInf(b, 0) {
				count++
			}
		}
		return count
	}
	candidates := slices.DeleteFunc(slices.Clone(s.ofColumn), func(v int32) bool {
		movesDuals := bounds(v) == 1 && s.data[v].cost != 0
		return bounds(v) == 2 || movesDuals
	})
	slices.SortStableFunc(candidates, func(a, b int32) int {
		return cmp.Or(bounds(a)-bounds(b), int(s.columns.Count(a)-s.columns.Count(b)))
	})
	met := make([]bool, len(s.ofRow)) // by a column taken so far
	for _, v := range candidates {
		column := s.columns.At(v)
		var largest float64
		for _, e := range column {
			largest = max(largest, math.Abs(e.Value))
		}
		row := int32(-1)
		for _, e := range column {
			d := &s.data[s.ofRow[e.Index]]
			usable := !met[e.Index] && d.lower == d.upper && math.Abs(e.Value) >= crashPivot*largest
			shorter := row < 0 || s.rows.Count(e.Index) < s.rows.Count(row)
			if usable && shorter {
				row = e.Index
			}
		}
		if row < 0 {
			continue
		}
		for _, e := range column {
			met[e.Index] = true
		}
		s.variables[s.ofRow[row]].state = AtLower
		s.variables[v].state = Basic
		s.basis[row] = v
	}
}
