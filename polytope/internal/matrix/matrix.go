// Package matrix has exact products of a matrix with many vectors.
package matrix

import (
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/kernel"
)

// Matrix is one of integers. Where no sum can pass 2⁵³ it multiplies in floats, which are then exact.
type Matrix struct {
	rows []exact.Vector
	// columns has the entries as floats, and bound the greatest sum of a row's sizes.
	columns []float64
	bound   float64
	all     []int // the columns' numbers
}

const exactFloats = 1 << 53

// New shares the rows, which must be of that length.
func New(rows []exact.Vector, width int) *Matrix {
	stride := kernel.Pad(len(rows))
	m := &Matrix{rows: rows, columns: make([]float64, stride*width)}
	for j := range width {
		m.all = append(m.all, j)
	}
	for i, row := range rows {
		var size float64
		for j, x := range row {
			m.columns[j*stride+i] = approximate(x)
			size += math.Abs(approximate(x))
		}
		m.bound = max(m.bound, size)
	}
	return m
}

// approximate returns +Inf for a number of several words.
func approximate(x exact.Int) float64 {
	if word, fits := x.Word(); fits {
		return float64(word)
	}
	return math.Inf(1)
}

// Multiplier holds the temporaries of one goroutine. The zero value is ready.
type Multiplier struct {
	exact.Arithmetic
	factors, sums []float64
}

// Times returns m·v. It reuses dst.
func (t *Multiplier) Times(dst exact.Vector, m *Matrix, v exact.Vector) exact.Vector {
	dst = slices.Grow(dst[:0], len(m.rows))[:len(m.rows)]
	t.factors = t.factors[:0]
	largest := 1.0
	for _, x := range v {
		t.factors = append(t.factors, approximate(x))
		largest = max(largest, math.Abs(approximate(x)))
	}
	if max(m.bound, 1)*largest >= exactFloats/2 || len(dst) == 0 {
		for i, row := range m.rows {
			dst[i] = t.Dot(row, v)
		}
		return dst
	}
	stride := kernel.Pad(len(m.rows))
	t.sums = slices.Grow(t.sums[:0], stride)[:stride]
	kernel.Combine(t.sums, m.columns, stride, m.all, t.factors)
	for i := range dst {
		dst[i] = exact.NewInt(int64(t.sums[i]))
	}
	return dst
}
