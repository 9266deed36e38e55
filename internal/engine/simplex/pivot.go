package simplex

import (
	"math"

	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/internal/sparse"
)

// The steps that the dual and the primal iteration share.

// denseRowShare is the number of terms for each variable above which the pivot row is
// gathered from all variables, not from a list of those touched.
const denseRowShare = 0.4

// perRowEntry is the work on an entry of the pivot row, once it is summed.
const perRowEntry = 8

// A row of at least longRow entries, and one for every sparsestRow variables, is summed by a vector kernel.
const longRow, sparsestRow = 32, 5

// computePivotRow sets pivotRow to ρ·a for the variables that can move, from the
// rows that ρ names.
func (s *Solver) computePivotRow() {
	variables, row := s.variables, s.pivotRow[:0]
	gather := func(v int32) {
		x := &variables[v]
		if x.direction != 0 && math.Abs(x.alpha) > zeroTolerance {
			row = append(row, sparse.Entry{Index: v, Value: x.alpha})
		}
		x.alpha = 0
	}
	terms := 0
	for _, r := range s.inverseRow.Entries {
		terms += int(s.rows.Count(r.Index))
	}
	s.stats.Work += terms
	if float64(terms) > denseRowShare*float64(len(variables)) {
		s.computeDensePivotRow()
		return
	}
	// A sum that passes through zero is listed twice, and gathered once.
	s.touched = sparse.Resize(s.touched[:0], terms+1)
	touched, count := s.touched, 0
	for _, r := range s.inverseRow.Entries {
		for _, e := range s.rows.At(r.Index) {
			x := &variables[e.Index]
			touched[count] = e.Index
			var first int
			if math.Float64bits(x.alpha) == 0 {
				first = 1
			}
			count += first
			x.alpha += r.Value * e.Value
		}
	}
	for _, v := range touched[:count] {
		gather(v)
	}
	s.pivotRow = row
}

func (s *Solver) computeDensePivotRow() {
	if len(s.alphas) != len(s.variables) {
		s.alphas = sparse.Filled(s.alphas, len(s.variables), 0)
	}
	alphas := s.alphas
	for _, r := range s.inverseRow.Entries {
		entries := s.rows.At(r.Index)
		if len(entries) >= longRow && sparsestRow*len(entries) >= len(alphas) {
			kernel.Axpy(r.Value, s.denseRow(r.Index), alphas)
			continue
		}
		for _, e := range entries {
			alphas[e.Index] += r.Value * e.Value
		}
	}
	row, count := sparse.Resize(s.pivotRow, len(alphas)), 0
	variables := s.variables[:len(alphas)]
	for v, alpha := range alphas {
		row[count] = sparse.Entry{Index: int32(v), Value: alpha}
		var kept int // a branch here would be mispredicted
		if moving := alpha * float64(variables[v].direction); moving*moving > zeroTolerance*zeroTolerance {
			kept = 1
		}
		count += kept
	}
	clear(alphas)
	s.pivotRow = row[:count]
}

func (s *Solver) forgetDenseRows() {
	s.denseRows = s.denseRows[:0]
	s.denseRowEnds = s.denseRowEnds[:0]
}

// denseRow returns a row with its zeros. It is made once in a pass.
func (s *Solver) denseRow(i int32) []float64 {
	width := len(s.alphas)
	if len(s.denseRowEnds) == 0 {
		s.denseRowEnds = sparse.Filled(s.denseRowEnds, len(s.ofRow), 0)
	}
	if s.denseRowEnds[i] == 0 {
		s.denseRows = sparse.Resize(s.denseRows, len(s.denseRows)+width)
		s.denseRowEnds[i] = len(s.denseRows)
		row := s.denseRows[len(s.denseRows)-width:]
		clear(row)
		for _, e := range s.rows.At(i) {
			row[e.Index] = e.Value
		}
	}
	return s.denseRows[s.denseRowEnds[i]-width : s.denseRowEnds[i]]
}

func valueAt(entries []sparse.Entry, index int32) float64 {
	for _, e := range entries {
		if e.Index == index {
			return e.Value
		}
	}
	return 0
}

// pivotsAgree compares the pivot computed by row with the one computed by
// column. Fresh factors cannot be bettered, so less is asked of them.
func (s *Solver) pivotsAgree(byRow, byColumn float64) bool {
	tolerance := pivotAgreement
	if s.factors.Updates() == 0 {
		tolerance = math.Sqrt(pivotAgreement)
	}
	return math.Abs(byRow-byColumn) < tolerance*math.Abs(byColumn)
}

// updateReducedCosts subtracts step times the pivot row.
func (s *Solver) updateReducedCosts(step float64) {
	if step != 0 {
		for _, e := range s.pivotRow {
			s.variables[e.Index].reduced -= step * e.Value
		}
	}
}

// updateBasics subtracts step times the pivot column α from the values, and
// brings the dual steepest-edge weights to the next basis by Forrest and
// Goldfarb's formula: with r = α(i)/pivot and τ = B⁻¹·ρ,
//
//	w(i) ← w(i) - 2·r·τ(i) + r²·‖ρ‖².
func (s *Solver) updateBasics(leaving int32, pivot, step float64) {
	for _, e := range s.edge.Entries {
		s.scratch[e.Index] = e.Value
	}
	norm, inverse := s.basics[leaving].weight, 1/pivot
	for _, e := range s.pivotColumn.Entries {
		b, r := &s.basics[e.Index], e.Value*inverse
		b.value -= step * e.Value
		b.weight += r * (r*norm - 2*s.scratch[e.Index])
		if b.weight < leastWeight {
			b.weight = leastWeight
		}
	}
	s.basics[leaving].weight = max(norm*inverse*inverse, leastWeight)
	for _, e := range s.edge.Entries {
		s.scratch[e.Index] = 0
	}
}

// exchange pivots: the entering variable moves by primalStep and takes the
// leaving position, whose variable comes to rest at the given bound.
func (s *Solver) exchange(entering, leaving int32, bound State, pivot, primalStep, dualStep float64) {
	s.updateReducedCosts(dualStep)
	s.updateBasics(leaving, pivot, primalStep)

	left, b := s.basis[leaving], &s.basics[leaving]
	b.value, b.box = s.restingValue(entering)+primalStep, s.bounds(entering)
	s.basis[leaving] = entering
	s.variables[entering] = variable{state: Basic}
	s.place(left, bound)
	s.variables[left].reduced = -dualStep

	s.factors.Update(leaving, pivot)
	s.stats.Pivots++
	solved := len(s.inverseRow.Entries) + len(s.pivotColumn.Entries) + len(s.edge.Entries)
	s.stats.Work += s.factors.SolveWork(solved) + perRowEntry*len(s.pivotRow)
}

// stale reports whether it is time to factorize and recompute everything.
func (s *Solver) stale() bool {
	return s.factors.Stale(2*s.nonZeros + 10*len(s.variables))
}
