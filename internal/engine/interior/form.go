// Package interior has the interior-point methods. They share one standard form,
//
//	minimize c·x  subject to  A·x = b,  x + w = u,  x, w ≥ 0,
//
// with the dual Aᵀ·y + s - z = c and s, z ≥ 0, and one Newton system. Where u is
// infinite there is no w or z.
package interior

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/oracle"
)

const scalingPasses = 6

// origin ties a column of the form to a variable of the problem, which is the sum
// over its columns of an anchor plus factor·x. Variables from the number of columns
// on are the rows' logicals.
type origin struct {
	variable int
	factor   float64
}

// form is a problem in standard form, scaled.
type form struct {
	a       sparse.Matrix // by columns
	b, c, u []float64
	boxed   []int // the columns with a finite u

	origins   []origin
	anchors   []float64 // by variable
	rowScales []float64 // the problem's dual over ours
	unit      float64   // the problem's objective over ours
	offset    float64   // its value at x = 0
}

func newForm(p oracle.Problem) *form {
	n, sense := len(p.Objective), audit.Sense(p)
	f := &form{
		b:       make([]float64, len(p.Rows)),
		anchors: make([]float64, n+len(p.Rows)),
		offset:  p.Constant,
		unit:    sense,
	}
	var rows, columns sparse.Matrix
	var packer sparse.Packer
	for _, row := range p.Rows {
		rows.Add(packer.Pack(row.Index, row.Coef, n, nil))
	}
	sparse.Transpose(&columns, &rows, make([]int32, n), 0)
	for j, cost := range p.Objective {
		lower, upper := p.Bounds(j)
		f.addVariable(j, columns.At(int32(j)), sense*cost, lower, upper)
		f.offset += cost * f.anchors[j]
	}
	for i, row := range p.Rows {
		f.addVariable(n+i, []sparse.Entry{{Index: int32(i), Value: -1}}, 0, row.Lower, row.Upper)
	}
	f.scale()
	return f
}

// addVariable shifts a variable to its bound. A free one is a difference of two.
func (f *form) addVariable(v int, column []sparse.Entry, cost, lower, upper float64) {
	signs := []float64{1}
	switch {
	case lower == upper:
		f.anchors[v], signs = lower, nil
	case !math.IsInf(lower, 0):
		f.anchors[v] = lower
	case !math.IsInf(upper, 0):
		f.anchors[v], signs[0] = upper, -1
	default:
		signs = []float64{1, -1}
	}
	for _, e := range column {
		f.b[e.Index] -= e.Value * f.anchors[v]
	}
	for _, sign := range signs {
		f.addColumn(column, cost, upper-lower, origin{v, 1})
		f.scaleColumn(len(f.c)-1, sign)
	}
}

func (f *form) addColumn(column []sparse.Entry, cost, upper float64, o origin) {
	if !math.IsInf(upper, 1) {
		f.boxed = append(f.boxed, len(f.c))
	}
	f.a.Add(column)
	f.c = append(f.c, cost)
	f.u = append(f.u, upper)
	f.origins = append(f.origins, o)
}

func (f *form) scaleColumn(j int, factor float64) {
	column := f.a.At(int32(j))
	for k := range column {
		column[k].Value *= factor
	}
	f.c[j] *= factor
	f.u[j] /= math.Abs(factor)
	f.origins[j].factor *= factor
}

// scale equilibrates A by Ruiz's method, and brings b and c near 1.
func (f *form) scale() {
	f.rowScales = sparse.Filled(nil, len(f.b), 1.0)
	largest := make([]float64, len(f.b))
	for range scalingPasses {
		clear(largest)
		for j := range f.c {
			var size float64
			for _, e := range f.a.At(int32(j)) {
				size = max(size, math.Abs(e.Value))
			}
			f.scaleColumn(j, 1/math.Sqrt(cmp.Or(size, 1)))
			for _, e := range f.a.At(int32(j)) {
				largest[e.Index] = max(largest[e.Index], math.Abs(e.Value))
			}
		}
		for i, size := range largest {
			largest[i] = 1 / math.Sqrt(cmp.Or(size, 1))
		}
		floats.Mul(f.b, largest)
		floats.Mul(f.rowScales, largest)
		for j := range f.c {
			column := f.a.At(int32(j))
			for k := range column {
				column[k].Value *= largest[column[k].Index]
			}
		}
	}
	size, price := typical(f.b), typical(f.c)
	floats.Scale(1/size, f.b)
	floats.Scale(1/size, f.u)
	floats.Scale(1/price, f.c)
	floats.Scale(price, f.rowScales)
	for j := range f.origins {
		f.origins[j].factor *= size
	}
	f.unit *= size * price
}

// typical returns the root mean square of the non-zeros, or 1.
func typical(values []float64) float64 {
	count := floats.Count(func(x float64) bool { return x != 0 }, values)
	return cmp.Or(floats.Norm(values, 2)/math.Sqrt(float64(max(count, 1))), 1)
}

// values returns the first n of the problem's variables at x/τ. With τ = 0 it
// returns the direction x.
func (f *form) values(x []float64, tau float64, n int) []float64 {
	values := make([]float64, n)
	if tau > 0 {
		copy(values, f.anchors)
	}
	for j, o := range f.origins {
		if o.variable < n {
			values[o.variable] += o.factor * x[j] / cmp.Or(tau, 1)
		}
	}
	return values
}
