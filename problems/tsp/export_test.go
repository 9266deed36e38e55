package tsp

import "context"

// SearchTreeAtOnce leaves to the tree all but the first LP and a greedy tour. It prices the edges
// if more than that many survive.
func SearchTreeAtOnce(ctx context.Context, in *Instance, mostEdges int) (TourResult, error) {
	s, err := newTourSearch(in, TourSettings{})
	if err != nil {
		return TourResult{}, err
	}
	s.mostEdges = mostEdges
	r, err := s.newRoot(ctx)
	if err != nil {
		return TourResult{}, err
	}
	if err := r.begin(ctx); err != nil {
		return TourResult{}, err
	}
	return s.result(ctx, s.solveTree(ctx, r))
}
