package tsp

import (
	"cmp"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/mincut"
	"github.com/sepopt/sepopt/internal/shortest"
	"github.com/sepopt/sepopt/internal/unionfind"
)

// Along a road, a tour must go out and come back across every gap, so the LP needs a cut for each: all cities beyond
// the gap. A minimum cut finds few of those in a round, as it merges what it has seen. A sweep lists them all.
//
// Start at a remote city, and take the cities from the furthest to the nearest. Each joins the sets of those of its
// close neighbours that have been taken. The sets are nested or disjoint, and each is what lies beyond some distance
// along one branch of the roads. They form a tree, so one pass sums the weights of all their cuts.

// closeNeighbours is the number of a city's lightest edges that are close. A longer one may jump between branches.
const closeNeighbours = 4

// sweep has the sets as runs of one order. A set is known by its first place, which has the city that made it.
type sweep struct {
	order []int32
	place []int32 // by city
	// By set: where it ends, and the next larger one or -1. Of those within one, the largest comes last.
	end, parent []int32
	// widths are the numbers of close edges that cross the sets, and terms those of all that were held.
	widths, terms []float64
}

func (m *model) newSweep() *sweep {
	nearestFirst, isClose := m.followRoads()
	parent := slices.Repeat([]int32{-1}, m.cities)
	sizes := make([]int32, m.cities)
	var sets unionfind.Sets
	sets.Reset(m.cities)
	var closeEdges, heldEdges []mincut.Edge
	for _, city := range slices.Backward(nearestFirst) {
		sizes[city] = 1
		for _, i := range m.incident.At(city) {
			if sizes[i.other] == 0 {
				continue
			}
			e := mincut.Edge{From: city, To: i.other, Weight: 1}
			heldEdges = append(heldEdges, e)
			if !isClose[i.variable] {
				continue
			}
			closeEdges = append(closeEdges, e)
			if top := sets.Find(i.other); top != city {
				parent[top], sets[top] = city, city
				sizes[city] += sizes[top]
			}
		}
	}
	s := layOutSweep(parent, sizes)
	s.widths, s.terms = s.weigh(closeEdges), s.weigh(heldEdges)
	return s
}

// followRoads orders the cities by their paths from the one that is furthest from city 0. An edge counts with
// its weight squared, so that the paths take short steps. Close edges are theirs, and each city's lightest.
func (m *model) followRoads() (nearestFirst []int32, isClose []bool) {
	lengths := make([]float64, len(m.edges))
	links := make([]shortest.Link, 0, 2*len(m.edges))
	cities := make([]int32, m.cities)
	for city := range int32(m.cities) {
		cities[city] = city
		for _, i := range m.incident.At(city) {
			links = append(links, shortest.Link{From: city, To: i.other, Arc: i.variable})
			if city < i.other {
				weight := m.cost(int(i.variable))
				lengths[i.variable] = min(weight*weight, math.MaxFloat32)
			}
		}
	}
	graph := shortest.NewGraph(make([]bool, m.cities), links)
	graph.SetLengths(lengths)
	search := graph.NewSearch()
	byDistance := func(a, b int32) int { return cmp.Or(cmp.Compare(search.Distance(a), search.Distance(b)), int(a-b)) }
	search.Run(0, cities)
	search.Run(slices.MaxFunc(cities, byDistance), cities)
	slices.SortFunc(cities, byDistance)

	isClose = make([]bool, len(m.edges))
	var lightestFirst []incidence
	for city := range int32(m.cities) {
		lightestFirst = m.appendLightestFirst(lightestFirst[:0], city)
		for rank, i := range lightestFirst {
			onPath := search.Distance(i.other)+lengths[i.variable] == search.Distance(city)
			if onPath || rank < closeNeighbours {
				isClose[i.variable] = true
			}
		}
	}
	return cities, isClose
}

// appendLightestFirst appends a city's edges to an empty list.
func (m *model) appendLightestFirst(edges []incidence, city int32) []incidence {
	edges = append(edges, m.incident.At(city)...)
	slices.SortFunc(edges, func(a, b incidence) int { return cmp.Compare(m.cost(int(a.variable)), m.cost(int(b.variable))) })
	return edges
}

// layOutSweep takes for each city's set the city of the next larger one, and the size.
func layOutSweep(parent, sizes []int32) *sweep {
	n := len(parent)
	s := &sweep{order: make([]int32, n), place: make([]int32, n), end: make([]int32, n), parent: make([]int32, n)}
	largestFirst := make([]int32, n)
	for city := range largestFirst {
		largestFirst[city] = int32(city)
	}
	slices.SortFunc(largestFirst, func(a, b int32) int { return int(cmp.Or(sizes[b]-sizes[a], a-b)) })
	roomEnds := make([]int32, n+1) // by parent, from -1 on
	roomEnds[0] = int32(n)
	for _, city := range largestFirst {
		end := roomEnds[parent[city]+1]
		set := end - sizes[city]
		roomEnds[parent[city]+1], roomEnds[city+1] = set, end
		s.order[set], s.place[city] = city, set
		s.end[set], s.parent[set] = end, -1
		if parent[city] >= 0 {
			s.parent[set] = s.place[parent[city]]
		}
	}
	return s
}

// weigh returns the weight of each set's cut. An edge counts at both ends, and is taken off at the least set with both.
func (s *sweep) weigh(edges []mincut.Edge) []float64 {
	weights := make([]float64, len(s.order))
	for _, e := range edges {
		set, other := min(s.place[e.From], s.place[e.To]), max(s.place[e.From], s.place[e.To])
		weights[set] += e.Weight
		weights[other] += e.Weight
		for set >= 0 && s.end[set] <= other {
			set = s.parent[set]
		}
		if set >= 0 {
			weights[set] -= 2 * e.Weight
		}
	}
	for set, parent := range slices.Backward(s.parent) {
		if parent >= 0 {
			weights[parent] += weights[set]
		}
	}
	return weights
}

// smallerSize returns the number of cities on the smaller side of a set's cut.
func (s *sweep) smallerSize(set int32) int {
	size := int(s.end[set] - set)
	return min(size, len(s.order)-size)
}

// smallerSide returns those cities, mostly in the sweep's own memory.
func (s *sweep) smallerSide(set int32) []int32 {
	switch end := s.end[set]; {
	case int(end-set) == s.smallerSize(set):
		return s.order[set:end:end]
	case int(end) == len(s.order):
		return s.order[:set:set]
	default:
		return slices.Concat(s.order[:set], s.order[end:])
	}
}
