package tsp

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/formats/tsplib"
	"github.com/sepopt/sepopt/internal/kdtree"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/oracle"
)

// Most pivots of a large instance settle something local. So its regions are first solved as instances
// of their own, which run in parallel and fit the cache. Their bases together are a basis of the whole,
// which is wrong only along the borders, and their duals tell which edges it can do without.
const (
	// leastDivided is the fewest cities that are worth dividing, and largestRegion the most in a region, as a rule.
	leastDivided, largestRegion = 4000, 8000
	// regionRounds limits a region's solve. Later rounds mostly concern its borders.
	regionRounds = 10
	// keptShare is the reduced cost, relative to the weight, up to which a region's edge is kept. A huge
	// instance takes thriftyShare, which saves a seventh of the columns, for some more pivots.
	keptShare, thriftyShare = 0.15, 0.05
)

// regionSize returns the most cities in a region. Beyond a few million, the whole LP's pivots miss the cache so
// often that it pays to have fewer borders.
func regionSize(cities int) int32 {
	const perRoot = 5
	return max(largestRegion, int32(perRoot*math.Sqrt(float64(cities))))
}

// These are why regions may tell nothing. A road's cuts reach to its end, and so are not those of a part.
var (
	errNoDuals    = errors.New("a region has no duals")
	errSingleFile = errors.New("a region is a road")
)

// divisible is an edge source that has regions.
type divisible interface {
	worthDividing() bool
	outline(ctx context.Context, largest int32, workers int) (outline, error)
}

// outline is what regions tell of the optimum.
type outline struct {
	edges     []edge
	cityDuals []float64
	sets      [][]int32
	setDuals  []float64 // of x(δ(S)) ≥ 2
}

// worthDividing reports whether there are enough cities, and few ties among their nearest neighbours. On
// a lattice the regions' duals fit many bases, and the whole would have to search among those again.
func (g *geometry) worthDividing() bool {
	const samples, mostTies = 400, 200
	if len(g.points) < leastDivided {
		return false
	}
	ties := 0
	for k := range samples {
		city := int32(k * (len(g.points) / samples))
		nearest := g.tree.Neighbours(nil, city, 2)
		if g.weight(city, nearest[0]) == g.weight(city, nearest[1]) {
			ties++
		}
	}
	return ties <= mostTies
}

// regions returns the nodes of the tree that divide the given one, in order. The root is always divided.
func (g *geometry) regions(index, largest int32) []kdtree.Node {
	node := g.tree.Nodes[index]
	if index > 0 && node.To-node.From <= largest {
		return []kdtree.Node{node}
	}
	return append(g.regions(index+1, largest), g.regions(node.Right, largest)...)
}

// outline joins the regions' outlines by the edges across their borders, and by a tour, which keeps the LP feasible.
func (g *geometry) outline(ctx context.Context, largest int32, workers int) (outline, error) {
	regions := g.regions(0, largest)
	parts := make([]outline, len(regions))
	failures := make([]error, len(regions))
	var tour []int32
	stopped := parallel.For(ctx, workers, len(regions)+1, func(_, k int) {
		if k == len(regions) {
			tour = g.tree.Tour()
			return
		}
		parts[k], failures[k] = g.outlineRegion(ctx, regions[k])
		parts[k].edges = g.appendCrossing(parts[k].edges, regions[k])
	})
	if err := cmp.Or(stopped, cmp.Or(failures...)); err != nil {
		return outline{}, err
	}
	var whole outline
	edges := [][]edge{appendTour(nil, tour)}
	for _, part := range parts {
		edges = append(edges, part.edges)
		whole.cityDuals = append(whole.cityDuals, part.cityDuals...)
		whole.sets = append(whole.sets, part.sets...)
		whole.setDuals = append(whole.setDuals, part.setDuals...)
	}
	whole.edges = slices.Concat(edges...)
	return whole, nil
}

// appendCrossing appends the edges from a region's cities to their neighbours outside it.
func (g *geometry) appendCrossing(edges []edge, region kdtree.Node) []edge {
	var neighbours []int32
	for from := region.From; from < region.To; from++ {
		neighbours = g.tree.Neighbours(neighbours[:0], from, startingNeighbours)
		for _, to := range neighbours {
			if to < region.From || to >= region.To {
				edges = append(edges, edge{from, to})
			}
		}
	}
	return edges
}

func (g *geometry) outlineRegion(ctx context.Context, region kdtree.Node) (outline, error) {
	points := g.points[region.From:region.To]
	in := &Instance{data: tsplib.Instance{Cities: len(points), Points: points, Metric: g.metric}}
	m, problem, err := formulate(ctx, in, in.edgeSource(), 1)
	if err != nil {
		return outline{}, err
	}
	if len(m.singleFile) > m.cities/2 {
		return outline{}, errSingleFile
	}
	solved, err := cutting.Solve(ctx, problem, cutting.Settings{MaxIterations: regionRounds})
	if err != nil || solved.RowDuals == nil {
		return outline{}, cmp.Or(err, errNoDuals)
	}
	p := m.pricesOf(solved)
	inWhole := func(city int32) int32 { return region.From + int32(m.source.original(city)) }
	o := outline{cityDuals: byOriginal(m, p.leaving), setDuals: p.weights}
	list := shortlist{model: m, prices: p, nesting: newNesting(m.cities, p.sets)}
	share := keptShare
	if len(g.points) > sparse.Huge {
		share = thriftyShare
	}
	for _, e := range m.edges {
		weight := m.source.weight(e.from, e.to)
		rounding := roundingShare * math.Abs(p.leaving[e.from])
		if list.leastReduced(e, weight) <= share*weight+rounding {
			o.edges = append(o.edges, edge{inWhole(e.from), inWhole(e.to)})
		}
	}
	for _, set := range p.sets {
		cities := make([]int32, len(set))
		for k, city := range set {
			cities[k] = inWhole(city)
		}
		o.sets = append(o.sets, cities)
	}
	return o, nil
}

// guess restates an outline's duals for the form in which each cut is written, which undoes prices.addCut.
func (m *model) guess(o outline) *cutting.Guess {
	guess := &cutting.Guess{RowDuals: o.cityDuals, Cuts: make([]oracle.BindingCut, len(o.sets))}
	for k, set := range o.sets {
		cut := oracle.BindingCut{Cut: m.writers[0].write(m, set), Dual: o.setDuals[k]}
		if subsetOf(cut.Cut).inside {
			for _, city := range set {
				guess.RowDuals[city] += cut.Dual
			}
			cut.Dual *= 2
		}
		guess.Cuts[k] = cut
	}
	return guess
}
