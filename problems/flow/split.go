package flow

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Every flow is a sum of flows along paths and around cycles, at most one for each arc and node (Ford and Fulkerson,
// 1962). Each piece that is taken out empties an arc or meets a node's balance, and leaves a flow.

// piece is an amount of flow along a path, or around a cycle.
type piece struct {
	amount   float64
	from, to int
	arcs     []int32 // valid until the next piece
}

func (p piece) isCycle() bool { return p.from == p.to }

// splitter takes a flow apart. It follows the flow from a node until it closes a cycle or meets a
// deficit, takes that out, and goes on from the first arc that is then empty.
//
// Many paths may share a long start. So a path's amount is charged only to its last step, which hands
// the debt down when it leaves the walk. A path then costs only the steps that are new in it.
type splitter struct {
	visit   func(piece)
	surplus []float64
	narrow  float64   // an amount that counts as none, in this pass
	loads   []float64 // by arc: what the paths so far carry

	strands     []strand // by tail
	first, next []int32  // by node: its first strand, and the first that this pass has not given up

	// The present walk.
	nodes, arcs []int32
	steps       []step
	place       []int32 // by node: 1 + its place on the walk, or 0
}

// step is a strand on the walk.
type step struct {
	strand int32
	// debt is what paths have taken from this step and all before it, and their strands do not show yet.
	debt float64
	// room is the least that one of those steps has left, but for the debts of later ones.
	room float64
}

// strand is the flow on an arc that is not yet in a piece.
type strand struct {
	arc, to int32
	left    float64
}

// split visits the pieces of a flow: paths from nodes with a surplus to nodes with a deficit, and cycles.
// It returns what the paths carry on each arc.
func (m *arcLP) split(ctx context.Context, x []float64, visit func(piece)) (loads []float64, err error) {
	nodes := len(m.in.Nodes)
	s := splitter{visit: visit, surplus: make([]float64, nodes), place: make([]int32, nodes)}
	s.loads = make([]float64, len(m.in.Arcs))
	widest := s.load(m.flows, x)
	noise := widest * noiseShare / 100
	// Taking the wide paths first makes for far fewer.
	const narrowing = 4
	for s.narrow = widest; s.narrow > noise && ctx.Err() == nil; {
		s.narrow = max(s.narrow/narrowing, noise)
		if floats.Max(s.surplus) <= noise {
			s.narrow = noise
		}
		copy(s.next, s.first)
		for v := range int32(nodes) {
			if s.surplus[v] > s.narrow {
				s.walk(ctx, v, true)
			}
		}
	}
	for v := range int32(nodes) {
		s.walk(ctx, v, false)
	}
	return s.loads, ctx.Err()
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
func (s *splitter) walk(ctx context.Context, start int32, toDeficits bool) {
	s.nodes, s.place[start] = append(s.nodes[:0], start), 1
	for !toDeficits || s.surplus[start] > s.narrow {
		if ctx.Err() != nil {
			break
		}
		depth := len(s.steps)
		v := s.nodes[depth]
		if toDeficits && s.surplus[v] < -s.narrow {
			amount := s.takePath(min(s.surplus[start], -s.surplus[v]))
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

func (s *splitter) advance(next int32) {
	strand := s.strands[next]
	room := strand.left
	if depth := len(s.steps); depth > 0 {
		room = min(room, s.steps[depth-1].room)
	}
	s.steps = append(s.steps, step{strand: next, room: room})
	s.arcs = append(s.arcs, strand.arc)
	if s.place[strand.to] > 0 {
		s.takeCycle(int(s.place[strand.to] - 1))
		return
	}
	s.nodes = append(s.nodes, strand.to)
	s.place[strand.to] = int32(len(s.nodes))
}

// retreat keeps that many steps of the walk, and settles the debts of the others.
func (s *splitter) retreat(depth int) {
	for k := len(s.steps) - 1; k >= depth; k-- {
		debt, strand := s.steps[k].debt, &s.strands[s.steps[k].strand]
		strand.left -= debt
		s.loads[strand.arc] += debt
		if k > 0 {
			s.steps[k-1].debt += debt
			s.steps[k-1].room -= debt
		}
	}
	for _, v := range s.nodes[depth+1:] {
		s.place[v] = 0
	}
	s.nodes, s.steps, s.arcs = s.nodes[:depth+1], s.steps[:depth], s.arcs[:depth]
}

// takePath makes a piece of the whole walk, with as much flow as it has up to the limit.
func (s *splitter) takePath(limit float64) float64 {
	depth := len(s.steps)
	last := &s.steps[depth-1]
	amount := min(limit, last.room)
	last.debt += amount
	last.room -= amount
	s.visit(piece{amount, int(s.nodes[0]), int(s.nodes[depth]), s.arcs})
	for ; depth > 0 && s.steps[depth-1].room <= s.narrow; depth-- {
		s.retreat(depth - 1)
	}
	return amount
}

// takeCycle makes a piece of the steps from the first on.
func (s *splitter) takeCycle(first int) {
	steps, arcs := s.steps[first:], s.arcs[first:]
	s.retreat(first)
	amount := math.Inf(1)
	for _, step := range steps {
		amount = min(amount, s.strands[step.strand].left)
	}
	for _, step := range steps {
		s.strands[step.strand].left -= amount
	}
	s.visit(piece{amount, int(s.nodes[first]), int(s.nodes[first]), arcs})
}

// decompose returns the paths and cycles of a flow.
func (m *arcLP) decompose(ctx context.Context, x []float64) (paths []Path, err error) {
	_, err = m.split(ctx, x, func(p piece) {
		demand := len(m.in.Demands) - 1
		if p.isCycle() {
			demand = -1
		}
		paths = append(paths, m.in.spelled(route{demand, p.amount, reversed[int32](p.arcs)}, p.from))
	})
	return paths, err
}
