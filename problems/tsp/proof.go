package tsp

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
)

// proof is what duals show about all tours of an undirected model: none is shorter than the bound, and
// none with an edge is shorter than the bound plus that edge's reduced cost. That holds for any duals.
type proof struct {
	model   *model
	prices  *prices
	binding *nesting
	// held has the LP's edges with their reduced costs.
	held  []candidate
	bound float64
}

// prove weakens the bound by more than rounding can have added to it and to a reduced cost.
func (m *model) prove(ctx context.Context, duals oracle.Duals) (*proof, error) {
	duals.Dropped = nil
	p := &proof{model: m}
	p.prices, p.binding = m.readDuals(duals)
	var size float64 // of all that is summed
	add := func(term float64) {
		p.bound += term
		size += math.Abs(term)
	}
	for _, dual := range duals.Values[:m.cities] {
		add(2 * dual)
	}
	for k, dual := range p.prices.cutDuals {
		add(max(dual, 0) * duals.Cuts[k].RHS)
	}
	size += 2 * (floats.Norm(p.prices.leaving, 1) + floats.Sum(p.prices.weights))

	isFixed := make([]bool, len(m.edges))
	for _, e := range m.fixed {
		isFixed[m.variable(e)] = true
	}
	list := shortlist{model: m, prices: p.prices, nesting: p.binding}
	for j, e := range m.edges {
		reduced := list.reduced(e, m.source.weight(e.from, e.to))
		p.held = append(p.held, candidate{e, reduced})
		if reduced < 0 || isFixed[j] {
			add(reduced)
		}
	}
	improving, _, err := p.absentBelow(ctx, 0, math.MaxInt)
	for _, c := range improving {
		add(c.reduced)
	}
	const epsilon = 0x1p-52
	p.bound -= 4 * epsilon * float64(len(duals.Values)+len(p.prices.sets)) * size
	return p, err
}

// absentBelow returns all absent edges whose reduced costs are below the threshold, unless they are too many.
func (p *proof) absentBelow(ctx context.Context, threshold float64, most int) (_ []candidate, all bool, _ error) {
	m := p.model
	search := m.source.searcher(newMoats(p.prices, p.binding))
	var count atomic.Int64
	found, err := parallel.Collect(ctx, m.workers, m.cities, citiesPerTask, func(_, from, to int) []candidate {
		var found []candidate
		list := shortlist{model: m, prices: p.prices, nesting: p.binding, threshold: threshold}
		list.decide = func(e edge, weight float64) {
			found = append(found, candidate{e, list.reduced(e, weight)})
			count.Add(1)
		}
		for city := from; city < to && count.Load() <= int64(most); city++ {
			list.city = int32(city)
			search(&list)
		}
		return found
	})
	return found, len(found) <= most, err
}

// survivors returns the edges that a tour of at most that length can have. If those are more than
// the given number, it leaves out the absent ones.
func (p *proof) survivors(ctx context.Context, length float64, most int) (edges []edge, all bool, err error) {
	threshold := length - p.bound
	threshold += roundingShare * math.Abs(threshold) // of a heavy edge's reduced cost
	absent, all, err := p.absentBelow(ctx, threshold, most)
	if !all {
		absent = nil
	}
	for _, c := range slices.Concat(p.held, absent) {
		if c.reduced < threshold {
			edges = append(edges, c.edge)
		}
	}
	return edges, all, err
}
