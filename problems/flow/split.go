package flow

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
	narrow  float64 // an amount that counts as none, in this pass

	strands     []strand // by tail
	first, next []int32  // by node: its first strand, and the first that this pass has not given up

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
	widest := s.load(m.flows, x)
	noise := widest * noiseShare / 100
	// Taking the wide paths first makes for far fewer.
	const narrowing = 4
	for s.narrow = widest; s.narrow > noise; {
		s.narrow = max(s.narrow/narrowing, noise)
		if floats.Max(s.surplus) <= noise {
			s.narrow = noise
		}
		copy(s.next, s.first)
		for v := range int32(nodes) {
			if s.surplus[v] > s.narrow {
				s.walk(v, true)
			}
		}
	}
	for v := range int32(nodes) {
		s.walk(v, false)
	}
}

func (s *splitter) load(ways []arcFlow, x []float64) (widest float64) {
	nodes := len(s.surplus)
	s.first = make([]int32, nodes+1)
	for _, w := range ways {
		if x[w.variable] > 0 {
			s.first[w.from+1]++
		}
	}
	for v := range nodes {
		s.first[v+1] += s.first[v]
	}
	s.next = slices.Clone(s.first)
	s.strands = make([]strand, s.first[nodes])
	for _, w := range ways {
		if value := x[w.variable]; value > 0 {
			s.surplus[w.from] += value
			s.surplus[w.to] -= value
			s.strands[s.next[w.from]] = strand{int32(w.arc), int32(w.to), value}
			s.next[w.from]++
			widest = max(widest, value)
		}
	}
	return widest
}

// walk takes out paths until the node has no surplus, or else cycles until no flow leaves it.
func (s *splitter) walk(start int32, toDeficits bool) {
	s.nodes, s.place[start] = append(s.nodes[:0], start), 1
	for !toDeficits || s.surplus[start] > s.narrow {
		depth := len(s.steps)
		v := s.nodes[depth]
		if toDeficits && s.surplus[v] < -s.narrow {
			amount := s.take(0, v, min(s.surplus[start], -s.surplus[v]))
			s.surplus[start] -= amount
			s.surplus[v] += amount
			continue
		}
		for s.next[v] < s.first[v+1] && s.strands[s.next[v]].left <= s.narrow {
			s.next[v]++
		}
		if s.next[v] < s.first[v+1] {
			s.advance(s.next[v])
			continue
		}
		if depth == 0 {
			break
		}
		s.next[s.nodes[depth-1]]++ // a dead end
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
		if taken.left <= s.narrow {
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
