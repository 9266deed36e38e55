package mincut

import (
	"context"

	"github.com/sepopt/sepopt/internal/maxflow"
	"github.com/sepopt/sepopt/internal/sparse"
)

// A search gives up once it has seen more nodes than its reach, which grows with
// each pass. So small cuts are found before the large ones that would swallow
// them, and long searches wait until the graph has shrunk.
const (
	firstReach  = 32
	reachGrowth = 3
)

// scansPerEdge is the work of such flows, in arcs, after which a series takes over. Subtour LPs take under 15, and points
// that satisfy many combs over 10,000.
const scansPerEdge = 100

// network is the shrunk graph at the start of a pass.
type network struct {
	leaders []int32 // by node
	nodeOf  []int32 // by leader
	sizes   []int32 // by node: its number of vertices
	edges   []maxflow.Edge
	flows   maxflow.Network
}

func (n *network) build(f *Finder) {
	n.leaders, n.sizes, n.edges = n.leaders[:0], n.sizes[:0], n.edges[:0]
	n.nodeOf = sparse.Resize(n.nodeOf, len(f.leader))
	for v := range int32(len(f.leader)) {
		if f.leader[v] != v {
			continue
		}
		if _, total := f.examine(v); total > 0 {
			n.nodeOf[v] = int32(len(n.leaders))
			n.leaders = append(n.leaders, v)
			n.sizes = append(n.sizes, f.groups[v].size)
		}
	}
	for tail, v := range n.leaders {
		for _, e := range f.adjacent.At(v) {
			if head := n.nodeOf[e.Index]; head > int32(tail) {
				n.edges = append(n.edges, maxflow.Edge{From: tail, To: int(head), Weight: e.Value})
			}
		}
	}
	n.flows.Negligible = slack
	maxflow.Load(&n.flows, len(n.leaders), n.edges, true)
}

// mergeByFlows sends a flow from each node that is still alone to its closest
// neighbour. It merges the two if the flow is full, and else the side of the
// light cut between them. It ends early once the scans are used up.
func (f *Finder) mergeByFlows(ctx context.Context, reach int) error {
	n := &f.network
	for source, v := range n.leaders {
		if err := ctx.Err(); err != nil || f.scansLeft < 0 {
			return err
		}
		if f.groups[f.leader.Find(v)].size != n.sizes[source] {
			continue
		}
		var closest int32
		var heaviest float64
		for head, weight := range n.flows.Leaving(int32(source)) {
			if weight > heaviest {
				closest, heaviest = head, weight
			}
		}
		flow, side := n.flows.LocalFlow(int32(source), closest, f.threshold, reach)
		f.scansLeft -= n.flows.Scanned()
		if flow < f.threshold && side == nil {
			continue
		}
		var size int32
		for _, node := range side {
			size += n.sizes[node]
		}
		if side != nil {
			if merged := f.mergeNodes(side); f.groups[merged].size == size {
				f.report(merged, flow)
			}
		}
		if len(side) <= 1 {
			f.mergeNodes([]int32{int32(source), closest})
		}
	}
	return nil
}

// mergeNodes joins the groups of some of the network's nodes, and returns their leader.
func (f *Finder) mergeNodes(nodes []int32) int32 {
	leader := f.leader.Find(f.network.leaders[nodes[0]])
	for _, node := range nodes[1:] {
		leader = f.merge(leader, f.leader.Find(f.network.leaders[node]))
	}
	return leader
}
