// Package shortest is Dijkstra's algorithm, for many searches in one graph.
package shortest

import (
	"math"
	"slices"
)

// Link is one way along an arc. The two links of an undirected arc share its number.
type Link struct{ From, To, Arc int32 }

// Graph is a directed graph with non-negative lengths.
type Graph struct {
	first     []int32 // by node: where its links begin
	links     []Link
	steps     []step
	noThrough []bool
}

type step struct {
	to     int32
	length float64
}

// NewGraph returns the graph with the given links, all of length 0. A path may
// start or end at a node marked noThrough, but not pass it.
func NewGraph(noThrough []bool, links []Link) *Graph {
	g := &Graph{first: make([]int32, len(noThrough)+1), links: slices.Clone(links), noThrough: noThrough}
	slices.SortStableFunc(g.links, func(a, b Link) int { return int(a.From - b.From) })
	for _, l := range g.links {
		g.first[l.From+1]++
		g.steps = append(g.steps, step{to: l.To})
	}
	for v := range noThrough {
		g.first[v+1] += g.first[v]
	}
	return g
}

// SetLengths gives each link the length of its arc; +Inf closes it. No search
// may be running.
func (g *Graph) SetLengths(byArc []float64) {
	for k, l := range g.links {
		g.steps[k].length = byArc[l.Arc]
	}
}

// Search holds one goroutine's shortest-path tree.
type Search struct {
	graph *Graph
	nodes []label
	heap  []item
	seen  []int32
}

type label struct {
	distance float64
	via      int32 // the last link of the path, or -1
	wanted   bool
}

type item struct {
	// key is a distance's bits, which order as it does.
	key  uint64
	node int32
}

// NewSearch returns the memory for searches in the graph.
func (g *Graph) NewSearch() *Search {
	return &Search{graph: g, nodes: slices.Repeat([]label{{distance: math.Inf(1), via: -1}}, len(g.noThrough))}
}

// Run finds shortest paths from the source, and stops once it has those to all
// targets. Its time does not depend on the nodes that it leaves unseen.
func (s *Search) Run(source int32, targets []int32) {
	g, nodes := s.graph, s.nodes
	for _, v := range s.seen {
		nodes[v] = label{distance: math.Inf(1), via: -1}
	}
	s.seen = append(append(s.seen[:0], source), targets...)
	left := 0
	for _, v := range targets {
		if !nodes[v].wanted {
			nodes[v].wanted = true
			left++
		}
	}
	nodes[source].distance = 0
	s.heap = append(s.heap[:0], item{0, source})
	for len(s.heap) > 0 {
		top := s.pop()
		v, distance := top.node, math.Float64frombits(top.key)
		if distance > nodes[v].distance {
			continue
		}
		if nodes[v].wanted {
			left--
			if left == 0 {
				return
			}
		}
		if g.noThrough[v] && v != source {
			continue
		}
		first := g.first[v]
		for k, step := range g.steps[first:g.first[v+1]] {
			if next, d := &nodes[step.to], distance+step.length; d < next.distance {
				if next.via < 0 {
					s.seen = append(s.seen, step.to)
				}
				next.distance, next.via = d, first+int32(k)
				s.push(item{math.Float64bits(d), step.to})
			}
		}
	}
}

// Distance returns the distance to a target of the last run, or +Inf.
func (s *Search) Distance(target int32) float64 { return s.nodes[target].distance }

// AppendPath appends to dst the arcs of the path to a target, last arc first.
func (s *Search) AppendPath(dst []int32, target int32) []int32 {
	for via := s.nodes[target].via; via >= 0; {
		link := &s.graph.links[via]
		dst = append(dst, link.Arc)
		via = s.nodes[link.From].via
	}
	return dst
}

func (s *Search) push(it item) {
	s.heap = append(s.heap, it)
	siftUp(s.heap, len(s.heap)-1, it)
}

func siftUp(heap []item, k int, it item) {
	for ; k > 0 && heap[(k-1)/2].key > it.key; k = (k - 1) / 2 {
		heap[k] = heap[(k-1)/2]
	}
	heap[k] = it
}

// pop sinks the hole to a leaf, which needs no unpredictable branch, and then
// lets the last item rise from there.
func (s *Search) pop() item {
	heap, last := s.heap, len(s.heap)-1
	top, hole := heap[0], 0
	for child := 1; child < last; child = 2*hole + 1 {
		var right int
		if heap[child+1].key < heap[child].key {
			right = 1
		}
		heap[hole], hole = heap[child+right], child+right
	}
	siftUp(heap, hole, heap[last])
	s.heap = heap[:last]
	return top
}
