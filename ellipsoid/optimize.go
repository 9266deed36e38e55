package ellipsoid

import (
	"context"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/ask"
)

// optimize minimizes within the set's region. It returns inside once the gap is
// reached, and empty if it finds no point.
func (s *solver) optimize(ctx context.Context) (verdict, error) {
	set, goal := s.set, s.objective
	goal.bound = math.Inf(-1)
	set.target = nil
	if violatesAny(s.equations, set.region.centre) {
		return empty, nil
	}
	if set.region.root == nil {
		return s.checkSolePoint(ctx)
	}

	s.begin()
	first := s.search.shape
	goal.raiseBound(first.centre, first.reach(s.search.scratch, goal.level.Cut))
	end, err := s.search.run(ctx, nil)
	if end != inside {
		return end, err
	}
	goal.accept(set.point, set.relaxation)
	set.target = goal.level
	if s.settings.Bisect {
		return s.bisect(ctx)
	}
	return s.slide(ctx)
}

func (s *solver) begin() {
	region := s.set.region
	s.search.restart(newShape(region.centre, region.root, region.logVolume))
}

// slide keeps one ellipsoid around the points that are better than the best.
func (s *solver) slide(ctx context.Context) (verdict, error) {
	goal := s.objective
	if goal.converged() {
		return inside, nil
	}
	end, err := s.search.run(ctx, goal)
	if end == empty { // no better point is left
		goal.bound = goal.value
		return inside, nil
	}
	return end, err
}

// bisect halves the gap with each search for a point below its middle.
func (s *solver) bisect(ctx context.Context) (verdict, error) {
	goal := s.objective
	for !goal.converged() {
		level := goal.bound/2 + goal.value/2
		goal.setLevel(level)
		s.begin()
		end, err := s.search.run(ctx, nil)
		switch end {
		case inside:
			goal.accept(s.set.point, s.set.relaxation)
			if goal.value > level+goal.closeEnough {
				return collapsed, nil // moving the centre within the bounds undid the gain
			}
		case empty:
			goal.bound = level
		default:
			return end, err
		}
	}
	return inside, nil
}

// checkSolePoint decides a problem whose equations leave no freedom.
func (s *solver) checkSolePoint(ctx context.Context) (verdict, error) {
	set := s.set
	set.setPoint(set.region.centre)
	if violatesAny(set.rows, set.point) || violatesAny(s.equations, set.point) {
		return empty, nil
	}
	cuts, err := set.asker.Violations(ctx, set.point, set.bounds, nil)
	if err != nil {
		return stopped, err
	}
	if len(cuts) > 0 {
		set.pool.add(cuts[0])
		return empty, nil
	}
	s.objective.accept(set.point, set.relaxation)
	s.objective.bound = s.objective.value
	return inside, nil
}

func violatesAny(constraints []*constraint, x []float64) bool {
	return slices.ContainsFunc(constraints, func(c *constraint) bool { return ask.ClearlyViolated(c.Cut, x) })
}
