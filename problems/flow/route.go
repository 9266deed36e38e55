package flow

import (
	"context"

	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/internal/shortest"
)

// visitor is given a positive demand, and the paths from its origin.
type visitor func(demand int, paths shortest.Finder, target int32)

// route finds the paths from each origin under the lengths, on all workers. Visits for different
// demands may overlap.
func (in *instance) route(ctx context.Context, lengths []float64, visit visitor) error {
	return in.routeFrom(ctx, in.origins, lengths, visit)
}

func (in *instance) routeFrom(ctx context.Context, origins []origin, lengths []float64, visit visitor) error {
	const linksPerWorker = 4000 // less work than this does not pay for a goroutine
	workers := min(parallel.Workers(in.settings.Threads), 1+len(origins)*len(in.Arcs)/linksPerWorker)
	if in.finders == nil {
		in.chooseFinders(ctx)
	}
	if in.hierarchy == nil {
		in.graph.SetLengths(lengths)
	} else if err := in.hierarchy.SetLengths(ctx, lengths, nodesOf(origins), workers); err != nil {
		return err
	}
	return parallel.For(ctx, workers, len(origins), func(worker, task int) {
		paths, o := in.finder(worker), &origins[task]
		paths.Run(o.node, o.targets)
		for k, demand := range o.demands {
			visit(demand, paths, o.targets[k])
		}
	})
}

func nodesOf(origins []origin) []int32 {
	return convert(origins, func(o origin) int32 { return o.node })
}

// chooseFinders builds a hierarchy if that is faster than a search from each origin.
func (in *instance) chooseFinders(ctx context.Context) {
	// A search takes about searchCost of a hierarchy's operations for each arc.
	const leastOrigins, searchCost = 32, 3
	in.finders = make([]shortest.Finder, parallel.Workers(in.settings.Threads))
	if len(in.origins) < leastOrigins {
		return
	}
	var targets []int32
	for _, o := range in.origins {
		targets = append(targets, o.targets...)
	}
	operations := searchCost * len(in.origins) * len(in.Arcs)
	in.hierarchy = shortest.NewHierarchy(ctx, in.graph, nodesOf(in.origins), targets, operations)
}

func (in *instance) finder(worker int) shortest.Finder {
	switch {
	case in.finders[worker] != nil:
	case in.hierarchy != nil:
		in.finders[worker] = in.hierarchy.NewFinder()
	default:
		in.finders[worker] = in.graph.NewSearch()
	}
	return in.finders[worker]
}

// distances returns each demand's distance under the lengths; 0 for a zero demand.
func (in *instance) distances(ctx context.Context, lengths []float64) ([]float64, error) {
	distances := make([]float64, len(in.Demands))
	err := in.route(
		ctx,
		lengths,
		func(k int, paths shortest.Finder, target int32) { distances[k] = paths.Distance(target) },
	)
	return distances, err
}
