package tsp

import (
	"cmp"
	"context"
	"slices"

	"github.com/sepopt/sepopt/graphs"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/tsp/internal/combs"
)

// Combs (Chvátal, 1973; Grötschel and Padberg, 1979) close most of the gap that subtour cuts leave. Package combs
// finds them as sets of cities, and this file writes them on the LP's edges. Subtracting degree equations keeps a
// cut's meaning, and can take away most of its terms.

// comb tags the cut of a comb or a star.
type comb struct {
	combs.Inequality
	shifting
}

// shifting has the degree equations that have been subtracted from a cut to make it sparse.
type shifting struct {
	// shifted are the cities of those equations, in order, and shifts their multiples.
	shifted, shifts []int32
}

func (s *shifting) shift(city int32) int32 {
	if k, found := slices.BinarySearch(s.shifted, city); found {
		return s.shifts[k]
	}
	return 0
}

// grossThreshold is the weight below which cuts are found in next to no time. At a point of whole numbers,
// those are all the violated ones. So where combs are sought, the other subtour cuts can wait for them
// and share their LPs.
const grossThreshold = 0.5

// tighten returns the subtour cuts and the combs that x violates.
func (m *model) tighten(
	ctx context.Context,
	x []float64,
	binding []oracle.Cut,
	effort combs.Effort,
) ([]oracle.Cut, error) {
	var cuts [2][]oracle.Cut
	var errs [2]error
	err := parallel.For(ctx, effort.Workers, len(cuts), func(_, task int) {
		if task == 0 {
			cuts[task], errs[task] = m.cutsBelow(ctx, x, 2-slightShortfall)
		} else {
			cuts[task], errs[task] = m.findCombs(ctx, x, binding, effort)
		}
	})
	return append(cuts[0], cuts[1]...), cmp.Or(err, errs[0], errs[1])
}

// slightShortfall is that of a subtour cut which is not worth its row in a search.
const slightShortfall = 1e-3

// supportOf returns the edges that x uses.
func (m *model) supportOf(x []float64) []graphs.Edge {
	const noise = 1e-7
	var support []graphs.Edge
	for j, value := range x {
		if value > noise {
			e := m.edges[j]
			support = append(support, graphs.Edge{From: int(e.from), To: int(e.to), Weight: min(value, 1)})
		}
	}
	return support
}

// findCombs returns the cuts of combs that x violates. It does not change the model.
func (m *model) findCombs(
	ctx context.Context,
	x []float64,
	binding []oracle.Cut,
	effort combs.Effort,
) ([]oracle.Cut, error) {
	var seeds []combs.Inequality
	for _, cut := range binding {
		if c, isComb := cut.Tag.(*comb); isComb {
			seeds = append(seeds, c.Inequality)
		}
	}
	found, err := combs.Separate(ctx, m.cities, m.supportOf(x), seeds, effort)
	if err != nil || len(found) == 0 {
		return nil, err
	}
	w := m.newCombWriter()
	cuts := make([]oracle.Cut, len(found))
	for k, c := range found {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		cuts[k] = w.write(c)
	}
	return cuts, nil
}

// combWriter turns combs into cuts on a model's edges. Its arrays are all zero between uses.
type combWriter struct {
	*model
	member    []bool            // by city
	crossings []combs.Crossings // by variable
	coef      []int32           // likewise
	touched   []int32           // the variables that may have a coefficient, with repeats
}

func (m *model) newCombWriter() *combWriter {
	return &combWriter{
		model: m, member: make([]bool, m.cities),
		crossings: make([]combs.Crossings, len(m.edges)), coef: make([]int32, len(m.edges)),
	}
}

func (w *combWriter) write(c combs.Inequality) oracle.Cut {
	w.touched = w.touched[:0]
	for set, role := range c.Sets {
		w.countCrossings(set, role)
	}
	for _, j := range w.touched {
		w.coef[j], w.crossings[j] = w.crossings[j].Coefficient(), combs.Crossings{}
	}
	cut, shifts := w.takeCut(c.RHS())
	cut.Tag = &comb{c, shifts}
	return cut
}

// takeCut returns the sparse form of the coefficients, and clears those.
func (w *combWriter) takeCut(rhs float64) (cut oracle.Cut, s shifting) {
	var ends []int32
	for _, j := range w.touched {
		ends = append(ends, w.edges[j].from, w.edges[j].to)
	}
	slices.Sort(ends)
	cut.RHS = rhs
	for _, city := range slices.Compact(ends) {
		if shift := w.sparsifyAt(city); shift != 0 {
			s.shifted, s.shifts = append(s.shifted, city), append(s.shifts, shift)
			cut.RHS -= 2 * float64(shift)
		}
	}
	for _, j := range w.touched {
		if w.coef[j] != 0 {
			cut.Index, cut.Coef = append(cut.Index, int(j)), append(cut.Coef, float64(w.coef[j]))
			w.coef[j] = 0
		}
	}
	return cut, s
}

func (w *combWriter) countCrossings(set []int32, role combs.Role) {
	for _, v := range set {
		w.member[v] = true
	}
	for _, v := range set {
		for _, i := range w.incident.At(v) {
			if w.member[i.other] {
				continue
			}
			if w.crossings[i.variable] == (combs.Crossings{}) {
				w.touched = append(w.touched, i.variable)
			}
			w.crossings[i.variable][role]++
		}
	}
	for _, v := range set {
		w.member[v] = false
	}
}

// sparsifyAt subtracts the commonest small coefficient at a city from all its edges, and returns that.
func (w *combWriter) sparsifyAt(city int32) int32 {
	var counts [8]int
	for _, i := range w.incident.At(city) {
		if c := w.coef[i.variable]; c >= 0 && int(c) < len(counts) {
			counts[c]++
		}
	}
	shift := int32(slices.Index(counts[:], slices.Max(counts[:])))
	if shift == 0 {
		return 0
	}
	for _, i := range w.incident.At(city) {
		w.coef[i.variable] -= shift
		w.touched = append(w.touched, i.variable)
	}
	return shift
}
