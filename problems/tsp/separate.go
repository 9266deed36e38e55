package tsp

import (
	"context"
	"slices"

	"github.com/sepopt/sepopt/internal/mincut"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/oracle"
)

// A tour crosses every set of cities at least twice (Dantzig, Fulkerson and Johnson, 1954). With x as capacities, a
// set that breaks this is a cut lighter than 2, so a minimum cut decides whether there is one (Padberg and Rinaldi,
// 1990).

const (
	// cutTolerance is the shortfall of a cut from 2 that counts as none. Half of
	// it is still above the solvers' feasibility tolerance.
	cutTolerance = 5e-7
	// supportTolerance is the value below which an edge is rounding noise.
	supportTolerance = 1e-12
	// cutsPerTask is how many cuts a worker writes at a time.
	cutsPerTask = 64
)

// subset tags a subtour cut. Given the degree equations it has two forms:
//
//	boundary:  x(δ(S)) ≥ 2, or x(δ⁺(S)) ≥ 1 if directed,
//	inside:    -x(E(S)) ≥ 1 - |S|.
type subset struct {
	cities []int32
	inside bool
}

// Separate finds violated subtour cuts by minimum cuts in the support of x. A
// directed x is balanced at each city, so it too crosses a good cut twice.
func (m *model) Separate(ctx context.Context, x []float64) ([]oracle.Cut, error) {
	return m.cutsBelow(ctx, x, 2-cutTolerance)
}

// cutsBelow returns subtour cuts that x crosses less often than the threshold.
func (m *model) cutsBelow(ctx context.Context, x []float64, threshold float64) ([]oracle.Cut, error) {
	sets, err := m.finder.Below(ctx, m.cities, m.weighted(x), threshold)
	if err != nil {
		return nil, err
	}
	for k, set := range sets {
		sets[k] = slices.Clone(set) // a part of the finder's array would keep all of that
	}
	cuts, err := m.writeSets(ctx, sets)
	if err != nil || !m.showsRoad(cuts) {
		return cuts, err
	}
	if sets, err = m.sweptSets(ctx, x, min(threshold, 2-slightShortfall)); err != nil {
		return nil, err
	}
	swept, err := m.writeSets(ctx, sets)
	return append(swept, cuts...), err
}

// writeSets returns their cuts, which keep them.
func (m *model) writeSets(ctx context.Context, sets [][]int32) ([]oracle.Cut, error) {
	return parallel.Collect(ctx, m.workers, len(sets), cutsPerTask, func(worker, from, to int) []oracle.Cut {
		cuts := make([]oracle.Cut, 0, to-from)
		for _, set := range sets[from:to] {
			cuts = append(cuts, m.writers[worker].write(m, set))
		}
		return cuts
	})
}

// weighted returns the edges that x uses, with their values. They are valid until the next call.
func (m *model) weighted(x []float64) []mincut.Edge {
	support := slices.Grow(m.support[:0], 3*m.cities/2)
	for j, value := range x {
		if value > supportTolerance {
			support = append(support, mincut.Edge{From: m.edges[j].from, To: m.edges[j].to, Weight: value})
		}
	}
	m.support = sparse.Recycled(support)
	return support
}

// cutWriter is one worker's memory for turning sets into cuts.
type cutWriter struct {
	member           []bool // all false between uses
	boundary, inside []int
	ones, minusOnes  []float64 // shared by the cuts
}

// write returns a set's cut in the form with fewer terms. It keeps the set.
func (w *cutWriter) write(m *model, set []int32) oracle.Cut {
	if w.member == nil {
		w.member = make([]bool, m.cities)
	}
	for _, v := range set {
		w.member[v] = true
	}
	w.boundary, w.inside = w.boundary[:0], w.inside[:0]
	for _, v := range set {
		for _, i := range m.incident.At(v) {
			if w.member[i.other] {
				if v < i.other {
					w.inside = append(w.inside, int(i.variable))
				}
			} else if !m.directed || m.edges[i.variable].from == v {
				w.boundary = append(w.boundary, int(i.variable))
			}
		}
	}
	for _, v := range set {
		w.member[v] = false
	}

	tag := &subset{cities: set, inside: len(w.inside) < len(w.boundary)}
	if tag.inside {
		return oracle.Cut{
			Index: slices.Clone(w.inside),
			Coef:  repeated(&w.minusOnes, -1, len(w.inside)),
			RHS:   float64(1 - len(set)),
			Tag:   tag,
		}
	}
	cut := oracle.Cut{Index: slices.Clone(w.boundary), Coef: repeated(&w.ones, 1, len(w.boundary)), RHS: 2, Tag: tag}
	if m.directed {
		cut.RHS = 1
	}
	return cut
}

// repeated returns n copies of value, from a stock that it extends as needed.
func repeated(stock *[]float64, value float64, n int) []float64 {
	for len(*stock) < n {
		*stock = append(*stock, value)
	}
	return (*stock)[:n:n]
}
