package tsp

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/tsp/internal/tours"
)

// Local search is only as good as the edges that it tries. The LP's reduced costs pick those better than distances
// do, as Helsgaun (2000) found for the duals of 1-trees, and a greedy tour along the LP's optimum is a start near a
// shortest one.

// nearEdges is the number of edges at a city that a move may add.
const nearEdges = 6

// guide is a model's graph as the heuristics see it. Near edges are those of least reduced cost, and the
// weights are less the cities' prices, which changes no tour's rank but shows a move's gain sooner.
// Its nodes are the places, but its methods take and return tours of the cities.
type guide struct {
	graph tours.Graph
	*places
	// ranked has the near edges, the best first.
	ranked [][2]int32
}

// newGuide takes edges with their reduced costs, and the cities' prices.
func (m *model) newGuide(edges []candidate, cityPrices []float64) *guide {
	slices.SortFunc(edges, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.reduced, b.reduced), cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to))
	})
	nodes := m.placeCount()
	g := &guide{places: m.places, graph: tours.Graph{
		Weight: m.wholeWeight(edges, cityPrices), Near: make([][]tours.Neighbour, nodes), Fixed: m.partners(),
	}}
	room := make([]tours.Neighbour, nearEdges*nodes)
	for v := range nodes {
		g.graph.Near[v] = room[nearEdges*v:][:0:nearEdges]
	}
	for _, e := range edges {
		ends := g.between(e.edge)
		forwards, backwards := g.offerNear(ends[0], ends[1]), g.offerNear(ends[1], ends[0])
		if forwards || backwards {
			g.ranked = append(g.ranked, ends)
		}
	}
	return g
}

// offerNear reports whether it has made one node a near one of another.
func (g *guide) offerNear(from, to int32) bool {
	near := g.graph.Near[from]
	isKnown := func(n tours.Neighbour) bool { return n.City == to }
	if from == to || len(near) == nearEdges || slices.ContainsFunc(near, isKnown) {
		return false
	}
	g.graph.Near[from] = append(near, tours.Neighbour{City: to, Weight: g.graph.Weight(from, to)})
	return true
}

// guideByWeight is for the time before there are duals.
func (m *model) guideByWeight() *guide {
	edges := make([]candidate, len(m.edges))
	for j, e := range m.edges {
		edges[j] = candidate{e, m.source.weight(e.from, e.to)}
	}
	return m.newGuide(edges, make([]float64, m.cities))
}

// guideByDuals takes the model's edges, and each city's best few of the others.
func (m *model) guideByDuals(ctx context.Context, duals oracle.Duals) (*guide, error) {
	p, binding := m.readDuals(duals)
	edges, err := m.bestAbsent(ctx, p, binding, math.Inf(1))
	if err != nil {
		return nil, err
	}
	list := shortlist{model: m, prices: p, nesting: binding}
	for _, e := range m.edges {
		edges = append(edges, candidate{e, list.reduced(e, m.source.weight(e.from, e.to))})
	}
	return m.newGuide(edges, newMoats(p, binding).outer), nil
}

// wholeWeight scales the weights between places by a power of 2 that suits the best of the sorted edges, and rounds them.
func (m *model) wholeWeight(edges []candidate, cityPrices []float64) func(a, b int32) int64 {
	const usualBits, most = 34, tours.MostWeight / 16
	usual := floats.Norm(cityPrices, math.Inf(1))
	for _, e := range edges[:min(len(edges), 2*m.cities)] {
		usual = max(usual, math.Abs(m.source.weight(e.from, e.to)))
	}
	_, exponent := math.Frexp(max(usual, 1e-200))
	scale := math.Ldexp(1, usualBits-exponent)
	prices := make([]int64, m.cities)
	for v, price := range cityPrices {
		prices[v] = int64(scale * price)
	}
	source, places := m.source, m.places
	return func(a, b int32) int64 {
		a, b = places.first(a), places.first(b)
		weight := source.weight(a, b)
		scaled := scale * weight
		switch {
		case math.Abs(scaled) <= most:
		case math.IsInf(weight, 1):
			scaled = tours.MostWeight / 2
		default:
			scaled = math.Copysign(most, scaled)
		}
		return int64(scaled) - prices[a] - prices[b]
	}
}

// partners returns the other ends of each city's first two fixed edges.
func (m *model) partners() [][2]int32 {
	if m.fixed == nil {
		return nil
	}
	partners := slices.Repeat([][2]int32{{-1, -1}}, m.cities)
	for _, e := range m.fixed {
		if !slices.Contains(partners[e.from][:], e.to) {
			partners[e.from] = [2]int32{e.to, partners[e.from][0]}
			partners[e.to] = [2]int32{e.from, partners[e.to][0]}
		}
	}
	return partners
}

// follow returns the greedy tour that prefers the edges which x uses most.
func (g *guide) follow(x []float64, edges []edge) []int32 {
	var used []int
	for j, value := range x {
		if value > supportTolerance {
			used = append(used, j)
		}
	}
	slices.SortStableFunc(used, func(a, b int) int { return cmp.Compare(x[b], x[a]) })
	var preferred [][2]int32
	for _, j := range used {
		if ends := g.between(edges[j]); ends[0] != ends[1] {
			preferred = append(preferred, ends)
		}
	}
	return g.expand(g.graph.Greedy(append(preferred, g.ranked...)))
}

// kick returns the tour after a descent and that many kicks, or fewer if the context ends.
func (g *guide) kick(ctx context.Context, tour []int32, kicks int, seed uint64) []int32 {
	search := g.graph.NewSearch(g.contract(tour), seed)
	search.Run(ctx, kicks)
	return g.expand(search.Tour())
}

// relink returns a tour that is no longer, and nearer to x.
func (g *guide) relink(ctx context.Context, tour []int32, x []float64, edges []edge, seed uint64) []int32 {
	support := make(tours.Support, len(g.graph.Near))
	for j, value := range x {
		if value <= supportTolerance {
			continue
		}
		if ends := g.between(edges[j]); ends[0] != ends[1] {
			whole := value >= 1-supportTolerance
			support[ends[0]] = append(support[ends[0]], tours.Share{City: ends[1], Whole: whole})
			support[ends[1]] = append(support[ends[1]], tours.Share{City: ends[0], Whole: whole})
		}
	}
	return g.expand(g.graph.Relink(ctx, g.contract(tour), support, seed))
}

// breed evolves that many tours, and shows the best after each generation until that returns false.
func (g *guide) breed(ctx context.Context, size int, seed uint64, workers int, show func(tour []int32) bool) {
	founders := make([][]int32, size)
	err := parallel.For(ctx, workers, size, func(_, k int) {
		search := g.graph.NewSearch(g.graph.Greedy(g.shuffled(rand.New(rand.NewPCG(seed, uint64(k))))), 0)
		search.Run(ctx, 0)
		founders[k] = search.Tour()
	})
	if err != nil {
		return
	}
	population := g.graph.NewPopulation(founders, seed, workers)
	for goesOn := true; goesOn; {
		goesOn = population.Evolve(ctx)
		goesOn = show(g.expand(population.Tour())) && goesOn
	}
}

// shuffled returns the ranked edges, each swapped with one that is up to about two for each node further on.
func (g *guide) shuffled(random *rand.Rand) [][2]int32 {
	edges := slices.Clone(g.ranked)
	for k := range edges {
		other := k + random.IntN(min(2*len(g.graph.Near), len(edges)-k))
		edges[k], edges[other] = edges[other], edges[k]
	}
	return edges
}
