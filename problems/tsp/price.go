package tsp

import (
	"context"

	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
)

const (
	// edgesPerCity is the most new edges that a city gets in one pricing pass.
	// The bound on the gain needs at least 2.
	edgesPerCity = 3
	// citiesPerTask is how many cities a worker searches from at a time.
	citiesPerTask = 256
)

// prices are the duals with every cut rewritten, by the degree equations, as a
// bound on all edges that cross it in either direction. The reduced cost of the
// edge from u to v is then
//
//	costWeight·c(u, v) - leaving[u] - entering[v] - Σ weights[S],
//
// summed over the sets that hold just one of u and v.
type prices struct {
	costWeight        float64
	leaving, entering []float64 // the same slice unless directed
	sets              [][]int32
	weights           []float64 // positive
}

func (m *model) newPrices(rowDuals []float64, costWeight float64) *prices {
	duals := append([]float64(nil), rowDuals...)
	return &prices{costWeight: costWeight, leaving: duals[:m.cities], entering: duals[m.entryRows():]}
}

// addCut adds a cut's dual, by -x(E(S)) = ½·x(δ(S)) - ½·Σ degree(v) and, for
// directed cuts, x(δ⁺(S)) = ½·x(δ(S)) + ½·Σ (out(v) - in(v)).
func (p *prices) addCut(s *subset, dual float64, directed bool) {
	if s.inside || directed {
		dual /= 2
	}
	p.sets = append(p.sets, s.cities)
	p.weights = append(p.weights, dual)
	switch {
	case !s.inside && directed:
		p.shift(s.cities, dual, -dual)
	case directed:
		p.shift(s.cities, -dual, -dual)
	case s.inside:
		p.shift(s.cities, -dual, 0)
	}
}

func (p *prices) shift(cities []int32, leaving, entering float64) {
	for _, v := range cities {
		p.leaving[v] += leaving
		p.entering[v] += entering
	}
}

// candidate is an absent edge that improves.
type candidate struct {
	edge
	reduced float64
}

// shortlist collects the best absent edges that one city owns.
type shortlist struct {
	model   *model
	prices  *prices
	nesting *nesting
	city    int32
	// threshold is the reduced cost that an edge must be below to get in.
	threshold float64
	best      [edgesPerCity]candidate
	count     int
	// decide, if not nil, gets every edge below the threshold, and the list stays empty.
	decide func(e edge, weight float64)
}

// offer considers the edge to another city.
func (s *shortlist) offer(to int32, weight float64) {
	p, e := s.prices, edge{s.city, to}
	reduced := p.costWeight*weight - p.leaving[e.from] - p.entering[to] - s.nesting.crossingWeight(
		e.from,
		to,
		p.weights,
	)
	if !(reduced < s.threshold) || s.model.variable(e) >= 0 {
		return
	}
	if s.decide != nil {
		s.decide(e, weight)
		return
	}
	s.count = min(s.count+1, edgesPerCity)
	place := s.count - 1
	for ; place > 0 && reduced < s.best[place-1].reduced; place-- {
		s.best[place] = s.best[place-1]
	}
	s.best[place] = candidate{e, reduced}
	if s.count == edgesPerCity {
		s.threshold = s.best[edgesPerCity-1].reduced
	}
}

// Price looks at every edge of the instance, explicitly or through bounds. An
// edge is owned by its first city. As a city has at most two units of edges, its
// two best limit what all that it owns can gain.
func (m *model) Price(ctx context.Context, duals oracle.Duals) (oracle.Pricing, error) {
	p, binding := m.readDuals(duals)
	search := m.source.searcher(newMoats(p, binding))
	found, err := parallel.Collect(ctx, m.workers, m.cities, citiesPerTask, func(_, from, to int) []candidate {
		var found []candidate
		list := shortlist{model: m, prices: p, nesting: binding}
		for city := from; city < to; city++ {
			list.city, list.threshold, list.count = int32(city), -duals.Tolerance, 0
			search(&list)
			found = append(found, list.best[:list.count]...)
		}
		return found
	})
	if err != nil || len(found) == 0 {
		return oracle.Pricing{}, err
	}
	pricing := oracle.Pricing{Columns: m.addColumns(found, duals.Cuts)}
	for k, c := range found {
		if k < 2 || found[k-2].from != c.from {
			pricing.Gain -= c.reduced
		}
	}
	return pricing, nil
}

// readDuals forgets the dropped edges, and returns the prices with the nesting of their sets.
func (m *model) readDuals(duals oracle.Duals) (*prices, *nesting) {
	for _, variable := range duals.Dropped {
		m.unlink(variable)
	}
	firstCut := m.cities + m.entryRows()
	p := m.newPrices(duals.Values[:firstCut], duals.CostWeight)
	for k, dual := range duals.Values[firstCut:] {
		if dual > 0 {
			p.addCut(subsetOf(duals.Cuts[k]), dual, m.directed)
		}
	}
	return p, newNesting(m.cities, p.sets)
}

// coefficient returns an edge's entry in a cut, given which of its ends the set holds.
func (m *model) coefficient(s *subset, hasFrom, hasTo bool) float64 {
	leaves := hasFrom && !hasTo
	enters := hasTo && !hasFrom
	switch {
	case s.inside && hasFrom && hasTo:
		return -1
	case !s.inside && leaves, !s.inside && enters && !m.directed:
		return 1
	}
	return 0
}

func subsetOf(cut oracle.Cut) *subset {
	s, _ := cut.Tag.(*subset) // every cut is the model's own
	return s
}

// addColumns makes variables of the edges, and returns their columns.
func (m *model) addColumns(edges []candidate, cuts []oracle.Cut) []oracle.Column {
	sets := make([][]int32, len(cuts))
	for k, cut := range cuts {
		sets[k] = subsetOf(cut).cities
	}
	held := newNesting(m.cities, sets)
	firstCut := m.cities + m.entryRows()
	columns := make([]oracle.Column, len(edges))
	var index []int
	var coef []float64
	for k, e := range edges {
		start := len(index)
		index = append(index, int(e.from), m.entryRows()+int(e.to))
		coef = append(coef, 1, 1)
		held.visit(e.from, e.to, func(set int32, hasFrom, hasTo bool) {
			if c := m.coefficient(subsetOf(cuts[set]), hasFrom, hasTo); c != 0 {
				index = append(index, firstCut+int(set))
				coef = append(coef, c)
			}
		})
		columns[k] = oracle.Column{
			Cost:  m.source.weight(e.from, e.to),
			Upper: 1,
			Index: index[start:],
			Coef:  coef[start:],
		}
		m.edges = append(m.edges, e.edge)
		m.link(len(m.edges) - 1)
	}
	return columns
}

// moats bound reduced costs from below without a walk over the sets. Charging
// each end of an edge for all of its sets overcharges twice for those that hold
// both, among which are the sets above their meeting point in the nesting:
//
//	reduced(u, v) ≥ costWeight·c(u, v) - outer[u] - inner[v] + 2·depth[meet(u, v)].
type moats struct {
	*nesting
	costWeight   float64
	outer, inner []float64 // by city: its leaving or entering price plus its depth
	depth        []float64 // by node: the total weight of the sets on its path
}

func newMoats(p *prices, t *nesting) *moats {
	n := len(t.nodeOf)
	m := &moats{t, p.costWeight, make([]float64, n), make([]float64, n), make([]float64, len(t.nodes))}
	for k := 1; k < len(t.nodes); k++ {
		m.depth[k] = m.depth[t.nodes[k].parent] + p.weights[t.nodes[k].set]
	}
	for v, node := range t.nodeOf {
		m.outer[v] = p.leaving[v] + m.depth[node]
		m.inner[v] = p.entering[v] + m.depth[node]
	}
	return m
}
