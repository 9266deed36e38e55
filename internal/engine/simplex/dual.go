package simplex

import (
	"context"
	"math"

	"github.com/sepopt/sepopt/internal/sparse"
)

// weightSlack is how far an edge weight may have been underestimated before its
// row has to compete again.
const weightSlack = 4

// dual runs the dual simplex method on the working LP, whose costs it shifts as
// needed. The duals must be current.
func (s *Solver) dual(ctx context.Context) (outcome, error) {
	s.computeNewWeights()
	for {
		s.ranking.reset(len(s.basics))
		s.enforceDualFeasibility()
		for p := range s.basics {
			s.rankPosition(int32(p))
		}
		result := s.iterate(ctx, s.dualIteration)
		if result != needsRefresh {
			return result, nil
		}
		if err := s.factorize(); err != nil {
			return result, err
		}
		s.computeDuals()
	}
}

// rankPosition enters a position by its steepest-edge merit.
func (s *Solver) rankPosition(p int32) {
	b := &s.basics[p]
	if excess := b.infeasibility(s.primalTolerance); excess != 0 {
		s.ranking.set(p, excess*excess/b.weight)
	} else {
		s.ranking.drop(p)
	}
}

func (s *Solver) dualIteration() outcome {
	leaving := s.chooseLeaving()
	if leaving < 0 {
		return finished
	}
	s.watch.lap(&s.stats.Solve)
	excess := s.basics[leaving].infeasibility(s.primalTolerance)
	s.computePivotRow()
	s.watch.lap(&s.stats.Price)

	entering, alpha := s.dualRatioTest(excess)
	s.watch.lap(&s.stats.RatioTest)
	if entering < 0 {
		if s.factors.Updates() == 0 && s.proveInfeasible(excess) {
			s.culprit = s.basis[leaving]
			return provedInfeasible
		}
		return s.reject(leaving)
	}

	s.factors.SolveEntering(&s.pivotColumn, s.columns.At(entering))
	pivot := valueAt(s.pivotColumn.Entries, leaving)
	if !s.pivotsAgree(alpha, pivot) {
		return s.reject(leaving)
	}
	s.factors.Solve(&s.edge, s.inverseRow.Entries)
	s.applyFlips()
	s.watch.lap(&s.stats.Solve)

	// Harris's test may choose a reduced cost of slightly the wrong sign.
	// Shifting it to zero keeps the dual objective from falling.
	x := &s.variables[entering]
	if x.reduced*alpha*excess < 0 {
		s.costs[entering] -= x.reduced
		x.reduced = 0
	}
	b := &s.basics[leaving]
	bound, target := AtLower, b.lower
	if excess > 0 {
		bound, target = AtUpper, b.upper
	}
	s.exchange(entering, leaving, bound, pivot, (b.value-target)/pivot, x.reduced/alpha)
	for _, e := range s.pivotColumn.Entries {
		s.rankPosition(e.Index)
	}
	s.watch.lap(&s.stats.Update)
	return continuing
}

// chooseLeaving returns the position of steepest edge, or -1 if all are
// feasible. It leaves ρ in inverseRow, and makes the position's weight exact.
func (s *Solver) chooseLeaving() int32 {
	for {
		p := s.ranking.best()
		if p < 0 {
			return -1
		}
		s.factors.SolveLeaving(&s.inverseRow, p)
		b := &s.basics[p]
		estimate := b.weight
		b.weight = max(sparse.SquaredNorm(s.inverseRow.Entries), leastWeight)
		if !(b.weight > weightSlack*estimate) {
			return p
		}
		s.rankPosition(p)
	}
}

// applyFlips moves the variables in flips to their other bounds.
func (s *Solver) applyFlips() {
	if len(s.flips) == 0 {
		return
	}
	s.rhs = s.rhs[:0]
	for _, f := range s.flips {
		x := &s.variables[f.variable]
		change := float64(x.direction) * x.width
		for _, e := range s.columns.At(f.variable) {
			s.rhs = append(s.rhs, sparse.Entry{Index: e.Index, Value: change * e.Value})
		}
		x.flip()
	}
	s.factors.Solve(&s.flipEffect, s.rhs)
	for _, e := range s.flipEffect.Entries {
		s.basics[e.Index].value -= e.Value
		s.rankPosition(e.Index)
	}
}

// auxiliary returns a variable's bounds in the LP whose optimal basis has the
// least dual infeasibility: a unit step in each direction that is unbounded.
// Free variables get more, to bring them into the basis early.
func auxiliary(b box) box {
	switch noLower, noUpper := math.IsInf(b.lower, -1), math.IsInf(b.upper, 1); {
	case noLower && noUpper:
		return box{-1000, 1000}
	case noLower:
		return box{-1, 0}
	case noUpper:
		return box{0, 1}
	}
	return box{}
}
