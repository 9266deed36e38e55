// Package simplex is a sparse revised simplex solver, dual and primal, for
//
//	minimize c·x  subject to  rowLower ≤ A·x ≤ rowUpper,  lower ≤ x ≤ upper.
//
// Each row i has a logical variable s(i) = (A·x)(i) that carries its bounds, so
// the constraints read [A -I]·(x, s) = 0 and all variables are treated alike.
// With B the basic columns, the duals are y = B⁻ᵀ·c(B) and the reduced costs
// d = c - [A -I]ᵀ·y; the reduced cost of a logical is its row's dual.
//
// The solver works on a scaled copy of the data, and perturbs costs and bounds
// while it pivots. Everything that it takes and returns is in the caller's units
// and for the unperturbed LP.
package simplex

import (
	"errors"

	"github.com/sepopt/sepopt/internal/engine/lu"
	"github.com/sepopt/sepopt/internal/sparse"
)

// Status is the outcome of Solve.
type Status int

// The outcomes of Solve.
const (
	Optimal Status = iota
	Infeasible
	Unbounded
	Interrupted
)

// ErrNumerical reports that rounding errors kept the solver from a checked answer.
var ErrNumerical = errors.New("simplex: numerical failure")

// State is a variable's role in a basis.
type State uint8

// The roles of a variable.
const (
	AtLower State = iota
	AtUpper
	AtZero // non-basic and free
	Basic
)

// Solver holds an LP and its current basis. The zero value is the empty LP.
type Solver struct {
	// OnRefresh, if not nil, is called now and then during a solve.
	OnRefresh func()

	// The LP. Variables are numbered in order of creation, logicals among them.
	data              []datum
	columns, rows     sparse.Matrix // by variable and by row
	ofColumn, ofRow   []int32       // the variable of a column, and of a row
	nonZeros, created int
	scaled            bool
	costScale         float64

	// The LP as it is being solved, and its basis.
	variables []variable
	boxes     []box // empty while the working bounds are the stated ones
	costs     []float64
	basis     []int32 // the variable at each position
	basics    []basic
	duals     []float64 // of the last computeDuals
	factors   lu.Factors
	factored  bool // the factors are those of the basis, but for rows that have been appended since
	// valuesCurrent tells that the basic values belong to the working bounds, up to the rounding of pivots.
	valuesCurrent bool
	origin        origin // until the first pass
	// resumable tells that the dual method found the last optimum, with the reduced costs in perturbed,
	// and that lines have since only been deleted or added, none of them a column that lacks a bound.
	resumable bool
	perturbed []float64

	primalTolerance, dualTolerance float64
	perturbation                   float64 // relative size; shrinks with each pass
	stalled                        int     // degenerate primal pivots in a row
	falters                        int     // see maxFalters
	budget                         int     // pivots left before the pass counts as cycling

	// The memory of an iteration.
	ranking      ranking
	inverseRow   lu.Solution    // ρ = B⁻ᵀ·e of the leaving position
	pivotColumn  lu.Solution    // B⁻¹·a of the entering variable
	edge         lu.Solution    // B⁻¹·ρ
	flipEffect   lu.Solution    // B⁻¹ times the flipped columns
	refreshed    lu.Solution    // solves for all values or all duals
	pivotRow     []sparse.Entry // ρ·a of the variables that may enter
	breakpoints  []breakpoint
	flips        []breakpoint
	rhs          []sparse.Entry
	touched      []int32
	alphas       []float64 // by variable: a dense pivot row; zero between uses
	denseRows    []float64
	denseRowEnds []int     // by row: where it ends in denseRows, or 0
	gains        []int32   // by variable: the entries that a batch of rows brings
	positions    []int32   // by variable: its place in the basis before the factors were extended, or -1
	scratch      []float64 // by row or position; zero between uses
	reference    []float64 // by variable: the primal method's Devex weights

	farkas, ray []float64 // by row and by variable, scaled
	culprit     int32     // the variable behind either
	stats       Stats
	saved       struct { // the basis during a trial
		variables []variable
		basis     []int32
		basics    []basic
		factors   lu.Factors
	}
	watch stopwatch
}

// Clear makes the solver that of the empty LP, but keeps most of its memory.
func (s *Solver) Clear() {
	s.columns.Reset()
	s.rows.Reset()
	s.factors.Clear()
	*s = Solver{
		data: s.data[:0], columns: s.columns, rows: s.rows, ofColumn: s.ofColumn[:0], ofRow: s.ofRow[:0],
		variables: s.variables[:0], boxes: s.boxes[:0], costs: s.costs[:0], basis: s.basis[:0], basics: s.basics[:0],
		factors: s.factors, saved: s.saved, pivotRow: s.pivotRow[:0], breakpoints: s.breakpoints[:0], rhs: s.rhs[:0],
		touched: s.touched, denseRows: s.denseRows[:0], gains: s.gains, reference: s.reference,
	}
}

// origin tells where a basis has come from, and so how to go on from it.
type origin int

const (
	fromEarlierSolve origin = iota
	// fromCrash is far from the optimum even if it is feasible, so the dual method is the faster.
	fromCrash
	// fromCrossover is near the optimum even if it is not dual feasible, so a first phase would lead away.
	fromCrossover
)

// datum is a variable as the caller stated it, scaled: the caller's value is
// scale times ours.
type datum struct {
	cost, lower, upper, scale float64
	noise                     float32 // in [1, 2): its share of a perturbation
	column                    int32   // its number among the columns; -1 for a logical
}

// variable has what a dual iteration needs of every variable in the pivot row.
type variable struct {
	alpha   float64 // its entry of the pivot row while that is summed, else 0
	reduced float64
	width   float64 // upper - lower
	// direction is the way that it may move: 1 or -1, and 0 if basic or fixed.
	// A free variable has 1, and may also move the other way.
	direction float32
	state     State
}

func (d *datum) logical() bool { return d.column < 0 }

// basic has what an iteration needs of every position in the pivot column.
type basic struct {
	value float64
	box
	weight float64 // the squared norm of its row of B⁻¹; 0 if not yet known
}

// infeasibility returns how far the value is above the box (positive) or below
// it (negative), or 0 if it is within the tolerance.
func (b *basic) infeasibility(tolerance float64) float64 {
	switch {
	case b.value < b.lower-tolerance:
		return b.value - b.lower
	case b.value > b.upper+tolerance:
		return b.value - b.upper
	}
	return 0
}

// infeasibility returns the rate at which moving the variable lowers the
// objective, if it is positive.
func (v *variable) infeasibility() float64 {
	if v.state == AtZero && v.reduced > 0 {
		return v.reduced
	}
	return -float64(v.direction) * v.reduced
}
