package combs

import (
	"math/rand/v2"
	"slices"

	"github.com/sepopt/sepopt/graphs"
)

const (
	// tolerance is the distance within which a value counts as whole.
	tolerance = 1e-6
	// regionSize limits the nodes that are searched together, as the time is cubic in them.
	regionSize = 1500
)

// graph is the support of a point, with sets of cities shrunk to nodes. It has no parallel edges.
type graph struct {
	cities [][]int32 // by node
	edges  []graphs.Edge
	at     [][]incidence // by node
}

type incidence struct {
	other, edge int32
	weight      float64
}

func newGraph(cities int, support []graphs.Edge) *graph {
	g := &graph{cities: make([][]int32, cities), edges: support}
	numbers := make([]int32, cities)
	for v := range numbers {
		numbers[v] = int32(v)
		g.cities[v] = numbers[v : v+1]
	}
	g.link()
	return g
}

func (g *graph) link() {
	const usualDegree = 4
	room := make([]incidence, usualDegree*len(g.cities))
	g.at = make([][]incidence, len(g.cities))
	for v := range g.at {
		g.at[v] = room[usualDegree*v:][:0:usualDegree]
	}
	for k, e := range g.edges {
		g.at[e.From] = append(g.at[e.From], incidence{int32(e.To), int32(k), e.Weight})
		g.at[e.To] = append(g.at[e.To], incidence{int32(e.From), int32(k), e.Weight})
	}
}

// contracted returns the graph whose nodes are the groups, which must hold each node once.
func (g *graph) contracted(groups [][]int32) *graph {
	c := &graph{cities: make([][]int32, len(groups))}
	groupOf := make([]int, len(g.cities))
	for k, group := range groups {
		c.cities[k] = g.expand(group)
		for _, v := range group {
			groupOf[v] = k
		}
	}
	lastEdge := slices.Repeat([]int{-1}, len(groups))
	for from, group := range groups {
		first := len(c.edges)
		for _, v := range group {
			for _, i := range g.at[v] {
				switch to := groupOf[i.other]; {
				case to <= from:
				case lastEdge[to] >= first:
					c.edges[lastEdge[to]].Weight += i.weight
				default:
					lastEdge[to] = len(c.edges)
					c.edges = append(c.edges, graphs.Edge{From: from, To: to, Weight: i.weight})
				}
			}
		}
	}
	c.link()
	return c
}

// expand returns the cities of the nodes, which the caller must not change.
func (g *graph) expand(nodes []int32) []int32 {
	if len(nodes) == 1 {
		return g.cities[nodes[0]]
	}
	var cities []int32
	for _, v := range nodes {
		cities = append(cities, g.cities[v]...)
	}
	return cities
}

func (g *graph) expandComb(c Comb) Comb {
	expanded := Comb{Handle: g.expand(c.Handle)}
	for _, d := range c.Teeth {
		expanded.Teeth = append(expanded.Teeth, Domino{g.expand(d.A), g.expand(d.B)})
	}
	return expanded
}

// shrunk applies Padberg and Rinaldi's rule for as long as it fits: two nodes with an edge of 1 between
// them, whose edges to some third node sum to 1, become one. If a domino-parity inequality was
// violated, one still is (Cook, Espinoza and Goycoolea).
func (g *graph) shrunk() *graph {
	for {
		var groups [][]int32
		taken := make([]bool, len(g.cities))
		for u := range int32(len(g.cities)) {
			if taken[u] {
				continue
			}
			group := []int32{u}
			for _, i := range g.at[u] {
				if i.other > u && !taken[i.other] && i.weight > 1-tolerance && g.shareUnit(u, i.other) {
					group, taken[i.other] = append(group, i.other), true
					break
				}
			}
			groups = append(groups, group)
		}
		if len(groups) == len(g.cities) {
			return g
		}
		g = g.contracted(groups)
	}
}

// shareUnit reports whether the edges from two nodes to some third sum to 1.
func (g *graph) shareUnit(u, v int32) bool {
	for _, i := range g.at[u] {
		for _, j := range g.at[v] {
			var most float64
			if i.other != v && j.other != u {
				most = max(i.weight, j.weight)
			}
			if i.other == j.other {
				most = i.weight + j.weight
			}
			if most > 1-tolerance {
				return true
			}
		}
	}
	return false
}

// regions returns the graph if it is small, or else balls that cover it, each with the rest as one node.
func (g *graph) regions() []*graph {
	n := len(g.cities)
	if n <= regionSize {
		return []*graph{g}
	}
	var regions []*graph
	covered := make([]bool, n)
	for centre := range int32(n) {
		if covered[centre] {
			continue
		}
		ball, inBall := g.ball(centre, regionSize/2)
		var groups [][]int32
		for k, v := range ball {
			covered[v] = true
			groups = append(groups, ball[k:k+1])
		}
		region := g.contracted(append(groups, nodesWhere(inBall, false)))
		region.cities[len(ball)] = nil
		regions = append(regions, region)
	}
	return regions
}

// ball returns the nodes that a breadth-first search meets first.
func (g *graph) ball(centre int32, size int) (nodes []int32, member []bool) {
	nodes, member = []int32{centre}, make([]bool, len(g.cities))
	member[centre] = true
	for k := 0; k < len(nodes) && len(nodes) < size; k++ {
		for _, i := range g.at[nodes[k]] {
			if !member[i.other] {
				nodes, member[i.other] = append(nodes, i.other), true
			}
		}
	}
	return nodes, member
}

// isRest reports whether a node stands for all that is outside a region. It is in none of a comb's sets.
func (g *graph) isRest(node int32) bool { return g.cities[node] == nil }

func nodesWhere(marks []bool, wanted bool) []int32 {
	var nodes []int32
	for v, mark := range marks {
		if mark == wanted {
			nodes = append(nodes, int32(v))
		}
	}
	return nodes
}

// newRandom returns numbers that depend only on the graph.
func (g *graph) newRandom() *rand.Rand {
	return rand.New(rand.NewPCG(uint64(len(g.cities)), uint64(len(g.edges))))
}
