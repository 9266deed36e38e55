package flow

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/shortest"
	"github.com/sepopt/sepopt/oracle"
)

// tieShare is the length, relative to the pricing tolerance and to a path's hops,
// that breaks ties. It is too small to hide an improving path.
const tieShare = 1.0 / 4096

// The box around the hints starts at firstBox times a typical one. It grows by
// boxGrowth when there is at most one offer for boxYield priced arcs, and is gone at widestBox.
const (
	firstBox, widestBox = 0.01, 10
	boxGrowth, boxYield = 4, 8
)

// offer is the shortest path of a demand that no held path matches.
type offer struct {
	demand int
	path   path
	gain   float64 // of moving all of the demand there
}

func totalGain(offers []offer) (gain float64) {
	for _, o := range offers {
		gain += o.gain
	}
	return gain
}

// bestFirst sorts the offers by their gain, and returns them.
func bestFirst(offers []offer) []offer {
	slices.SortStableFunc(offers, func(a, b offer) int { return cmp.Compare(b.gain, a.gain) })
	return offers
}

// Price finds each demand's shortest path under the costs and the capacity
// duals. Those paths give the Lagrangian bound, and the best become columns.
func (m *master) Price(ctx context.Context, duals oracle.Duals) (oracle.Pricing, error) {
	for _, variable := range duals.Dropped {
		d := m.detours[variable-m.listed]
		m.byDemand[d.demand] = slices.DeleteFunc(m.byDemand[d.demand], func(other *detour) bool { return other == d })
	}
	prices := make([]float64, len(m.Arcs))
	arcRows := make([]int, len(m.Arcs))
	demandRows := make([]int, len(m.Demands)) // 1 + the row, or 0
	for row, a := range m.priced {
		prices[a] = max(m.hints[a]+duals.Values[row], 0)
		arcRows[a] = row + 1
	}
	for k, cut := range duals.Cuts {
		row := len(m.priced) + k
		switch tag := cut.Tag.(type) {
		case capacityRow:
			prices[tag], arcRows[tag] = max(duals.Values[row], 0), row+1
		case demandRow:
			demandRows[tag] = row + 1
		}
	}
	offers, complete, err := m.findStableOffers(ctx, prices, max(duals.Tolerance, 2*m.noise))
	if err != nil {
		return oracle.Pricing{}, err
	}

	var pricing oracle.Pricing
	if complete {
		pricing.Gain = totalGain(offers)
	}
	marks := make([]bool, len(m.Arcs))
	for _, o := range bestFirst(offers)[:min(len(offers), len(m.Arcs)/2+100)] {
		pricing.Columns = append(pricing.Columns, m.column(m.addDetour(o.demand, o.path, marks), arcRows, demandRows))
		if demandRows[o.demand] == 0 && len(m.byDemand[o.demand]) > 1 {
			pricing.Cuts = append(pricing.Cuts, m.demandCut(o.demand))
		}
	}
	return pricing, nil
}

// findStableOffers looks for paths at the prices held within a box around the
// hints. The master's own prices swing far wherever it lacks a few paths, and the
// shortest paths at those are of no lasting use. The box widens when it yields
// little. complete tells that it held nothing back.
func (m *master) findStableOffers(
	ctx context.Context,
	prices []float64,
	tolerance float64,
) (offers []offer, complete bool, err error) {
	for {
		width := m.box * typical(m.hints)
		stable := slices.Clone(prices)
		for a, hint := range m.hints {
			if m.box < widestBox {
				stable[a] = max(hint-width, min(prices[a], hint+width))
			}
		}
		offers, err = m.findOffers(ctx, prices, stable, tolerance)
		complete = slices.Equal(stable, prices)
		if len(offers) <= len(m.priced)/boxYield {
			m.box *= boxGrowth
		}
		if err != nil || complete || len(offers) > 0 {
			return offers, complete, err
		}
	}
}

// findOffers returns the shortest paths at the stable prices that improve at the
// true ones. It keeps the stable prices if they prove the best bound so far.
func (m *master) findOffers(ctx context.Context, prices, stable []float64, tolerance float64) ([]offer, error) {
	lengths, guided := m.lengths(prices), m.lengths(stable)
	tie := tieShare * min(tolerance, flowTolerance*typical(m.folded))
	for a, crowding := range m.crowding() {
		guided[a] += tie * crowding
	}
	offers := make([]offer, len(m.Demands))
	distances := make([]float64, len(m.Demands))
	err := m.route(ctx, guided, func(k int, s *shortest.Search, target int32) {
		distances[k] = s.Distance(target)
		held := m.length(m.keys[k], lengths)
		for _, d := range m.byDemand[k] {
			held = min(held, m.length(d.path, lengths))
		}
		var best path
		if m.goal != Max || distances[k] < 1 {
			var arcs [128]int32
			found := s.AppendPath(arcs[:0], target)
			if m.length(found, lengths) >= held-tolerance {
				return
			}
			best = append(path{}, found...)
		}
		if gain := held - m.length(best, lengths); gain > tolerance {
			offers[k] = offer{k, best, gain * m.volumes[k]}
		}
	})
	if err != nil {
		return nil, err
	}
	offers = slices.DeleteFunc(offers, func(o offer) bool { return o.gain == 0 })
	bound := m.bound(stable, distances)
	if m.goal != MinCost {
		bound = -bound
	}
	final := len(offers) == 0 && slices.Equal(stable, prices)
	if bound >= m.bestBound || final {
		m.bestBound, m.bestPrices, m.bestDistances = bound, stable, distances
		for k, distance := range distances { // less all that breaking ties may have added
			distances[k] = max(distance-2*tie*float64(len(m.Nodes)), 0)
		}
	}
	return offers, nil
}

// crowding rates each arc from near 0, if it is empty, to 1, if it is full. Most
// prices are 0, and of equally short paths the least crowded helps most.
func (m *master) crowding() []float64 {
	crowding, full := make([]float64, len(m.Arcs)), 1.0
	for a, load := range m.loads {
		if m.limited(a) {
			crowding[a] = max(load, 0) / m.room[a]
		}
	}
	if m.goal == Concurrent {
		full = max(slices.Max(crowding), math.SmallestNonzeroFloat64)
	}
	for a, share := range crowding {
		share = min(share/full, 1)
		share *= share
		share *= share
		crowding[a] = 0.02 + share*share
	}
	return crowding
}

// column returns a detour's column, given 1 + the row of each arc and demand.
func (m *master) column(d *detour, arcRows, demandRows []int) oracle.Column {
	c := oracle.Column{
		Cost:  m.length(d.path, m.folded) - m.length(m.keys[d.demand], m.folded),
		Upper: m.volumes[d.demand],
	}
	if math.Abs(c.Cost) < m.noise {
		c.Cost = 0
	}
	add := func(row int, coef float64) {
		if row > 0 {
			c.Index = append(c.Index, row-1)
			c.Coef = append(c.Coef, coef)
		}
	}
	d.entries(func(a int32, coef float64) { add(arcRows[a], coef) })
	add(demandRows[d.demand], -1)
	return c
}
