// Package kernel has the dense loops that dominate a profile. On amd64 they use
// AVX2 and FMA, and in places AVX-512, if the processor has them. The build tag
// purego turns that off.
package kernel

import (
	"math"
	"slices"
)

const (
	// lanes is the number of columns that a vector kernel takes at a time.
	lanes = 8
	// blockRows is the number of rows that a vector sweep takes at a time.
	blockRows = 4
	// PanelWidth is the number of columns of a [Panel].
	PanelWidth = 4
	// PanelRows divides the number of its rows.
	PanelRows = 16
)

// Pad rounds a number of columns up to what Sweep and Combine need.
func Pad(n int) int { return (n + lanes - 1) / lanes * lanes }

// PadRows rounds a number of rows up to what Sweep needs.
func PadRows(n int) int { return (n + blockRows - 1) / blockRows * blockRows }

// Axpy adds a·x to y, which must be at least as long.
func Axpy(a float64, x, y []float64) {
	y = y[:len(x)]
	if vectorized {
		axpyVector(a, x, y)
	} else {
		axpyPortable(a, x, y)
	}
}

// MinPlus lowers each y to a + x, where that is less. y must be at least as long, and nothing NaN.
func MinPlus(a float64, x, y []float64) {
	y = y[:len(x)]
	if vectorized {
		minPlusVector(a, x, y)
	} else {
		minPlusPortable(a, x, y)
	}
}

// MinSum returns the least x + y, or +Inf. y must be at least as long as x, and nothing NaN.
func MinSum(x, y []float64) float64 {
	least, done := math.Inf(1), 0
	if vectorized && len(x) >= lanes {
		done = len(x) / lanes * lanes
		least = minSumVector(x[:done], y[:done])
	}
	for i := done; i < len(x); i++ {
		if sum := x[i] + y[i]; sum < least {
			least = sum
		}
	}
	return least
}

// Dot returns x·y. y must be at least as long as x.
func Dot(x, y []float64) float64 {
	y = y[:len(x)]
	if vectorized {
		return dotVector(x, y)
	}
	return dotPortable(x, y)
}

// Sweep makes a rank-one update and a product in one pass over a matrix that is
// stored by rows:
//
//	M ← M - u·vᵀ,  then  u ← M·p.
//
// The lengths of u and v must be positive and padded. If backwards is
// set it takes the rows last to first; alternating keeps more of them in cache.
func Sweep(matrix, u, v, p []float64, backwards bool) {
	rows, width := len(u), len(v)
	padded := rows%blockRows == 0 && width%lanes == 0
	if rows == 0 || width == 0 || !padded {
		panic("kernel: unpadded matrix")
	}
	matrix, p = matrix[:rows*width], p[:width]
	first, step := 0, blockRows
	if backwards {
		first, step = rows-blockRows, -blockRows
	}
	switch {
	case wide:
		sweepWide(&matrix[first*width], &u[first], v, p, rows/blockRows, step)
	case vectorized:
		sweepVector(&matrix[first*width], &u[first], v, p, rows/blockRows, step)
	default:
		sweepPortable(matrix, u, v, p)
	}
}

// Combine sets y to Σ coef[k]·matrix[index[k]·stride:]. The length of y must be padded.
func Combine(y, matrix []float64, stride int, index []int, coef []float64) {
	if len(y)%lanes != 0 ||
		slices.ContainsFunc(index, func(i int) bool { return i < 0 || i*stride+len(y) > len(matrix) }) {
		panic("kernel: unpadded matrix or bad row")
	}
	coef = coef[:len(index)]
	if vectorized && len(index) > 0 {
		combineVector(y, &matrix[0], index, &coef[0], stride)
		return
	}
	clear(y)
	for k, i := range index {
		axpyPortable(coef[k], matrix[i*stride:][:len(y)], y)
	}
}

// Panel sets C to A·B. C has PanelWidth columns, one after another. The columns of
// A are as long, and stride apart. B is stored by rows, and has at least one.
func Panel(c, a []float64, stride int, b []float64) {
	rows, depth := len(c)/PanelWidth, len(b)/PanelWidth
	padded := rows%PanelRows == 0 && (depth-1)*stride+rows <= len(a)
	if rows == 0 || depth == 0 || !padded {
		panic("kernel: unpadded panel")
	}
	switch {
	case wide:
		panelWide(&c[0], &a[0], &b[0], rows, depth, stride)
	case vectorized:
		panelVector(&c[0], &a[0], &b[0], rows, depth, stride)
	default:
		panelPortable(c, a, stride, b)
	}
}

func panelPortable(c, a []float64, stride int, b []float64) {
	clear(c)
	rows := len(c) / PanelWidth
	for k, factor := range b {
		axpyPortable(factor, a[k/PanelWidth*stride:][:rows], c[k%PanelWidth*rows:])
	}
}

func axpyPortable(a float64, x, y []float64) {
	for i, v := range x {
		y[i] += a * v
	}
}

func minPlusPortable(a float64, x, y []float64) {
	for i, v := range x {
		y[i] = min(y[i], a+v)
	}
}

func dotPortable(x, y []float64) float64 {
	var sum float64
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

func sweepPortable(matrix, u, v, p []float64) {
	p = p[:len(v)]
	for i, factor := range u {
		row := matrix[i*len(v):][:len(v)]
		var sum float64
		for j := range row {
			row[j] -= factor * v[j]
			sum += row[j] * p[j]
		}
		u[i] = sum
	}
}
