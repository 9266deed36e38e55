package graphs

import (
	"context"

	"github.com/sepopt/sepopt/internal/maxflow"
)

// Network finds maximum flows and minimum cuts between pairs of nodes. A flow that stays near its
// ends costs only the nodes that it meets, so an oracle may ask for thousands.
type Network struct{ flows maxflow.Network }

// Load makes the network that of the directed arcs, whose capacities may be +Inf.
func (g *Network) Load(nodes int, arcs []Edge) error { return g.load(nodes, arcs, false) }

// LoadUndirected is Load for edges that flow may pass either way.
func (g *Network) LoadUndirected(nodes int, edges []Edge) error { return g.load(nodes, edges, true) }

func (g *Network) load(nodes int, edges []Edge, undirected bool) error {
	if err := validate(nodes, edges); err != nil {
		return err
	}
	maxflow.Load(&g.flows, nodes, edges, undirected)
	return nil
}

// MaxFlow returns the value of a maximum flow, which may be +Inf. It may stop once the flow is
// enough, so give +Inf for the true maximum. It takes augmenting paths while those are cheap, and then
// goes on by push-relabel, in O(n²·√m) time.
func (g *Network) MaxFlow(ctx context.Context, source, sink int, enough float64) (float64, error) {
	nodes := g.flows.Nodes()
	if uint(source) >= uint(nodes) || uint(sink) >= uint(nodes) || source == sink {
		return 0, badInput("want two different nodes among %d, not %d and %d", nodes, source, sink)
	}
	return g.flows.MaxFlow(ctx, int32(source), int32(sink), enough)
}

// Flow returns the last flow on an edge, or 0 if there is no such edge. It is negative if it runs
// against an undirected one, whose capacity must be finite.
func (g *Network) Flow(edge int) float64 { return g.flows.Flow(edge) }

// SourceSide returns the nodes to which the source could still send more. If the last flow was a
// maximum, that is the minimum cut nearest to the source.
func (g *Network) SourceSide() []int { return ints(g.flows.Side(0)) }

// SinkSide returns the nodes that could still send more to the sink: the minimum cut nearest to it.
func (g *Network) SinkSide() []int { return ints(g.flows.Side(1)) }
