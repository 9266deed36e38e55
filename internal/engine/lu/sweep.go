package lu

import (
	"math"
	"math/bits"

	"github.com/sepopt/sepopt/internal/sparse"
)

// accumulator is a dense vector with a two-level bit set of its non-zeros. The
// set yields them in pivot order without a symbolic pass, so a value that
// cancels, as most do in a basis of ±1 entries, is not followed any further.
// Every sweep leaves the accumulator zero.
type accumulator struct {
	values []float64
	words  []uint64 // bit i: values[i] may be non-zero
	groups []uint64 // bit w: words[w] may be non-zero
	// bands has bit b, modulo 64, if one of the groups from 64·b on may be. Only a huge basis has more than one.
	bands uint64
}

func (a *accumulator) resize(n int) {
	a.values = sparse.Filled(a.values, n, 0)
	a.words = sparse.Filled(a.words, n>>6+1, 0)
	a.groups = sparse.Filled(a.groups, n>>12+1, 0)
	a.bands = 0
}

func (a *accumulator) add(index int32, v float64) {
	i := uint32(index)
	a.values[i] += v
	a.words[i>>6] |= 1 << (i & 63)
	a.groups[i>>12] |= 1 << (i >> 6 & 63)
	a.bands |= 1 << (i >> 18 & 63)
}

// nextGroup returns the first group from g upwards that is not empty, or one beyond the last.
func (a *accumulator) nextGroup(g int) int {
	for g < len(a.groups) && a.groups[g] == 0 {
		if a.bands>>(g>>6&63)&1 == 0 {
			g |= 63
		}
		g++
	}
	return g
}

// previousGroup is nextGroup downwards.
func (a *accumulator) previousGroup(g int) int {
	for g >= 0 && a.groups[g] == 0 {
		if a.bands>>(g>>6&63)&1 == 0 {
			g &^= 63
		}
		g--
	}
	return g
}

// forward solves with a unit triangle whose list k names only pivots after k,
// and appends the non-zeros of the result to out in rising order.
func (a *accumulator) forward(t *triangle, out []sparse.Entry) []sparse.Entry {
	for g := a.nextGroup(0); g < len(a.groups); g = a.nextGroup(g + 1) {
		for a.groups[g] != 0 {
			w := g<<6 + bits.TrailingZeros64(a.groups[g])
			for word := &a.words[w]; *word != 0; {
				k := int32(w<<6 + bits.TrailingZeros64(*word))
				*word &= *word - 1
				v := a.values[k]
				a.values[k] = 0
				if math.Abs(v) > dropTolerance {
					out = append(out, sparse.Entry{Index: k, Value: v})
					for _, e := range t.At(k) {
						a.add(e.Index, -v*e.Value)
					}
				}
			}
			a.groups[g] &^= 1 << (w & 63)
		}
	}
	a.bands = 0
	return out
}

// backward is forward for a triangle whose list k names only pivots before k.
func (a *accumulator) backward(t *triangle, out []sparse.Entry) []sparse.Entry {
	for g := a.previousGroup(len(a.groups) - 1); g >= 0; g = a.previousGroup(g - 1) {
		for a.groups[g] != 0 {
			w := g<<6 + bits.Len64(a.groups[g]) - 1
			for word := &a.words[w]; *word != 0; {
				k := int32(w<<6 + bits.Len64(*word) - 1)
				*word &^= 1 << (k & 63)
				v := a.values[k]
				a.values[k] = 0
				if math.Abs(v) > dropTolerance {
					out = append(out, sparse.Entry{Index: k, Value: v})
					for _, e := range t.At(k) {
						a.add(e.Index, -v*e.Value)
					}
				}
			}
			a.groups[g] &^= 1 << (w & 63)
		}
	}
	a.bands = 0
	return out
}

// forwardDense is forward without the bit set.
func (a *accumulator) forwardDense(t *triangle, out []sparse.Entry) []sparse.Entry {
	return a.sweepDense(t, out, 0, int32(t.Len()), 1)
}

// backwardDense is backward without the bit set.
func (a *accumulator) backwardDense(t *triangle, out []sparse.Entry) []sparse.Entry {
	return a.sweepDense(t, out, int32(t.Len())-1, -1, -1)
}

func (a *accumulator) sweepDense(t *triangle, out []sparse.Entry, from, to, step int32) []sparse.Entry {
	values := a.values
	for k := from; k != to; k += step {
		if v := values[k]; math.Abs(v) > dropTolerance {
			out = append(out, sparse.Entry{Index: k, Value: v})
			list := t.At(k)
			if len(list) >= longList && t.Len() <= sparse.Huge {
				t.makeRuns()
				t.subtractLong(values, k, v)
				continue
			}
			for _, e := range list {
				values[e.Index] -= v * e.Value
			}
		}
	}
	clear(values[:t.Len()])
	clear(a.words)
	clear(a.groups)
	a.bands = 0
	return out
}
