package simplex

import (
	"context"
	"math"

	"github.com/sepopt/sepopt/internal/sparse"
)

const (
	// stallLength is the number of degenerate pivots in a row after which the
	// bounds are perturbed.
	stallLength = 20
	// referenceLimit is the Devex weight at which the weights have drifted too
	// far from the edge lengths, and start again.
	referenceLimit = 1e8
)

// primal runs the primal simplex method on the working LP, whose bounds it
// widens as needed. The values and duals must be current.
func (s *Solver) primal(ctx context.Context) (outcome, error) {
	s.computeNewWeights()
	s.reference = sparse.Filled(s.reference, len(s.variables), 1)
	s.stalled = 0
	for {
		s.widenBounds(0)
		s.ranking.reset(len(s.variables))
		for v := range s.variables {
			s.rankVariable(int32(v))
		}
		result := s.iterate(ctx, s.primalIteration)
		if result != needsRefresh {
			return result, nil
		}
		if err := s.factorize(); err != nil {
			return result, err
		}
		s.computeValues()
		s.computeDuals()
	}
}

// rankVariable enters a variable by its Devex merit.
func (s *Solver) rankVariable(v int32) {
	if gain := s.variables[v].infeasibility(); gain > s.dualTolerance {
		s.ranking.set(v, gain*gain/s.reference[v])
	} else {
		s.ranking.drop(v)
	}
}

func (s *Solver) primalIteration() outcome {
	entering := s.ranking.best()
	if entering < 0 {
		return finished
	}
	if s.stalled >= stallLength {
		s.widenBounds(s.perturbation)
		s.stalled = 0
	}
	x := &s.variables[entering]
	direction := -math.Copysign(1, x.reduced)
	s.factors.SolveEntering(&s.pivotColumn, s.columns.At(entering))
	s.watch.lap(&s.stats.Solve)

	leaving, pivot, length := s.primalRatioTest(direction)
	s.watch.lap(&s.stats.RatioTest)
	switch {
	case x.width <= min(length, math.MaxFloat64):
		for _, e := range s.pivotColumn.Entries {
			s.basics[e.Index].value -= direction * x.width * e.Value
		}
		x.flip()
		s.ranking.drop(entering)
		return continuing
	case leaving < 0:
		if s.factors.Updates() == 0 && s.proveUnbounded(entering, direction) {
			s.culprit = entering
			return provedUnbounded
		}
		return s.reject(entering)
	}

	s.factors.SolveLeaving(&s.inverseRow, leaving)
	if !s.pivotsAgree(s.inverseRowTimes(entering), pivot) {
		return s.reject(entering)
	}
	s.basics[leaving].weight = sparse.SquaredNorm(s.inverseRow.Entries)
	s.factors.Solve(&s.edge, s.inverseRow.Entries)
	s.watch.lap(&s.stats.Solve)
	s.computePivotRow()
	s.watch.lap(&s.stats.Price)

	left := s.basis[leaving]
	bound := s.settle(leaving, direction*pivot > 0, length)
	s.exchange(entering, leaving, bound, pivot, direction*max(length, 0), x.reduced/pivot)
	s.updateReference(entering, left, pivot)
	s.watch.lap(&s.stats.Update)
	return continuing
}

// inverseRowTimes returns ρ·a for the column of v.
func (s *Solver) inverseRowTimes(v int32) float64 {
	for _, e := range s.columns.At(v) {
		s.scratch[e.Index] = e.Value
	}
	product := sparse.Dot(s.inverseRow.Entries, s.scratch)
	for _, e := range s.columns.At(v) {
		s.scratch[e.Index] = 0
	}
	return product
}

// room returns how far a basic variable that falls at the given rate is from the
// bound ahead of it.
func (b *basic) room(rate float64) float64 {
	if rate > 0 {
		return b.value - b.lower
	}
	return b.upper - b.value
}

// primalRatioTest is Harris's test. It returns the blocking position with its
// pivot and the length of the step to its bound, or -1 and infinity.
func (s *Solver) primalRatioTest(direction float64) (leaving int32, pivot, length float64) {
	reach := math.MaxFloat64
	for _, e := range s.pivotColumn.Entries {
		if size := math.Abs(e.Value); size > pivotTolerance {
			if room := s.basics[e.Index].room(direction*e.Value) + s.primalTolerance; room < reach*size {
				reach = max(room, 0) / size * (1 + 1e-15)
			}
		}
	}
	leaving, length = -1, math.Inf(1)
	for _, e := range s.pivotColumn.Entries {
		if size := math.Abs(e.Value); size > pivotTolerance && size > math.Abs(pivot) {
			if ratio := s.basics[e.Index].room(direction*e.Value) / size; ratio <= reach {
				leaving, pivot, length = e.Index, e.Value, ratio
			}
		}
	}
	return leaving, pivot, length
}

// settle returns the bound at which the leaving variable comes to rest. If it
// is already past that bound, the bound moves to it: a step back would raise the
// objective.
func (s *Solver) settle(leaving int32, falling bool, length float64) State {
	s.stalled++
	if length > s.primalTolerance {
		s.stalled = 0
	}
	b := s.bounds(s.basis[leaving])
	if length < 0 {
		value := s.basics[leaving].value
		if b.lower == b.upper {
			b.lower, b.upper = value, value
		}
		b.lower, b.upper = min(b.lower, value), max(b.upper, value)
		s.setBounds(s.basis[leaving], b)
	}
	if falling {
		return AtLower
	}
	return AtUpper
}

// updateReference updates the Devex weights and the merits after a pivot.
func (s *Solver) updateReference(entering, left int32, pivot float64) {
	weight := s.reference[entering] / (pivot * pivot)
	if weight > referenceLimit {
		s.reference = sparse.Filled(s.reference, len(s.variables), 1)
		weight = 1
	}
	for _, e := range s.pivotRow {
		if w := weight * e.Value * e.Value; w > s.reference[e.Index] {
			s.reference[e.Index] = w
		}
		s.rankVariable(e.Index)
	}
	s.reference[left] = max(weight, 1)
	s.rankVariable(left)
	s.ranking.drop(entering)
}
