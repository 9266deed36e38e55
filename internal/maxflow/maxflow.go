// Package maxflow finds maximum flows. It augments along paths that it finds by a breadth-first search from
// both ends (Ford and Fulkerson; Edmonds and Karp, 1972), so a flow that stays near its ends costs only the
// nodes that it meets. Where that grows dear, it goes on by push-relabel.
package maxflow

import (
	"context"
	"iter"
	"math"

	"github.com/sepopt/sepopt/internal/sparse"
)

// Edge joins two nodes, with its weight as its capacity.
type Edge = struct {
	From, To int
	Weight   float64
}

// Network is a graph and its last flow. The zero value is empty.
type Network struct {
	// Negligible is the room that a path takes for none.
	Negligible float64

	first    []int32 // by node: where its arcs begin
	arcs     []arc   // by tail, with their reverses
	capacity []float64
	place    []int32 // by edge: its arc

	source, sink int32
	touched      []int32 // the arcs whose room has changed
	allTouched   bool

	visits   []visit
	stamp    uint32
	queues   [2][]int32 // the nodes reached from the source, and from the sink
	scanned  int        // arcs, by the searches for this flow
	preflow  preflow
	isSource []bool // in a Series
}

type arc struct {
	head, reverse int32
	room          float64
}

type visit struct {
	stamp uint32 // 2·search + side
	via   int32  // the arc on the way from the source, or to the sink; -1 at those
}

// Load makes the network that of the edges, which must join its nodes.
func Load[E ~Edge](g *Network, nodes int, edges []E, undirected bool) {
	g.first = sparse.Filled(g.first, nodes+2, 0)
	for _, edge := range edges {
		e := Edge(edge)
		g.first[e.From+2]++
		g.first[e.To+2]++
	}
	for v := range nodes {
		g.first[v+2] += g.first[v+1]
	}
	g.arcs = sparse.Resize(g.arcs[:0], 2*len(edges))
	g.capacity = sparse.Filled(g.capacity, 2*len(edges), 0)
	g.place = sparse.Resize(g.place[:0], len(edges))
	for k, edge := range edges {
		e := Edge(edge)
		forward := g.first[e.From+1]
		g.first[e.From+1]++
		backward := g.first[e.To+1]
		g.first[e.To+1]++
		g.capacity[forward] = e.Weight
		if undirected {
			g.capacity[backward] = e.Weight
		}
		g.arcs[forward] = arc{int32(e.To), backward, e.Weight}
		g.arcs[backward] = arc{int32(e.From), forward, g.capacity[backward]}
		g.place[k] = forward
	}
	g.first = g.first[:nodes+1]
	g.visits = sparse.Filled(g.visits, nodes, visit{})
	g.touched, g.allTouched, g.stamp = g.touched[:0], false, 0
	g.source, g.sink = -1, -1
}

// Nodes returns their number.
func (g *Network) Nodes() int { return len(g.visits) }

// Scanned returns the number of arcs that the searches for the last flow have looked at.
func (g *Network) Scanned() int { return g.scanned }

// Leaving yields the heads and capacities of a node's arcs, and of their reverses.
func (g *Network) Leaving(v int32) iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		for a := g.first[v]; a < g.first[v+1]; a++ {
			if !yield(g.arcs[a].head, g.capacity[a]) {
				return
			}
		}
	}
}

// MaxFlow returns the value of a maximum flow, which may be +Inf. It may stop once the flow is
// enough, so give +Inf for the true maximum. It takes augmenting paths while those are cheap, and then
// goes on by push-relabel, in O(n²·√m) time.
func (g *Network) MaxFlow(ctx context.Context, source, sink int32, enough float64) (float64, error) {
	g.empty(source, sink)
	const cheapPasses, leastBudget = 3, 20_000
	budget := cheapPasses*len(g.arcs) + leastBudget
	var value float64
	for value < enough {
		if err := ctx.Err(); err != nil {
			return value, err
		}
		bridge, _ := g.findPath(math.MaxInt)
		if bridge < 0 {
			break
		}
		value += g.augment(bridge)
		if g.scanned > budget && value < enough {
			value += g.pushRelabel(ctx)
			budget = math.MaxInt // what is left is rounding, or infinite
		}
	}
	return value, ctx.Err() // push-relabel may have been stopped
}

// LocalFlow is MaxFlow by paths alone, and gives up once a search has scanned reach nodes. If a cut stops it
// first, it returns one side of that too.
func (g *Network) LocalFlow(source, sink int32, enough float64, reach int) (value float64, side []int32) {
	g.empty(source, sink)
	for value < enough {
		bridge, dry := g.findPath(reach)
		if bridge < 0 {
			return value, dry
		}
		value += g.augment(bridge)
	}
	return value, nil
}

func (g *Network) empty(source, sink int32) {
	g.source, g.sink = source, sink
	if g.allTouched {
		for a := range g.arcs {
			g.arcs[a].room = g.capacity[a]
		}
	}
	for _, a := range g.touched {
		reverse := g.arcs[a].reverse
		g.arcs[a].room, g.arcs[reverse].room = g.capacity[a], g.capacity[reverse]
	}
	g.touched, g.allTouched, g.scanned = g.touched[:0], false, 0
}

// begin starts a search from both ends.
func (g *Network) begin() {
	if g.stamp > math.MaxUint32-4 {
		clear(g.visits)
		g.stamp = 0
	}
	g.stamp += 2
	for side, start := range [2]int32{g.source, g.sink} {
		g.queues[side] = append(g.queues[side][:0], start)
		g.visits[start] = visit{g.stamp + uint32(side), -1}
	}
}

// scan extends a side's search from a node. It returns an arc with room that joins the sides, or -1.
func (g *Network) scan(side int, v int32) (bridge int32) {
	stamp := g.stamp + uint32(side)
	g.scanned += int(g.first[v+1] - g.first[v])
	for a := g.first[v]; a < g.first[v+1]; a++ {
		head, along := g.arcs[a].head, a
		if side == 1 { // from the sink, the search runs against the flow
			along = g.arcs[a].reverse
		}
		seen := g.visits[head].stamp
		if seen == stamp || g.arcs[along].room <= g.Negligible {
			continue
		}
		if seen == stamp^1 {
			return along
		}
		g.visits[head] = visit{stamp, along}
		g.queues[side] = append(g.queues[side], head)
	}
	return -1
}

// findPath searches breadth first from both ends, until they meet at a bridge. Otherwise that is -1, and one
// side has run dry, or reach nodes have been scanned.
func (g *Network) findPath(reach int) (bridge int32, dry []int32) {
	g.begin()
	var done [2]int
	for done[0]+done[1] < reach {
		side := 0
		if len(g.queues[1]) < len(g.queues[0]) {
			side = 1
		}
		if done[side] == len(g.queues[side]) {
			return -1, g.queues[side]
		}
		bridge = g.scan(side, g.queues[side][done[side]])
		done[side]++
		if bridge >= 0 {
			return bridge, nil
		}
	}
	return -1, nil
}

func (g *Network) tail(a int32) int32 { return g.arcs[g.arcs[a].reverse].head }

// augment fills the path through the bridge, and returns the amount sent.
func (g *Network) augment(bridge int32) float64 {
	start := len(g.touched)
	for a := bridge; a >= 0; a = g.visits[g.tail(a)].via {
		g.touched = append(g.touched, a)
	}
	g.touched = g.appendWayToSink(g.touched, g.arcs[bridge].head)
	return g.fill(g.touched[start:])
}

// appendWayToSink appends the arcs by which the sink's search has reached a node.
func (g *Network) appendWayToSink(path []int32, v int32) []int32 {
	for a := g.visits[v].via; a >= 0; a = g.visits[g.arcs[a].head].via {
		path = append(path, a)
	}
	return path
}

// fill sends all that a path has room for, and returns the amount.
func (g *Network) fill(path []int32) float64 {
	amount := math.Inf(1)
	for _, a := range path {
		amount = min(amount, g.arcs[a].room)
	}
	if math.IsInf(amount, 1) {
		return amount
	}
	for _, a := range path {
		g.push(&g.arcs[a], amount)
	}
	return amount
}

// noise is the share of an amount below which what is left of it is rounding.
const noise = 1e-15

func (g *Network) push(a *arc, amount float64) {
	a.room -= amount
	if a.room <= noise*amount {
		a.room = 0
	}
	g.arcs[a.reverse].room += amount
}

// Flow returns the last flow on an edge, or 0 if there is no such edge. It is negative if it runs
// against an undirected one, whose capacity must be finite.
func (g *Network) Flow(edge int) float64 {
	if uint(edge) >= uint(len(g.place)) {
		return 0
	}
	reverse := g.arcs[g.place[edge]].reverse
	return g.arcs[reverse].room - g.capacity[reverse]
}

// Side returns the nodes to which the source (0) could still send more, or that could to the sink (1).
// They hold until the next search.
func (g *Network) Side(side int) []int32 {
	if g.Nodes() == 0 || g.source < 0 {
		return nil
	}
	g.begin()
	g.visits[g.queues[1-side][0]] = visit{}
	for done := 0; done < len(g.queues[side]); done++ {
		g.scan(side, g.queues[side][done])
	}
	return g.queues[side]
}
