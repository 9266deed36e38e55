package tsp

import (
	"context"
	"math"
	"math/big"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/branch"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/tsp/internal/combs"
)

// A shortest tour is an integer optimum of the subtour LP, and package branch finds it, as in Padberg and
// Rinaldi (1991) and in Applegate, Bixby, Chvátal and Cook (2006). These are its callbacks: subtour cuts as lazy
// constraints, combs as user cuts, edges as columns, and chained Lin-Kernighan as the heuristic. The root is
// alone, so there they use all cores. Once the root's edges have been listed, they may run at once.

const (
	// A turn at the root tries kicksPerCity kicks on each of two tours, but no more than mostKicks.
	kicksPerCity, mostKicks = 0.5, 20_000
	// A dive starts with a kick for each citiesPerKick.
	citiesPerKick = 20
	// Clusters are searched too once stallRounds have closed less than stallShare of the gap. Easy roots are better off without.
	stallRounds, stallShare = 2, 0.1
	// The effort of a search for combs.
	rootPasses, nodePasses = 20, 15
)

// callbacks are what a search for a tour gives package branch.
type callbacks struct {
	*tourSearch
	// forks has copies of the model with their own memory.
	forks sync.Pool
	guide *guide
	// clusters returns the partitions that combs are also sought in.
	clusters func() [][][]int32
	// descent improves the first tour while the first LP is solved.
	descent func() []int32
	turns   uint64 // of the heuristic at the root
	listed  bool
	// rootBounds are those of the root's rounds of combs, and stalled tells that they have once risen too slowly.
	rootBounds []float64
	stalled    bool
	// rootPivots were the search's at the last of those rounds.
	rootPivots     int
	seeksLocalCuts bool
	breeding       breeding
}

func (c *callbacks) atRoot(ctx context.Context) bool {
	return !c.listed && branch.NodeOf(ctx).Depth() == 0
}

// borrow returns a model for one call, and what gives it back.
func (c *callbacks) borrow(ctx context.Context) (m *model, giveBack func()) {
	if c.atRoot(ctx) {
		return c.model, func() {}
	}
	fork, pooled := c.forks.Get().(*model)
	if !pooled {
		fork = &model{source: c.model.source, cities: c.model.cities, workers: 1, writers: make([]cutWriter, 1), isFork: true}
	}
	fork.edges, fork.incident = c.model.edges, c.model.incident
	return fork, func() { c.forks.Put(fork) }
}

// Separate finds all subtour cuts for the first LP, and then only the gross ones.
func (c *callbacks) Separate(ctx context.Context, x []float64) ([]oracle.Cut, error) {
	m, giveBack := c.borrow(ctx)
	defer giveBack()
	if c.turns == 0 && c.atRoot(ctx) {
		return m.Separate(ctx, x)
	}
	return m.cutsBelow(ctx, x, grossThreshold)
}

func (c *callbacks) tighten(ctx context.Context, x []float64, binding []oracle.Cut) ([]oracle.Cut, error) {
	const leastCombs, citiesPerComb = 30, 8
	m, giveBack := c.borrow(ctx)
	defer giveBack()
	effort := combs.Effort{Passes: nodePasses, Most: leastCombs + m.cities/citiesPerComb, Workers: m.workers}
	if c.atRoot(ctx) {
		effort.Passes = rootPasses
	}
	var chunks int
	if node := branch.NodeOf(ctx); node.Depth() == 0 {
		pivots := c.last.Stats.Pivots - c.rootPivots
		c.noteRootRound(node.Bound())
		chunks = c.earnedChunks(node.Bound(), pivots)
	}
	if c.stalled || c.model.places != nil {
		effort.Partitions = c.clusters()
	}
	cuts, err := m.tighten(ctx, x, binding, effort)
	if err != nil || chunks == 0 {
		return cuts, err
	}
	localCuts, err := m.findLocalCuts(ctx, x, chunks, c.workers)
	return append(cuts, localCuts...), err
}

func (c *callbacks) noteRootRound(bound float64) {
	c.rootPivots = c.last.Stats.Pivots
	c.rootBounds = append(c.rootBounds, bound)
	if earlier := len(c.rootBounds) - 1 - stallRounds; earlier >= 0 {
		c.stalled = c.stalled || bound-c.rootBounds[earlier] < stallShare*(c.length-bound)
	}
}

// splits has none for a search that prices, whose branches cannot be rows.
func (c *callbacks) splits(_ context.Context, x []float64) ([]branch.Split, error) {
	if !c.listed {
		return nil, nil
	}
	return c.model.splits(x, c.rootPivots), nil
}

func (c *callbacks) Price(ctx context.Context, duals oracle.Duals) (oracle.Pricing, error) {
	return c.model.Price(ctx, duals)
}

func (c *callbacks) PriceExact(ctx context.Context, duals oracle.Duals, values []*big.Rat) (oracle.Pricing, error) {
	return c.model.PriceExact(ctx, duals, values)
}

func (c *callbacks) List(ctx context.Context, duals oracle.Duals, gap float64) (columns []oracle.Column, _ bool, err error) {
	columns, c.listed, err = c.model.list(ctx, duals, gap, c.mostEdges)
	return columns, c.listed, err
}

// findTour kicks and relinks a tour that follows x.
func (c *callbacks) findTour(ctx context.Context, x []float64) ([]float64, error) {
	node := branch.NodeOf(ctx)
	if c.atRoot(ctx) {
		if err := c.improveTours(ctx, node, x); err != nil || c.tour == nil {
			return nil, err
		}
		return c.pointOf(node, c.tour)
	}
	seed := math.Float64bits(floats.Dot(x, x))
	tour := c.guide.kick(ctx, c.guide.follow(x, c.model.edges), c.model.cities/citiesPerKick, seed)
	tour = c.guide.relink(ctx, tour, x, c.model.edges, seed)
	length := c.lengthOf(tour)
	if c.length < length {
		tour, length = c.tour, c.length
	}
	if _, best := node.Incumbent(); length >= best {
		return nil, nil
	}
	return c.pointOf(node, tour)
}

// pointOf returns the variables' values on a tour, or nil if it has an edge that is missing or eliminated.
func (c *callbacks) pointOf(node *branch.Node, tour []int32) ([]float64, error) {
	m := c.model
	var absent []candidate
	for _, e := range appendTour(nil, tour) {
		if m.variable(e) >= 0 {
			continue
		}
		if c.listed || math.IsInf(m.source.weight(e.from, e.to), 1) {
			return nil, nil
		}
		absent = append(absent, candidate{edge: m.oriented(e)})
	}
	if len(absent) > 0 {
		if err := node.AddColumns(m.addColumns(absent, node.Duals().Cuts)); err != nil {
			return nil, err
		}
	}
	x := make([]float64, len(m.edges))
	for _, e := range appendTour(nil, tour) {
		x[m.variable(e)] = 1
	}
	return x, nil
}

// improveTours kicks and relinks two tours: one that follows the LP's optimum, and the best so far.
func (c *callbacks) improveTours(ctx context.Context, node *branch.Node, x []float64) error {
	c.offer(c.descent())
	c.turns++
	if c.isGoodEnough(node.Bound()) {
		return nil
	}
	if duals := node.Duals(); duals.Values != nil {
		g, err := c.model.guideByDuals(ctx, duals)
		if err != nil {
			return err
		}
		c.guide = g
	}
	fresh := c.guide.follow(x, c.model.edges)
	c.offer(fresh)
	starts := [][]int32{fresh}
	if c.tour != nil {
		starts = append(starts, c.tour)
	}
	for _, kicks := range []int{0, min(int(kicksPerCity*float64(len(c.guide.graph.Near))), mostKicks)} {
		if c.isGoodEnough(node.Bound()) {
			break
		}
		_ = parallel.For(ctx, c.workers, len(starts), func(_, k int) { // the context tells
			seed := 2*c.turns + uint64(k)
			starts[k] = c.guide.kick(ctx, starts[k], kicks, seed)
			if kicks > 0 {
				starts[k] = c.guide.relink(ctx, starts[k], x, c.model.edges, seed)
			}
		})
		for _, tour := range starts {
			c.offer(tour)
		}
		c.report(c.last)
	}
	return ctx.Err()
}
