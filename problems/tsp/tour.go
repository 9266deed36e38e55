package tsp

import (
	"cmp"
	"context"
	"io"
	"math"
	"math/big"
	"sync"
	"time"

	"github.com/sepopt/sepopt/branch"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/tsp/internal/tours"
)

// TourSettings tune the search for a tour. The zero value finds a shortest one on all cores.
type TourSettings struct {
	// Gap ends the search once a tour is within this relative distance of the bound.
	Gap float64
	// Exact finds the shortest tour's length as a fraction, with no tolerance.
	Exact bool
	// Proof, if not nil, gets a certificate for certificate.Check as the search goes, and implies Exact.
	// At a gap or a limit it proves the bound and the tour.
	Proof io.Writer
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
	// Tour has the cities in visiting order: from city 0 on, or from an open route's first. A walk has them as often as
	// it passes them. It is nil if none was found.
	Tour []int
	// Exact is the optimum of an exact search, unless a gap or a limit has ended that.
	Exact *big.Rat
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
	return s.run(ctx)
}

// tourSearch works on the undirected form of an instance, and numbers the cities as its model does.
type tourSearch struct {
	// asked is the caller's instance, given its closed form, and in the undirected form of that.
	asked, given, in *Instance
	settings         TourSettings
	workers          int
	started          time.Time
	// mostEdges is the most that the tree lists. Beyond that it prices them.
	mostEdges int
	// withoutCombs leaves all the work to the tree.
	withoutCombs bool
	// leastChunks are searched for local cuts even at an easy root.
	leastChunks int

	model *model
	// tour is the best so far, or nil. It may be ahead of the search's own.
	tour   []int32
	length float64
	last   oracle.Summary // the search's
	// firstBound is known before the search has one, or is NaN.
	firstBound float64
}

func newTourSearch(in *Instance, settings TourSettings) (*tourSearch, error) {
	if in == nil || in.weight == nil {
		return nil, badInput("the instance is empty")
	}
	if !(settings.Gap >= 0) || settings.Threads < 0 {
		return nil, badInput("the gap and the threads must not be negative")
	}
	settings.Exact = settings.Exact || settings.Proof != nil
	if err := cmp.Or(in.data.Numbers.IntegerErr(), in.inexact()); err != nil && settings.Exact {
		return nil, err
	}
	if settings.Start != nil {
		if _, err := in.TourLength(settings.Start); err != nil {
			return nil, err
		}
		settings.Start = in.closedTour(settings.Start)
	}
	closed := in.closed()
	return &tourSearch{
		asked: in, given: closed, in: closed.undirected(), settings: settings, workers: parallel.Workers(settings.Threads),
		started: time.Now(), length: math.Inf(1), firstBound: math.NaN(), mostEdges: mostListed,
	}, nil
}

func (s *tourSearch) run(ctx context.Context) (TourResult, error) {
	unknown := oracle.Summary{Objective: math.NaN(), Bound: math.NaN()}
	// The first tour is made whatever the time, so that a stopped search has one.
	m, problem, err := formulate(context.WithoutCancel(ctx), s.in, s.in.edgeSource(), s.workers)
	if err != nil {
		return TourResult{Summary: unknown}, err
	}
	s.model, m.places = m, m.findPlaces()
	c := &callbacks{tourSearch: s, guide: m.guideByWeight(), clusters: sync.OnceValue(m.clusters)}
	s.offerStart()
	s.offer(c.guide.follow(nil, nil))
	if !s.settings.Exact { // a certificate would not show it
		s.firstBound = m.boundByNearest(ctx)
	}
	setUp := time.Since(s.started)
	s.report(unknown)
	c.descent = s.descend(ctx, c.guide)

	problem.Oracle, problem.Pricer = c, c
	integers := make([]int, len(m.edges))
	for j := range integers {
		integers[j] = j
	}
	settings := branch.Settings{
		Gap: s.settings.Gap, Threads: s.workers, Concurrent: true, IntegerColumns: true, WholeObjective: s.in.wholeWeights(),
		Tightener: c.tighten, Heuristic: c.findTour, Rule: c.splits, Cuts: m.startingCuts(),
		Exact: s.settings.Exact, Proof: s.settings.Proof,
	}
	settings.Progress = func(found oracle.Summary) {
		s.report(found)
		c.breedIfDue(ctx, found)
	}
	if s.withoutCombs {
		settings.Tightener = nil
	}
	found, err := branch.Solve(ctx, problem, integers, settings)
	r := TourResult{Tour: s.asked.routeOf(c.finalTour(found.X))}
	r.Summary = s.summary(found.Summary)
	r.Stats.Times.Start = setUp
	if found.Exact != nil {
		r.Exact = found.Exact.Objective
	}
	return r, err
}

// finalTour returns the best tour of the given instance, or nil, once the search has ended at x.
func (c *callbacks) finalTour(x []float64) []int {
	c.offer(c.descent())
	if x != nil {
		c.offer(c.model.tourAt(x))
	}
	if c.tour == nil {
		return nil
	}
	return c.given.ownTour(c.original(c.tour))
}

// tourAt returns the tour whose edges have the value 1.
func (m *model) tourAt(x []float64) []int32 {
	var used [][2]int32
	for j, value := range x {
		if value > 0.5 {
			used = append(used, [2]int32{m.edges[j].from, m.edges[j].to})
		}
	}
	return tours.Trace(used)
}

func (s *tourSearch) offerStart() {
	if s.settings.Start == nil {
		return
	}
	var tour []int32
	number := s.model.numbers()
	for _, city := range s.given.undirectedTour(s.settings.Start) {
		tour = append(tour, number[city])
	}
	s.offer(tour)
}

// descend returns what gives the local optimum next to the best tour, or nil. A second core begins on it at once.
func (s *tourSearch) descend(ctx context.Context, g *guide) func() []int32 {
	first := s.tour
	descent := sync.OnceValue(func() []int32 {
		if first == nil {
			return nil
		}
		return g.kick(ctx, first, 0, 0)
	})
	if s.workers > 1 {
		go descent()
	}
	return descent
}

func (s *tourSearch) original(tour []int32) []int {
	cities := make([]int, len(tour))
	for k, city := range tour {
		cities[k] = s.model.source.original(city)
	}
	return cities
}

// lengthOf returns +Inf for a tour that the instance does not allow. The sum is rounded as the caller's will be.
func (s *tourSearch) lengthOf(tour []int32) float64 {
	cities := s.original(tour)
	if _, err := s.in.TourLength(cities); err != nil {
		return math.Inf(1)
	}
	length, err := s.given.TourLength(s.given.ownTour(cities))
	if err != nil {
		return math.Inf(1)
	}
	return length
}

// offer makes a tour the best, if it is.
func (s *tourSearch) offer(tour []int32) {
	const rounding = 1e-9 // more than that of a sum of weights
	length := s.lengthOf(tour)
	shorter := length < s.length
	if s.settings.Exact && s.tour != nil && math.Abs(length-s.length) <= rounding*math.Abs(s.length) {
		shorter = s.in.exactLength(s.original(tour)).Cmp(s.in.exactLength(s.original(s.tour))) < 0
	}
	if shorter {
		s.tour, s.length = tour, length
	}
}

// isGoodEnough reports whether the best tour is within the gap of a bound.
func (s *tourSearch) isGoodEnough(bound float64) bool {
	return oracle.Summary{Objective: s.length, Bound: bound}.Gap() <= s.settings.Gap
}

// summary returns the search's with the best tour and bound.
func (s *tourSearch) summary(found oracle.Summary) oracle.Summary {
	isFinal := found.Status != oracle.Limit
	if !isFinal && (math.IsNaN(found.Bound) || found.Bound < s.firstBound) {
		found.Bound = s.firstBound
	}
	if s.tour != nil && (isFinal || !(found.Objective < s.length)) {
		found.Objective = s.length
		found.Bound = min(found.Bound, s.length)
	}
	found.Stats.Times.Total = time.Since(s.started)
	return found
}

func (s *tourSearch) report(found oracle.Summary) {
	s.last = found
	if s.settings.Progress != nil {
		s.settings.Progress(s.summary(found))
	}
}
