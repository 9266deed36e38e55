package tsp

import (
	"context"

	"github.com/sepopt/sepopt/cutting"
)

// WithoutCombs returns a search that leaves the work to the tree. It prices the edges if more than that many survive.
func WithoutCombs(mostEdges int) func(context.Context, *Instance, TourSettings) (TourResult, error) {
	return func(ctx context.Context, in *Instance, settings TourSettings) (TourResult, error) {
		s, err := newTourSearch(in, settings)
		if err != nil {
			return TourResult{}, err
		}
		s.mostEdges, s.withoutCombs = mostEdges, true
		return s.run(ctx)
	}
}

// WithLocalCuts is ShortestTour with those at every root.
func WithLocalCuts(ctx context.Context, in *Instance, settings TourSettings) (TourResult, error) {
	s, err := newTourSearch(in, settings)
	if err != nil {
		return TourResult{}, err
	}
	s.leastChunks = 28
	return s.run(ctx)
}

// SolveByRegions is Solve for a small instance with coordinates, in regions of at most that many cities.
func SolveByRegions(ctx context.Context, in *Instance, largest int32) (Result, error) {
	g := newGeometry(&in.data)
	o, err := g.outline(ctx, largest, 2)
	if err != nil {
		return Result{}, err
	}
	m := newModel(in, g, o.edges, 2)
	problem := m.problem()
	solved, err := cutting.Solve(ctx, problem, cutting.Settings{Guess: m.guess(o)})
	return m.result(solved, false), err
}
