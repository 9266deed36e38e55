package tsp

import (
	"context"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/mincut"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
)

// roundingShare is far more than the share of the duals' size by which a reduced
// cost in floats can be wrong.
const roundingShare = 1e-10

// SeparateExact is Separate on the point scaled to integers.
func (m *model) SeparateExact(ctx context.Context, x []*big.Rat) ([]oracle.Cut, error) {
	m.support = m.support[:0]
	var values []*big.Rat
	for j, value := range x {
		if value.Sign() > 0 {
			m.support = append(m.support, mincut.Edge{From: m.edges[j].from, To: m.edges[j].to})
			values = append(values, value)
		}
	}
	weights, unit := exact.Scaled(values)
	sets, err := m.finder.BelowExactly(ctx, m.cities, m.support, weights, exact.FromBig(unit.Lsh(unit, 1)))
	var cuts []oracle.Cut
	for _, set := range sets {
		cuts = append(cuts, m.writers[0].write(m, set))
	}
	return cuts, err
}

// PriceExact lets floats rule out the edges that are clearly too dear, and decides
// on the others exactly.
func (m *model) PriceExact(ctx context.Context, duals oracle.Duals, values []*big.Rat) (oracle.Pricing, error) {
	p, binding := m.readDuals(duals)
	moats := newMoats(p, binding)
	margin := duals.Tolerance + roundingShare*(floats.Norm(duals.Values, math.Inf(1))+slices.Max(moats.depth))
	search := m.source.searcher(moats)
	scaled, unit := exact.Scaled(values)
	priced := slices.Clone(duals.Cuts)
	for k, dual := range values[len(values)-len(priced):] {
		if dual.Sign() == 0 { // its entries do not matter
			priced[k] = oracle.Cut{}
		}
	}
	writer := m.newColumnWriter(priced)
	found, err := parallel.Collect(ctx, m.workers, m.cities, citiesPerTask, func(_, from, to int) (found []candidate) {
		var t exact.Arithmetic
		var lookup combLookup
		list := shortlist{model: m, prices: p, nesting: binding, threshold: margin}
		list.decide = func(e edge, weight float64) {
			var price exact.Int
			writer.visit(e, &lookup, func(row int, coef float64) {
				t.AddProduct(&price, scaled[row], exact.NewInt(int64(coef)))
			})
			cost := m.reading.Number(duals.CostWeight * weight).Rat()
			if t.CrossSign(exact.FromBig(cost.Num()), exact.FromBig(unit), price, exact.FromBig(cost.Denom())) < 0 {
				found = append(found, candidate{edge: e})
			}
		}
		for city := from; city < to && ctx.Err() == nil; city++ {
			list.city = int32(city)
			search(&list)
		}
		return found
	})
	if err != nil || len(found) == 0 {
		return oracle.Pricing{}, err
	}
	return oracle.Pricing{Columns: m.addColumns(found, duals.Cuts)}, nil
}
