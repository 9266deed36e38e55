package tsp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A tour enters and leaves each place, so half of a place's lightest edge out counts twice towards a bound. That radius
// is a city's dual, or a moat around several cities. It is taken from the held edges, on which it is feasible, and a
// pricing pass tells what the others could gain. A lone city holds its lightest edge. The cities of a place may hold
// only each other, so there the edges that a pass finds shrink the radii for the next.

// mostNearestPasses limits those passes.
const mostNearestPasses = 8

// boundByNearest returns a weak bound that needs no LP, or NaN.
func (m *model) boundByNearest(ctx context.Context) float64 {
	const rounding = 1e-9 // far more than that of the sums
	radii := slices.Repeat([]float64{math.Inf(1)}, m.placeCount())
	for _, e := range m.edges {
		m.shrinkRadii(radii, e)
	}
	best := math.NaN()
	if math.IsInf(slices.Max(radii), 1) {
		return best
	}
	for range mostNearestPasses {
		p := m.pricesOfRadii(radii)
		improving, err := m.bestAbsent(ctx, p, newNesting(m.cities, p.sets), 0)
		if err != nil {
			break
		}
		gain := mostGain(improving)
		size := floats.Norm(p.leaving, 1) + floats.Sum(p.weights) + gain
		bound := 2*(floats.Sum(p.leaving)+floats.Sum(p.weights)) - gain - rounding*size
		if !(bound < best) {
			best = bound
		}
		if m.places == nil || len(improving) == 0 {
			break
		}
		for _, c := range improving {
			m.shrinkRadii(radii, c.edge)
		}
	}
	return best
}

// shrinkRadii limits those of an edge's places to half its weight, unless it stays in one.
func (m *model) shrinkRadii(radii []float64, e edge) {
	ends := m.places.between(e)
	if ends[0] == ends[1] {
		return
	}
	for _, place := range ends {
		radii[place] = min(radii[place], m.source.weight(e.from, e.to)/2)
	}
}

// pricesOfRadii takes them by place. A moat cannot be negative, so such a radius goes to each of the cities.
func (m *model) pricesOfRadii(radii []float64) *prices {
	if m.places == nil {
		return m.newPrices(radii, 1)
	}
	p := m.newPrices(make([]float64, m.cities), 1)
	for place, cities := range m.places.cities {
		if len(cities) > 1 && radii[place] > 0 {
			p.addCut(&subset{cities: cities}, radii[place], false)
		} else {
			p.shift(cities, radii[place], 0)
		}
	}
	return p
}
