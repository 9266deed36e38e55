package ellipsoid

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/oracle"
)

// rankTolerance is the singular value, among equations of norm 1, below which
// one depends on the others.
const rankTolerance = 1e-11

// region is where a search takes place: a box, within the affine hull of the
// problem's equations.
type region struct {
	lower, upper []float64
	// artificial tells that the box has sides that the problem has not.
	artificial bool
	problem    oracle.Problem
	radius     float64

	// The first ellipsoid. Its root is nil if the hull is a single point.
	centre    []float64
	root      *mat.Dense
	logVolume float64

	// The equations are normals[k]·x = offsets[k]. Subtracting the error in one
	// times corrections[k] removes it, and disturbs no other.
	normals, corrections [][]float64
	offsets              []float64
}

// newRegion bounds the problem's variables by the radius where they have no
// bounds of their own.
func newRegion(p oracle.Problem, radius float64) (*region, error) {
	n := len(p.Objective)
	r := &region{problem: p, radius: radius}
	r.lower = make([]float64, n)
	r.upper = make([]float64, n)
	r.centre = make([]float64, n)
	half := make([]float64, n)
	var moving []int
	for j := range n {
		lower, upper := p.Bounds(j)
		anchor := max(lower, min(0, upper))
		r.lower[j], r.upper[j] = lower, upper
		if math.IsInf(lower, 0) {
			r.lower[j], r.artificial = anchor-radius, true
		}
		if math.IsInf(upper, 0) {
			r.upper[j], r.artificial = anchor+radius, true
		}
		r.centre[j] = r.lower[j]/2 + r.upper[j]/2
		half[j] = r.upper[j]/2 - r.lower[j]/2
		if half[j] > 0 {
			moving = append(moving, j)
		}
	}
	if len(moving) == 0 {
		return r, nil
	}

	// In units of half the box's sides, the box lies in a ball of radius √n. Cut
	// with the hull, that is a ball around the hull's point nearest to the middle.
	equations, errs := scaledEquations(p.Rows, r.centre, half, moving)
	var svd mat.SVD
	var left, right mat.Dense
	if !svd.Factorize(equations, mat.SVDThinU|mat.SVDFullV) {
		return nil, fmt.Errorf("%w: the equations could not be factorized", oracle.ErrNumerical)
	}
	svd.UTo(&left)
	svd.VTo(&right)
	for k, value := range svd.Values(nil) {
		if value < rankTolerance {
			break
		}
		normal, correction := make([]float64, n), make([]float64, n)
		for i, j := range moving {
			normal[j] = right.At(i, k) / half[j]
			correction[j] = right.At(i, k) * half[j]
		}
		r.normals = append(r.normals, normal)
		r.corrections = append(r.corrections, correction)
		r.offsets = append(r.offsets, kernel.Dot(normal, r.centre)+mat.Dot(left.ColView(k), errs)/value)
	}
	r.project(r.centre)
	r.span(&right, half, moving)
	return r, nil
}

// span makes the first ellipsoid that ball, from the right singular vectors beyond the
// equations' rank.
func (r *region) span(right *mat.Dense, half []float64, moving []int) {
	rank := len(r.normals)
	dimension := len(moving) - rank
	if dimension == 0 {
		return
	}
	radius := 1.01 * math.Sqrt(float64(len(moving)))
	r.root = mat.NewDense(len(half), dimension, nil)
	for i, j := range moving {
		for k := range dimension {
			r.root.Set(j, k, radius*half[j]*right.At(i, rank+k))
		}
	}
	var qr mat.QR
	qr.Factorize(r.root)
	var triangle mat.Dense
	qr.RTo(&triangle)
	for k := range dimension {
		r.logVolume += math.Log(math.Abs(triangle.At(k, k)))
	}
}

// scaledEquations returns the equations in the moving variables, in the given
// units and with rows of norm 1, and what they lack at x. A last row is zero, so
// that the matrix is never empty.
func scaledEquations(rows []oracle.Row, x, unit []float64, moving []int) (*mat.Dense, *mat.VecDense) {
	var data, errs []float64
	dense := make([]float64, len(x))
	for _, row := range rows {
		if row.Lower != row.Upper {
			continue
		}
		clear(dense)
		for k, j := range row.Index {
			dense[j] += row.Coef[k] * unit[j]
		}
		if norm := math.Sqrt(kernel.Dot(dense, dense)); norm > 0 {
			for _, j := range moving {
				data = append(data, dense[j]/norm)
			}
			errs = append(errs, oracle.Cut{Index: row.Index, Coef: row.Coef, RHS: row.Lower}.Violation(x)/norm)
		}
	}
	data = append(data, make([]float64, len(moving))...)
	errs = append(errs, 0)
	return mat.NewDense(len(errs), len(moving), data), mat.NewVecDense(len(errs), errs)
}

// project moves x into the hull.
func (r *region) project(x []float64) {
	for k, normal := range r.normals {
		kernel.Axpy(r.offsets[k]-kernel.Dot(normal, x), r.corrections[k], x)
	}
}

// realign removes what rounding has moved a flushed shape out of the hull.
func (r *region) realign(s *shape) {
	if len(r.normals) == 0 {
		return
	}
	r.project(s.centre)
	width, equations := len(s.v), len(r.normals)
	index := make([]int, len(s.centre))
	for j := range index {
		index[j] = j
	}
	// Row k of the errors is how far each column of J leaves equation k.
	errs := make([]float64, equations*width)
	for k, normal := range r.normals {
		kernel.Combine(errs[k*width:][:width], s.matrix, width, index, normal)
	}
	weights, change := make([]float64, equations), make([]float64, width)
	for j := range s.centre {
		for k, correction := range r.corrections {
			weights[k] = correction[j]
		}
		kernel.Combine(change, errs, width, index[:equations], weights)
		kernel.Axpy(-1, change, s.row(j))
	}
}

// touches reports whether x is in the outer half of an artificial side.
func (r *region) touches(x []float64) bool {
	for j, value := range x {
		lower, upper := r.problem.Bounds(j)
		if r.lower[j] > lower && value < r.lower[j]+r.radius/2 {
			return true
		}
		if r.upper[j] < upper && value > r.upper[j]-r.radius/2 {
			return true
		}
	}
	return false
}
