package mincut

import (
	"context"

	"github.com/sepopt/sepopt/internal/sparse"
)

// A search gives up once it has seen more nodes than its reach, which grows with
// each pass. So small cuts are found before the large ones that would swallow
// them, and long searches wait until the graph has shrunk.
const (
	firstReach  = 32
	reachGrowth = 3
)

// network is the shrunk graph at the start of a pass. Arc a^1 is the reverse of a.
type network struct {
	leaders []int32 // by node
	nodeOf  []int32 // by leader
	sizes   []int32 // by node: its number of vertices
	leaving sparse.Lists[int32]
	arcs    []arc
	used    []int32 // arcs that carry flow

	visits []visit
	search int32
	sides  [2][]int32 // the nodes reached from the source, and from the sink
}

type arc struct {
	head             int32
	residual, weight float64
}

type visit struct {
	stamp int32 // 2·search + side
	via   int32 // the arc by which the node was reached, or -1
}

func (n *network) build(f *Finder) {
	n.leaders, n.sizes, n.arcs = n.leaders[:0], n.sizes[:0], n.arcs[:0]
	n.nodeOf = sparse.Resize(n.nodeOf, len(f.leader))
	degrees := n.used[:0]
	for v := range int32(len(f.leader)) {
		if f.leader[v] != v {
			continue
		}
		if _, total := f.examine(v); total > 0 {
			n.nodeOf[v] = int32(len(n.leaders))
			n.leaders = append(n.leaders, v)
			n.sizes = append(n.sizes, f.groups[v].size)
			degrees = append(degrees, f.adjacent.Count(v))
		}
	}
	n.leaving.Layout(degrees, 0)
	for tail, v := range n.leaders {
		for _, e := range f.adjacent.At(v) {
			if head := n.nodeOf[e.Index]; head > int32(tail) {
				n.leaving.Put(int32(tail), int32(len(n.arcs)))
				n.leaving.Put(head, int32(len(n.arcs)+1))
				n.arcs = append(n.arcs, arc{head, e.Value, e.Value}, arc{int32(tail), e.Value, e.Value})
			}
		}
	}
	n.used = degrees[:0]
	n.visits, n.search = sparse.Filled(n.visits, len(n.leaders), visit{}), 0
}

// mergeByFlows sends a flow from each node that is still alone to its closest
// neighbour. It merges the two if the flow is full, and else the side of the
// light cut between them.
func (f *Finder) mergeByFlows(ctx context.Context, reach int) error {
	n := &f.network
	for source, v := range n.leaders {
		if err := ctx.Err(); err != nil {
			return err
		}
		if f.groups[f.find(v)].size != n.sizes[source] {
			continue
		}
		var closest arc
		for _, a := range n.leaving.At(int32(source)) {
			if n.arcs[a].weight > closest.weight {
				closest = n.arcs[a]
			}
		}
		flow, side := n.maxFlow(int32(source), closest.head, f.threshold, reach)
		if flow < f.threshold && side == nil {
			continue
		}
		var size int32
		for _, node := range side {
			v = f.merge(f.find(n.leaders[side[0]]), f.find(n.leaders[node]))
			size += n.sizes[node]
		}
		if side != nil && f.groups[v].size == size {
			f.report(v, flow)
		}
		if len(side) <= 1 {
			f.merge(f.find(n.leaders[source]), f.find(n.leaders[closest.head]))
		}
	}
	return nil
}

// maxFlow sends flow until it has the wanted size. If a cut stops it first, the
// nodes of one side are returned too. If the reach does, they are not.
func (n *network) maxFlow(source, sink int32, want float64, reach int) (flow float64, side []int32) {
	for flow < want {
		var bridge int32
		bridge, side = n.findPath(source, sink, reach)
		if bridge < 0 {
			break
		}
		flow += n.augment(bridge)
	}
	for _, a := range n.used {
		n.arcs[a].residual, n.arcs[a^1].residual = n.arcs[a].weight, n.arcs[a].weight
	}
	n.used = n.used[:0]
	return flow, side
}

// findPath searches the residual graph breadth first from both ends. It returns
// the arc on which the searches meet, or -1 and the side, if any, that ran dry.
func (n *network) findPath(source, sink int32, reach int) (bridge int32, dry []int32) {
	n.search++
	for side, start := range [2]int32{source, sink} {
		n.sides[side] = append(n.sides[side][:0], start)
		n.visits[start] = visit{2*n.search + int32(side), -1}
	}
	var done [2]int
	for done[0]+done[1] < reach {
		var side int32
		if len(n.sides[1]) < len(n.sides[0]) {
			side = 1
		}
		if done[side] == len(n.sides[side]) {
			return -1, n.sides[side]
		}
		node, stamp := n.sides[side][done[side]], 2*n.search+side
		done[side]++
		for _, a := range n.leaving.At(node) {
			// From the sink, the search runs against the flow.
			head, forward := n.arcs[a].head, a^side
			if seen := n.visits[head].stamp; seen == stamp || n.arcs[forward].residual <= slack {
				continue
			} else if seen == stamp^1 {
				return forward, nil
			}
			n.visits[head] = visit{stamp, forward}
			n.sides[side] = append(n.sides[side], head)
		}
	}
	return -1, nil
}

// augment saturates the path through the bridge, and returns the amount sent.
func (n *network) augment(bridge int32) float64 {
	start := len(n.used)
	for a := bridge; a >= 0; a = n.visits[n.arcs[a^1].head].via {
		n.used = append(n.used, a)
	}
	for a := n.visits[n.arcs[bridge].head].via; a >= 0; a = n.visits[n.arcs[a].head].via {
		n.used = append(n.used, a)
	}
	path, amount := n.used[start:], n.arcs[bridge].residual
	for _, a := range path {
		amount = min(amount, n.arcs[a].residual)
	}
	for _, a := range path {
		n.arcs[a].residual -= amount
		n.arcs[a^1].residual += amount
	}
	return amount
}
