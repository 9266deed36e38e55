package maxflow

import "github.com/sepopt/sepopt/internal/sparse"

// A minimum cut needs a flow to each node in turn, from all those before it. Once a sink has become a source, the flow
// to it only runs between sources, and so changes the room of no cut that matters. It can stay (Hao and Orlin, 1994).
// The next sink, if it is near, then takes that flow over by short paths, however far it has come.

// Series is a series of such flows. It lasts until the network's next flow of another kind.
type Series struct{ network *Network }

// NewSeries empties the network, and begins with no source.
func (g *Network) NewSeries() Series {
	g.empty(-1, -1)
	g.isSource = sparse.Filled(g.isSource, g.Nodes(), false)
	g.allTouched = true
	return Series{g}
}

// AddSource makes a node a source.
func (s Series) AddSource(v int32) { s.network.isSource[v] = true }

// IsSource reports whether it is one.
func (s Series) IsSource(v int32) bool { return s.network.isSource[v] }

// FlowTo sends enough from the sources to another node, which must then be made one. If a cut stops it first, it
// returns the sink's side of that too. The capacities must be finite.
func (s Series) FlowTo(sink int32, enough float64) (value float64, side []int32) {
	g := s.network
	g.source, g.sink = sink, sink
	for value < enough {
		source := g.nearestSource()
		if source < 0 {
			return value, g.queues[1]
		}
		g.touched = g.appendWayToSink(g.touched[:0], source)
		value += g.fill(g.touched)
	}
	return value, nil
}

// nearestSource searches from the sink alone. It returns -1 if no source can send more.
func (g *Network) nearestSource() int32 {
	g.begin()
	for done := 0; done < len(g.queues[1]); done++ {
		known := len(g.queues[1])
		g.scan(1, g.queues[1][done])
		for _, v := range g.queues[1][known:] {
			if g.isSource[v] {
				return v
			}
		}
	}
	return -1
}
