package ellipsoid

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
)

// shape is the ellipsoid {centre + J·u : ‖u‖ ≤ 1}, where J has a row for each
// variable and a column for each of the d dimensions. Unlike J·Jᵀ, J cannot stop
// being an ellipsoid's.
//
// Take the cut a·x ≥ a·centre + α·‖Jᵀa‖ of depth α, and p = Jᵀa/‖Jᵀa‖. The least
// ellipsoid around what it keeps is
//
//	centre ← centre + (1 + dα)/(d + 1) · J·p
//	J      ← across·J - (across - along)·J·p·pᵀ
//
// with along = d(1 - α)/(d + 1) and across = d·√((1 - α²)/(d² - 1)).
//
// We hold J = scale·(M - u·vᵀ). The rank-one term of one step is folded into M by
// the pass that computes J·p for the next, so a step reads M once.
type shape struct {
	dimension int
	centre    []float64
	logVolume float64 // relative to the unit ball

	matrix    []float64 // M by rows, padded for the kernel
	u, v      []float64
	scale     float64
	norms     []float64 // the squared norms of the rows of J/scale, roughly
	backwards bool

	// pair, if not nil, shares each pass between two cores. Each has the same half of the rows in its cache every time.
	pair      *parallel.Pair
	sweepHalf func(half int)
	direction []float64 // p during a pass
}

// leastShared is the number of entries from which a pass is faster on two cores.
const leastShared = 30_000

func newShape(centre []float64, root mat.Matrix, logVolume float64) *shape {
	rows, d := root.Dims()
	s := &shape{
		dimension: d, centre: append([]float64(nil), centre...), logVolume: logVolume, scale: 1,
		matrix: make([]float64, kernel.PadRows(rows)*kernel.Pad(d)), norms: make([]float64, rows),
		u: make([]float64, kernel.PadRows(rows)), v: make([]float64, kernel.Pad(d)),
	}
	for i := range rows {
		mat.Row(s.row(i)[:d], i, root)
	}
	s.flush()
	return s
}

// share lets the passes use a second core, if that pays. The result is the same.
func (s *shape) share() {
	if len(s.matrix) < leastShared {
		return
	}
	width := len(s.v)
	ends := [3]int{0, kernel.PadRows(len(s.u) / 2), len(s.u)}
	s.pair = new(parallel.Pair)
	s.sweepHalf = func(half int) {
		from, to := ends[half], ends[half+1]
		kernel.Sweep(s.matrix[from*width:], s.u[from:to], s.v, s.direction, s.backwards)
	}
}

// sweep folds u·vᵀ into M, and sets u to M·p.
func (s *shape) sweep(p []float64) {
	if s.pair == nil {
		kernel.Sweep(s.matrix, s.u, s.v, p, s.backwards)
	} else {
		s.direction = p
		s.pair.Do(s.sweepHalf)
	}
	s.backwards = !s.backwards
}

func (s *shape) row(i int) []float64 { return s.matrix[i*len(s.v):][:len(s.v)] }

// Dims, At and T make the shape the mat.Matrix J.
func (s *shape) Dims() (rows, columns int) { return len(s.centre), s.dimension }
func (s *shape) At(i, j int) float64       { return s.scale * (s.row(i)[j] - s.u[i]*s.v[j]) }
func (s *shape) T() mat.Matrix             { return mat.Transpose{Matrix: s} }

// flush makes M equal to J, and the row norms exact.
func (s *shape) flush() {
	for i := range s.centre {
		row := s.row(i)
		kernel.Axpy(-s.u[i], s.v, row)
		floats.Scale(s.scale, row)
		s.norms[i] = kernel.Dot(row, row)
	}
	clear(s.u)
	s.scale = 1
}

// extent returns roughly how far the ellipsoid reaches along an axis.
func (s *shape) extent(i int) float64 { return s.scale * math.Sqrt(math.Abs(s.norms[i])) }

// reach returns ‖Jᵀa‖, by which a·x exceeds a·centre at most, for the cut's
// normal a. It leaves a multiple of Jᵀa in p, in time d for each term of a.
func (s *shape) reach(p []float64, c oracle.Cut) float64 {
	kernel.Combine(p, s.matrix, len(p), c.Index, c.Coef)
	var pending float64
	for k, i := range c.Index {
		pending += c.Coef[k] * s.u[i]
	}
	kernel.Axpy(-pending, s.v, p)
	return s.scale * math.Sqrt(kernel.Dot(p, p))
}

// cut shrinks the ellipsoid by a cut of a depth between -1/d and 1, for which p
// comes from reach.
func (s *shape) cut(p []float64, depth float64) {
	d := float64(s.dimension)
	along, across := d*(1-depth)/(d+1), 1.0
	if d > 1 {
		across = d * math.Sqrt((1-depth*depth)/(d*d-1))
	}
	s.sweep(p)

	// u is now J·p/scale, for a p that is not yet of length 1.
	squared, ratio := kernel.Dot(p, p), along/across
	kernel.Axpy(s.scale*(1+d*depth)/(d+1)/math.Sqrt(squared), s.u[:len(s.centre)], s.centre)
	loss, u := (1-ratio*ratio)/squared, s.u[:len(s.norms)]
	for i := range s.norms {
		s.norms[i] -= loss * u[i] * u[i]
	}
	clear(s.v)
	kernel.Axpy((1-ratio)/squared, p, s.v)
	s.scale *= across
	s.logVolume += math.Log(along) + (d-1)*math.Log(across)
}
