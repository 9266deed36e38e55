package lu

import "github.com/sepopt/sepopt/internal/sparse"

// Solution receives the result of a solve. Use one for each kind of right-hand
// side: it remembers how dense its results were, to choose the faster sweep.
type Solution struct {
	Entries []sparse.Entry
	density [2]float64 // running mean after the first and the second sweep
}

// denseShare is the density above which tracking non-zeros costs more than
// looking at every pivot.
const denseShare = 0.15

// termsPerNonZero is the number of terms that cost as much to track as one non-zero of the result.
const termsPerNonZero = 8

// Solve sets x to B⁻¹·rhs. The right-hand side is indexed by row and may repeat
// an index; x is indexed by position.
func (f *Factors) Solve(x *Solution, rhs []sparse.Entry) {
	f.half = sparse.Recycled(f.solve(x, rhs, f.reserve(f.half, len(rhs))))
}

// SolveEntering is Solve for a column that Update may bring into the basis.
func (f *Factors) SolveEntering(x *Solution, column []sparse.Entry) {
	f.spike = f.solve(x, column, f.spike)
}

// SolveTransposed sets y to B⁻ᵀ·rhs. The right-hand side is indexed by position,
// y by row.
func (f *Factors) SolveTransposed(y *Solution, rhs []sparse.Entry) {
	f.half = sparse.Recycled(f.solveTransposed(y, rhs, f.reserve(f.half, len(rhs))))
}

// SolveLeaving sets y to the row of B⁻¹ at a position that Update may replace.
func (f *Factors) SolveLeaving(y *Solution, position int32) {
	unit := [1]sparse.Entry{{Index: position, Value: 1}}
	f.eta = f.solveTransposed(y, unit[:], f.eta)
}

func (f *Factors) solve(x *Solution, rhs, half []sparse.Entry) []sparse.Entry {
	for _, e := range rhs {
		f.work.add(f.pivotOfRow[e.Index], e.Value)
	}
	half = f.sweepTwice(x, half, &f.lowerColumns, &f.upperColumns)
	x.Entries = renumber(x.Entries, f.positionOf)
	return half
}

func (f *Factors) solveTransposed(y *Solution, rhs, half []sparse.Entry) []sparse.Entry {
	for _, e := range rhs {
		f.work.add(f.pivotOfPosition[e.Index], e.Value)
	}
	half = f.sweepTwice(y, half, &f.upperRows, &f.lowerRows)
	y.Entries = renumber(y.Entries, f.rowOf)
	return half
}

// sweepTwice solves with first, D and second for the vector in f.work. It
// returns the vector as it was between D and second, in the memory of half.
func (f *Factors) sweepTwice(x *Solution, half []sparse.Entry, first, second *triangle) []sparse.Entry {
	if x.density[0] > denseShare {
		half = f.work.forwardDense(first, half[:0])
	} else {
		half = f.work.forward(first, half[:0])
	}
	x.density[0] += (first.density(half) - x.density[0]) / 8

	live := half[:0]
	for _, e := range half {
		if inverse := f.inverse[e.Index]; inverse != 0 {
			e.Value *= inverse
			live = append(live, e)
			f.work.add(e.Index, e.Value)
		}
	}

	x.Entries = f.reserve(x.Entries, len(live))
	if x.density[1] > denseShare {
		x.Entries = f.work.backwardDense(second, x.Entries[:0])
	} else {
		x.Entries = f.work.backward(second, x.Entries[:0])
	}
	x.density[1] += (second.density(x.Entries) - x.density[1]) / 8

	// The backward sweep met the updates first. The forward one is taken to
	// have spent as much on them.
	for _, e := range x.Entries {
		if int(e.Index) < f.freshPivots {
			break
		}
		f.updateWork += 2 * (int(second.Count(e.Index)) + 4)
	}
	return live
}

// density returns the work of tracking the non-zeros of a sweep with that result, for each pivot. A short result
// may have cost much: the row of a dense cut is one non-zero, and has a term for most pivots.
func (t *triangle) density(result []sparse.Entry) float64 {
	work := len(result)
	if float64(work) <= denseShare*float64(t.Len()) {
		terms := 0
		for _, e := range result {
			terms += int(t.Count(e.Index))
		}
		work += terms / termsPerNonZero
	}
	return float64(work) / float64(t.Len()+1)
}

// renumber maps the indices of entries in place, dropping those that map to -1.
func renumber(entries []sparse.Entry, to []int32) []sparse.Entry {
	kept := entries[:0]
	for _, e := range entries {
		if i := to[e.Index]; i >= 0 {
			kept = append(kept, sparse.Entry{Index: i, Value: e.Value})
		}
	}
	return kept
}
