package graphs

import (
	"context"
	"math"

	"github.com/sepopt/sepopt/internal/sparse"
)

// Network finds maximum flows and minimum cuts between pairs of nodes. A flow that stays near its
// ends costs only the nodes that it meets, so an oracle may ask for thousands.
type Network struct {
	first    []int32 // by node: where its arcs begin
	arcs     []arc   // by tail, with their reverses
	capacity []float64
	place    []int32 // by edge: its arc

	source, sink int32
	touched      []int32 // the arcs whose room has changed
	allTouched   bool

	visits  []visit
	stamp   uint32
	queues  [2][]int32 // the nodes reached from the source, and from the sink
	scanned int        // arcs, by the searches for this flow
	preflow preflow
}

type arc struct {
	head, reverse int32
	room          float64
}

type visit struct {
	stamp uint32 // 2·search + side
	via   int32  // the arc on the way from the source, or to the sink; -1 at those
}

// Load makes the network that of the directed arcs, whose capacities may be +Inf.
func (g *Network) Load(nodes int, arcs []Edge) error { return g.load(nodes, arcs, false) }

// LoadUndirected is Load for edges that flow may pass either way.
func (g *Network) LoadUndirected(nodes int, edges []Edge) error { return g.load(nodes, edges, true) }

func (g *Network) load(nodes int, edges []Edge, undirected bool) error {
	if err := validate(nodes, edges); err != nil {
		return err
	}
	g.first = sparse.Filled(g.first, nodes+2, 0)
	for _, e := range edges {
		g.first[e.From+2]++
		g.first[e.To+2]++
	}
	for v := range nodes {
		g.first[v+2] += g.first[v+1]
	}
	g.arcs = sparse.Resize(g.arcs[:0], 2*len(edges))
	g.capacity = sparse.Filled(g.capacity, 2*len(edges), 0)
	g.place = sparse.Resize(g.place[:0], len(edges))
	for k, e := range edges {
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
	return nil
}

func (g *Network) nodes() int { return len(g.visits) }

// MaxFlow returns the value of a maximum flow, which may be +Inf. It may stop once the flow is
// enough, so give +Inf for the true maximum. It takes augmenting paths while those are cheap, and then
// goes on by push-relabel, in O(n²·√m) time.
func (g *Network) MaxFlow(ctx context.Context, source, sink int, enough float64) (float64, error) {
	if uint(source) >= uint(g.nodes()) || uint(sink) >= uint(g.nodes()) || source == sink {
		return 0, badInput("want two different nodes among %d, not %d and %d", g.nodes(), source, sink)
	}
	g.empty()
	g.source, g.sink = int32(source), int32(sink)
	const cheapPasses, leastBudget = 3, 20_000
	budget := cheapPasses*len(g.arcs) + leastBudget
	var value float64
	for value < enough {
		if err := ctx.Err(); err != nil {
			return value, err
		}
		bridge := g.findPath()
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

func (g *Network) empty() {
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
		if seen == stamp || g.arcs[along].room <= 0 {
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

// findPath searches breadth first from both ends, until they meet or one runs dry.
func (g *Network) findPath() (bridge int32) {
	g.begin()
	var done [2]int
	for {
		side := 0
		if len(g.queues[1]) < len(g.queues[0]) {
			side = 1
		}
		if done[side] == len(g.queues[side]) {
			return -1
		}
		bridge = g.scan(side, g.queues[side][done[side]])
		done[side]++
		if bridge >= 0 {
			return bridge
		}
	}
}

func (g *Network) tail(a int32) int32 { return g.arcs[g.arcs[a].reverse].head }

// augment fills the path through the bridge, and returns the amount sent.
func (g *Network) augment(bridge int32) float64 {
	start := len(g.touched)
	for a := bridge; a >= 0; a = g.visits[g.tail(a)].via {
		g.touched = append(g.touched, a)
	}
	for a := g.visits[g.arcs[bridge].head].via; a >= 0; a = g.visits[g.arcs[a].head].via {
		g.touched = append(g.touched, a)
	}
	path, amount := g.touched[start:], math.Inf(1)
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

// SourceSide returns the nodes to which the source could still send more. If the last flow was a
// maximum, that is the minimum cut nearest to the source.
func (g *Network) SourceSide() []int { return ints(g.side(0)) }

// SinkSide returns the nodes that could still send more to the sink: the minimum cut nearest to it.
func (g *Network) SinkSide() []int { return ints(g.side(1)) }

func (g *Network) side(side int) []int32 {
	if g.nodes() == 0 || g.source < 0 {
		return nil
	}
	g.begin()
	g.visits[g.queues[1-side][0]] = visit{}
	for done := 0; done < len(g.queues[side]); done++ {
		g.scan(side, g.queues[side][done])
	}
	return g.queues[side]
}
