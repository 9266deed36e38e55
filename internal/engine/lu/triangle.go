package lu

import (
	"slices"

	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/internal/sparse"
)

// A list of at least longList entries, which fill the share 1/sparsestRun of their range, is also
// held as a dense run. A vector kernel then does it several times as fast, zeros and all.
const longList, sparsestRun = 24, 5

// triangle is a triangular factor, by rows or by columns.
type triangle struct {
	sparse.Matrix
	runs   []run // of the first lists
	values []float64
}

// run holds the first entries of a list. Those that updates append stay sparse.
type run struct {
	entries, firstIndex int32
	from, to            int32 // in values
}

// forgetRuns must follow any change but an append.
func (t *triangle) forgetRuns() { t.runs, t.values = t.runs[:0], t.values[:0] }

// clear empties a list.
func (t *triangle) clear(k int32) {
	t.Truncate(k, 0)
	if int(k) < len(t.runs) {
		t.runs[k] = run{}
	}
}

// makeRuns covers the lists that are new since the last call.
func (t *triangle) makeRuns() {
	t.runs = slices.Grow(t.runs, t.Len()-len(t.runs))
	for k := int32(len(t.runs)); k < int32(t.Len()); k++ {
		t.runs = append(t.runs, t.makeRun(t.At(k)))
	}
}

func (t *triangle) makeRun(list []sparse.Entry) run {
	if len(list) < longList {
		return run{}
	}
	first, last := list[0].Index, list[0].Index
	for _, e := range list {
		first, last = min(first, e.Index), max(last, e.Index)
	}
	span := int(last-first) + 1
	if span > sparsestRun*len(list) {
		return run{}
	}
	from := len(t.values)
	t.values = sparse.Resize(t.values, from+span)
	dense := t.values[from:]
	clear(dense)
	for _, e := range list {
		dense[e.Index-first] = e.Value
	}
	return run{int32(len(list)), first, int32(from), int32(from + span)}
}

// subtractLong takes a multiple of list k, which is long, from a dense vector.
func (t *triangle) subtractLong(values []float64, k int32, multiple float64) {
	r := t.runs[k]
	if r.entries > 0 {
		kernel.Axpy(-multiple, t.values[r.from:r.to], values[r.firstIndex:])
	}
	for _, e := range t.At(k)[r.entries:] {
		values[e.Index] -= multiple * e.Value
	}
}
