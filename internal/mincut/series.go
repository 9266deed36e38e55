package mincut

import (
	"context"

	"github.com/sepopt/sepopt/internal/maxflow"
)

// In a graph that is nearly a cycle, half of each flow goes all the way round, and where the weights are small
// fractions it does so by very many paths. A series of flows, each of which begins from the last, pays for those once.
// It finds fewer of the light cuts, as none that it reports holds another, so it only ends a search that has grown dear.

// mergeBySeries merges each component of the network into one group.
func (f *Finder) mergeBySeries(ctx context.Context) error {
	series := f.network.flows.NewSeries()
	for first := range int32(len(f.network.leaders)) {
		if series.IsSource(first) {
			continue
		}
		// The sinks come depth first, so that each is near the last.
		for sinks := f.absorb(nil, series, first, []int32{first}); len(sinks) > 0; {
			sink := sinks[len(sinks)-1]
			sinks = sinks[:len(sinks)-1]
			if series.IsSource(sink) {
				continue
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			flow, side := series.FlowTo(sink, f.threshold)
			if side == nil {
				side = []int32{sink}
			} else {
				f.report(f.mergeNodes(side), flow)
			}
			sinks = f.absorb(sinks, series, first, side)
		}
	}
	return nil
}

// absorb makes nodes sources, and merges them with the first. It appends their neighbours to the sinks.
func (f *Finder) absorb(sinks []int32, series maxflow.Series, first int32, nodes []int32) []int32 {
	for _, node := range nodes {
		series.AddSource(node)
		f.mergeNodes([]int32{first, node})
		for head := range f.network.flows.Leaving(node) {
			sinks = append(sinks, head)
		}
	}
	return sinks
}
