package tsp

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"time"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/tsp/internal/combs"
	"github.com/sepopt/sepopt/problems/tsp/internal/tours"
)

const (
	// The root takes turns at roundsPerTurn rounds of combs and at the heuristics, until a turn's
	// rounds close less than turnShare of the gap.
	roundsPerTurn, turnShare = 8, 0.2
	// A turn tries kicksPerCity kicks on each of two tours, but no more than mostKicks.
	kicksPerCity, mostKicks = 0.5, 20_000
	// rootPasses is the effort of a search for combs.
	rootPasses = 20
)

// root is the LP over all edges, which it prices.
type root struct {
	*tourSearch
	solver *cutting.Solver
	// The last optimum, and its duals.
	x       []float64
	value   float64
	binding []oracle.Cut
	duals   oracle.Duals

	proof *proof
	guide *guide
	turns uint64
}

// solveRoot solves the subtour LP, adds combs, and looks for tours near the LP's optimum.
func (s *tourSearch) solveRoot(ctx context.Context) (*root, error) {
	r, err := s.newRoot(ctx)
	if err != nil {
		return nil, err
	}
	if err := r.begin(ctx); err != nil {
		return nil, err
	}
	for gained := math.Inf(1); !s.finished(); {
		if err := r.improveTours(ctx); err != nil {
			return nil, err
		}
		noise := optimalityShare * (math.Abs(r.value) + math.Abs(s.length))
		tailsOff := r.turns > 1 && gained <= max(turnShare*(s.cutoff()-r.value), noise)
		if s.finished() || tailsOff {
			break
		}
		before := r.value
		if err := r.addCombs(ctx); err != nil {
			return nil, err
		}
		gained = r.value - before
	}
	return r, nil
}

func (s *tourSearch) newRoot(ctx context.Context) (*root, error) {
	// The first tour is made whatever the time, so that a stopped search has one.
	m, problem, err := formulate(context.WithoutCancel(ctx), s.in, s.in.edgeSource(), s.workers)
	if err != nil {
		return nil, err
	}
	s.model = m
	if s.settings.Start != nil {
		var tour []int32
		number := m.numbers()
		for _, city := range s.given.undirectedTour(s.settings.Start) {
			tour = append(tour, number[city])
		}
		s.offer(tour)
	}
	r := &root{tourSearch: s, guide: m.guideByWeight()}
	s.offer(r.guide.Greedy(r.guide.ranked))
	s.stats.Times.Start = time.Since(s.started)
	s.report()
	problem.Oracle, problem.Pricer = r, r
	r.solver, err = cutting.NewSolver(problem, cutting.Settings{Progress: r.showRound})
	return r, err
}

// Separate finds all subtour cuts for the first LP, and then only the gross ones.
func (r *root) Separate(ctx context.Context, x []float64) ([]oracle.Cut, error) {
	if r.proof == nil {
		return r.model.Separate(ctx, x)
	}
	return r.model.cutsBelow(ctx, x, grossThreshold)
}

// Price notes the duals.
func (r *root) Price(ctx context.Context, duals oracle.Duals) (oracle.Pricing, error) {
	if duals.CostWeight > 0 {
		r.duals = duals
	}
	return r.model.Price(ctx, duals)
}

// PriceExact is the model's.
func (r *root) PriceExact(ctx context.Context, duals oracle.Duals, values []*big.Rat) (oracle.Pricing, error) {
	return r.model.PriceExact(ctx, duals, values)
}

// showRound reports on the first LP, which may take long.
func (r *root) showRound(round oracle.Summary) {
	if r.settings.Progress != nil && r.proof == nil {
		summary := r.summary()
		summary.Bound = min(round.Bound, r.length)
		ask.AddWork(&summary.Stats, round.Stats)
		r.settings.Progress(summary)
	}
}

// begin solves the subtour LP, and meanwhile improves the first tour.
func (r *root) begin(ctx context.Context) error {
	first := r.tour
	var err error
	stopped := parallel.For(ctx, r.workers, 2, func(_, task int) {
		switch {
		case task == 1:
			err = r.relax(ctx)
		case first != nil:
			search := r.guide.NewSearch(first, 0)
			search.Run(ctx, 0)
			first = search.Tour()
		}
	})
	if first != nil {
		r.offer(first)
	}
	return cmp.Or(r.prove(ctx), err, stopped)
}

func (r *root) relax(ctx context.Context) error {
	relaxed, err := r.solver.Relax(ctx, math.NaN())
	ask.AddWork(&r.stats, relaxed.Stats)
	switch {
	case err != nil:
		return err
	case relaxed.Status == oracle.Limit:
		return ctx.Err()
	}
	r.closed = relaxed.Status == oracle.Infeasible
	r.x, r.value, r.binding = relaxed.X, relaxed.Objective, relaxed.Binding
	return nil
}

// prove raises the bound by the last duals, also if the time is up.
func (r *root) prove(ctx context.Context) error {
	if r.closed || r.duals.Values == nil {
		return nil
	}
	var err error
	if r.proof, err = r.model.prove(context.WithoutCancel(ctx), r.duals); err != nil {
		return err
	}
	r.raise(r.proof.bound)
	r.report()
	return nil
}

func (r *root) addCombs(ctx context.Context) error {
	var err error
	for range roundsPerTurn {
		if err != nil || r.closed || r.value > r.cutoff()+optimalityShare*math.Abs(r.value) {
			break
		}
		started := time.Now()
		var cuts []oracle.Cut
		cuts, err = r.model.tighten(ctx, r.x, r.binding, r.effort(rootPasses, r.workers))
		r.stats.Times.Separation += time.Since(started)
		if err != nil || len(cuts) == 0 {
			break
		}
		r.stats.Cuts += len(cuts)
		err = cmp.Or(r.solver.AddCuts(cuts), r.relax(ctx))
	}
	return cmp.Or(r.prove(ctx), err)
}

func (s *tourSearch) effort(passes, workers int) combs.Effort {
	const leastCombs, citiesPerComb = 30, 8
	return combs.Effort{Passes: passes, Most: leastCombs + s.model.cities/citiesPerComb, Workers: workers}
}

// improveTours kicks two tours: one that follows the LP's optimum, and the best so far.
func (r *root) improveTours(ctx context.Context) error {
	g, err := r.proof.guide(ctx)
	if err != nil {
		return err
	}
	r.guide = g
	r.turns++
	fresh := g.follow(r.x, r.model.edges)
	r.offer(fresh)
	searches := []*tours.Search{g.NewSearch(fresh, r.turns)}
	if r.tour != nil {
		searches = append(searches, g.NewSearch(r.tour, ^r.turns))
	}
	for _, kicks := range []int{0, min(int(kicksPerCity*float64(r.model.cities)), mostKicks)} {
		if r.finished() {
			break
		}
		err = parallel.For(ctx, r.workers, len(searches), func(_, k int) { searches[k].Run(ctx, kicks) })
		for _, search := range searches {
			r.offer(search.Tour())
		}
		r.report()
	}
	return cmp.Or(err, ctx.Err())
}
