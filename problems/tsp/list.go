package tsp

import (
	"context"
	"sync/atomic"

	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
)

// A tree on listed edges is faster than one that prices them, unless they are more than mostListed, or have
// more than mostEntries in the cuts: ties among stacked cities leave so many that one LP takes seconds to load.
const mostListed, mostEntries = 2_000_000, 5_000_000

// list returns the columns of all absent edges whose reduced costs are below the gap, unless they are too many.
// It then forgets the edges that have been eliminated.
func (m *model) list(ctx context.Context, duals oracle.Duals, gap float64, most int) ([]oracle.Column, bool, error) {
	eliminated := duals.Dropped
	duals.Dropped = nil
	p, binding := m.readDuals(duals)
	search, writer := m.source.searcher(newMoats(p, binding)), m.newColumnWriter(duals.Cuts)
	var edges, entries atomic.Int64
	fit := func() bool { return edges.Load() <= int64(most) && entries.Load() <= mostEntries }
	found, err := parallel.Collect(ctx, m.workers, m.cities, citiesPerTask, func(_, from, to int) (found []candidate) {
		var lookup combLookup
		list := shortlist{model: m, prices: p, nesting: binding, threshold: gap}
		list.decide = func(e edge, _ float64) {
			var count int64
			writer.visit(e, &lookup, func(int, float64) { count++ })
			found = append(found, candidate{edge: e})
			edges.Add(1)
			entries.Add(count)
		}
		for city := from; city < to && fit() && ctx.Err() == nil; city++ {
			list.city = int32(city)
			search(&list)
		}
		return found
	})
	if err != nil || !fit() {
		return nil, false, err
	}
	for _, variable := range eliminated {
		m.unlink(variable)
	}
	return m.addColumns(found, duals.Cuts), true, nil
}
