package flow

import (
	"cmp"
	"math"
	"slices"
)

// piece is an amount of flow along a path, or around a cycle.
type piece struct {
	amount   float64
	from, to int
	arcs     []int32 // valid until the next piece
}

func (p piece) isCycle() bool { return p.from == p.to }

// splitter takes a flow apart. It follows the flow from a node until it closes a cycle or meets a
// deficit, takes that out, and goes on from the first arc that is then empty.
type splitter struct {
	visit   func(piece)
	surplus []float64
	noise   float64

	strands   []strand // by tail, the widest first, which makes for fewer pieces
	next, end []int32  // by node: its strands that may have flow left

	// The present walk.
	nodes, steps, arcs []int32
	place              []int32 // by node: 1 + its place on the walk, or 0
}

// strand is the flow on an arc that is not yet in a piece.
type strand struct {
	arc, to int32
	left    float64
}

// split visits the pieces of a flow: paths from nodes with a surplus to nodes with a deficit, and cycles.
func (m *arcLP) split(x []float64, visit func(piece)) {
	nodes := len(m.in.Nodes)
	s := splitter{visit: visit, surplus: make([]float64, nodes), place: make([]int32, nodes)}
	s.load(m.flows, x)
	for v := range int32(nodes) {
		if s.surplus[v] > s.noise {
			s.walk(v, true)
		}
	}
	for v := range int32(nodes) {
		s.walk(v, false)
	}
}

func (s *splitter) load(ways []arcFlow, x []float64) {
	nodes := len(s.surplus)
	s.next = make([]int32, nodes+1)
	for _, w := range ways {
		if x[w.variable] > 0 {
			s.next[w.from+1]++
		}
	}
	for v := range nodes {
		s.next[v+1] += s.next[v]
	}
	s.end = slices.Clone(s.next)
	s.strands = make([]strand, s.next[nodes])
	for _, w := range ways {
		if value := x[w.variable]; value > 0 {
			s.surplus[w.from] += value
			s.surplus[w.to] -= value
			s.strands[s.end[w.from]] = strand{int32(w.arc), int32(w.to), value}
			s.end[w.from]++
			s.noise = max(s.noise, value*noiseShare/100)
		}
	}
	for v := range nodes {
		slices.SortStableFunc(s.strands[s.next[v]:s.end[v]], func(a, b strand) int { return cmp.Compare(b.left, a.left) })
	}
}

// walk takes out paths until the node has no surplus, or else cycles until no flow leaves it.
func (s *splitter) walk(start int32, toDeficits bool) {
	s.nodes, s.place[start] = append(s.nodes[:0], start), 1
	for !toDeficits || s.surplus[start] > s.noise {
		depth := len(s.steps)
		v := s.nodes[depth]
		if toDeficits && s.surplus[v] < -s.noise {
			amount := s.take(0, v, min(s.surplus[start], -s.surplus[v]))
			s.surplus[start] -= amount
			s.surplus[v] += amount
			continue
		}
		for s.next[v] < s.end[v] && s.strands[s.next[v]].left <= s.noise {
			s.next[v]++
		}
		if s.next[v] < s.end[v] {
			s.advance(s.next[v])
			continue
		}
		if depth == 0 {
			break
		}
		s.strands[s.steps[depth-1]].left = 0 // rounding has left this stub
		s.retreat(depth - 1)
	}
	s.retreat(0)
	s.place[start] = 0
}

func (s *splitter) advance(step int32) {
	to := s.strands[step].to
	s.steps = append(s.steps, step)
	s.arcs = append(s.arcs, s.strands[step].arc)
	if s.place[to] > 0 {
		s.take(int(s.place[to]-1), to, math.Inf(1))
		return
	}
	s.nodes = append(s.nodes, to)
	s.place[to] = int32(len(s.nodes))
}

// retreat keeps that many steps of the walk.
func (s *splitter) retreat(depth int) {
	for _, v := range s.nodes[depth+1:] {
		s.place[v] = 0
	}
	s.nodes, s.steps, s.arcs = s.nodes[:depth+1], s.steps[:depth], s.arcs[:depth]
}

// take makes a piece of the steps from the first on, with as much flow as they have up to the limit.
func (s *splitter) take(first int, to int32, limit float64) float64 {
	amount := limit
	for _, step := range s.steps[first:] {
		if left := s.strands[step].left; left < amount {
			amount = left
		}
	}
	kept := len(s.steps)
	for k := kept - 1; k >= first; k-- {
		taken := &s.strands[s.steps[k]]
		taken.left -= amount
		if taken.left <= s.noise {
			kept = k
		}
	}
	s.visit(piece{amount, int(s.nodes[first]), int(to), s.arcs[first:]})
	s.retreat(kept)
	return amount
}

// decompose returns the paths and cycles of a flow.
func (m *arcLP) decompose(x []float64) (paths []Path) {
	m.split(x, func(p piece) {
		demand := len(m.in.Demands) - 1
		if p.isCycle() {
			demand = -1
		}
		paths = append(paths, m.in.spelled(route{demand, p.amount, reversed[int32](p.arcs)}, p.from))
	})
	return paths
}
