package tsp

import (
	"context"
	"math"
	"time"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
)

// TourSettings tune the search for a tour. The zero value finds a shortest one on all cores.
type TourSettings struct {
	// Gap ends the search once a tour is within this relative distance of the bound.
	Gap float64
	// Start, if not nil, is a tour to begin with.
	Start []int
	// Threads limits the goroutines at work; 0 means one for each core. The
	// result does not depend on it.
	Threads int
	// Progress, if not nil, is called as the search goes on.
	Progress func(oracle.Summary)
}

// TourResult is the outcome of a search. Its Objective is the tour's length, and no tour is shorter than its Bound.
type TourResult struct {
	oracle.Summary
	// Tour has the cities in visiting order, from city 0 on. It is nil if none was found.
	Tour []int
}

// ShortestTour finds a shortest tour by branch and cut, or proves that there is none. If the context
// ends first, the status is [oracle.Limit] and the result holds the best tour and the best valid bound.
//
// The optimum is exact if the weights are whole numbers and it is at most 2^53, and otherwise proven to a relative 1e-9.
func ShortestTour(ctx context.Context, in *Instance, settings TourSettings) (TourResult, error) {
	s, err := newTourSearch(in, settings)
	if err != nil {
		return TourResult{Summary: oracle.Summary{Objective: math.NaN(), Bound: math.NaN()}}, err
	}
	root, err := s.solveRoot(ctx)
	if err == nil && !s.finished() {
		err = s.solveTree(ctx, root)
	}
	return s.result(ctx, err)
}

// optimalityShare is by how much of its length a tour must be shorter to count, unless the lengths are whole.
const optimalityShare = 1e-9

// tourSearch works on the undirected form of an instance, and numbers the cities as its model does.
type tourSearch struct {
	given, in *Instance
	settings  TourSettings
	workers   int
	started   time.Time
	whole     bool // are the weights
	// mostEdges is the most that the tree lists. Beyond that it prices them.
	mostEdges int

	model  *model
	tour   []int32 // the best, or nil
	length float64
	bound  float64
	// closed tells that the bound is final: no tour is better than the best.
	closed    bool
	stats     oracle.Stats
	stoppedBy oracle.Cause
}

func newTourSearch(in *Instance, settings TourSettings) (*tourSearch, error) {
	if in == nil || in.weight == nil {
		return nil, badInput("the instance is empty")
	}
	if !(settings.Gap >= 0) || settings.Threads < 0 {
		return nil, badInput("the gap and the threads must not be negative")
	}
	if settings.Start != nil {
		if _, err := in.TourLength(settings.Start); err != nil {
			return nil, err
		}
	}
	s := &tourSearch{
		given: in, in: in.undirected(), settings: settings, workers: parallel.Workers(settings.Threads),
		started: time.Now(), length: math.Inf(1), bound: math.Inf(-1), mostEdges: mostListed,
	}
	s.whole = s.in.wholeWeights()
	return s, nil
}

// result drops the search's error if that comes of the context's end.
func (s *tourSearch) result(ctx context.Context, err error) (TourResult, error) {
	r := TourResult{Summary: s.summary()}
	switch {
	case s.finished() && s.tour == nil:
		r.Status, r.Bound = oracle.Infeasible, math.NaN()
	case s.finished():
		r.Status = oracle.Optimal
	case ctx.Err() != nil:
		r.StoppedBy = ask.Stopped(ctx)
	default:
		r.StoppedBy = s.stoppedBy
	}
	if r.Status != oracle.Limit {
		r.Stats.FinishedBy = "branch and cut"
	}
	if s.tour != nil {
		r.Tour = s.given.ownTour(s.original(s.tour))
	}
	if math.Abs(r.Objective) > 1<<53 {
		r.Warning = "the length is beyond 2^53, where floating point lacks whole numbers, " +
			"and is proven only to a relative 1e-9"
	}
	if ctx.Err() != nil {
		err = nil
	}
	return r, err
}

func (s *tourSearch) original(tour []int32) []int {
	cities := make([]int, len(tour))
	for k, city := range tour {
		cities[k] = s.model.source.original(city)
	}
	return cities
}

// offer makes a tour the best if the instance allows it, and it is.
func (s *tourSearch) offer(tour []int32) {
	cities := s.original(tour)
	if _, err := s.in.TourLength(cities); err != nil {
		return
	}
	// The sum is rounded as the caller's will be.
	if length, err := s.given.TourLength(s.given.ownTour(cities)); err == nil && length < s.length {
		s.tour, s.length = tour, length
	}
}

// exact reports whether lengths of that size are whole numbers, all of which floats hold.
func (s *tourSearch) exact(length float64) bool { return s.whole && math.Abs(length) <= 1<<53 }

// raise takes a bound that is safe against rounding.
func (s *tourSearch) raise(bound float64) {
	if s.exact(bound) {
		bound = float64(int64(math.Ceil(bound))) // without a -0
	}
	if bound > s.bound {
		s.bound = bound
	}
}

// cutoff returns the greatest length of a tour that counts as better than the best.
func (s *tourSearch) cutoff() float64 {
	switch {
	case s.exact(s.length):
		return s.length - 1
	case s.tour == nil:
		return s.length
	default:
		return s.length - optimalityShare*math.Abs(s.length)
	}
}

func (s *tourSearch) finished() bool {
	return s.closed || s.bound > s.cutoff() || s.summary().Gap() <= s.settings.Gap
}

func (s *tourSearch) summary() oracle.Summary {
	summary := oracle.Summary{Objective: s.length, Bound: s.bound, Stats: s.stats}
	summary.Bound = min(s.bound, s.length)
	if math.IsInf(summary.Objective, 0) {
		summary.Objective = math.NaN()
	}
	if math.IsInf(summary.Bound, 0) {
		summary.Bound = math.NaN()
	}
	summary.Stats.Times.Total = time.Since(s.started)
	return summary
}

func (s *tourSearch) report() {
	if s.settings.Progress != nil {
		s.settings.Progress(s.summary())
	}
}
