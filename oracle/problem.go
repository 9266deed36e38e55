package oracle

import (
	"fmt"
	"math"
	"math/big"
	"slices"
)

// Problem is the linear program
//
//	minimize or maximize  Objective·x + Constant
//	subject to            Lower ≤ x ≤ Upper,  the Rows,  and the Oracle's cuts.
//
// Solvers do not change it.
type Problem struct {
	// Objective has one cost for each listed variable.
	Objective []float64
	Constant  float64
	Maximize  bool
	// Lower and Upper may hold infinities. A nil Lower means 0 for every
	// variable, and a nil Upper means no upper bounds.
	Lower, Upper []float64
	Rows         []Row
	// Oracle may be nil, if the rows are all the constraints.
	Oracle Oracle
	// Pricer may be nil, if all variables are listed.
	Pricer Pricer
	// Known, if not nil, is a point that is believed to be feasible. The cutting-plane method
	// checks it, and then has an answer from the start. It also stabilizes the oracle's
	// queries by it, for which a point well inside is best.
	Known []float64
	// Fraction tells an exact solve which fraction a finite float of the problem, its
	// cuts or its columns stands for. If it is nil, that is the shortest decimal that
	// gives the float, so 0.1 is 1/10.
	Fraction func(float64) *big.Rat
}

// Row is the constraint Lower ≤ Σ Coef[k]·x[Index[k]] ≤ Upper. An index may
// repeat. Equal bounds make an equation; a missing side is an infinity.
type Row struct {
	Index        []int
	Coef         []float64
	Lower, Upper float64
}

// AtLeast returns the row Σ coef[k]·x[index[k]] ≥ rhs.
func AtLeast(index []int, coef []float64, rhs float64) Row {
	return Row{Index: index, Coef: coef, Lower: rhs, Upper: math.Inf(1)}
}

// AtMost returns the row Σ coef[k]·x[index[k]] ≤ rhs.
func AtMost(index []int, coef []float64, rhs float64) Row {
	return Row{Index: index, Coef: coef, Lower: math.Inf(-1), Upper: rhs}
}

// Equal returns the row Σ coef[k]·x[index[k]] = rhs.
func Equal(index []int, coef []float64, rhs float64) Row {
	return Row{Index: index, Coef: coef, Lower: rhs, Upper: rhs}
}

// Bounds returns the bounds of listed variable j, with the defaults applied.
func (p Problem) Bounds(j int) (lower, upper float64) {
	lower, upper = 0, math.Inf(1)
	if p.Lower != nil {
		lower = p.Lower[j]
	}
	if p.Upper != nil {
		upper = p.Upper[j]
	}
	return lower, upper
}

// Validate returns an error that wraps [ErrInput] and names the fault if the
// problem is malformed. Crossed bounds are no fault: they make it infeasible.
func (p Problem) Validate() error {
	n := len(p.Objective)
	fits := func(bounds []float64) bool { return bounds == nil || len(bounds) == n }
	if !fits(p.Lower) || !fits(p.Upper) {
		return fmt.Errorf("%w: %d costs, but %d lower and %d upper bounds", ErrInput, n, len(p.Lower), len(p.Upper))
	}
	if !fits(p.Known) || slices.ContainsFunc(p.Known, func(x float64) bool { return !finite(x) }) {
		return fmt.Errorf("%w: the known point needs %d finite values", ErrInput, n)
	}
	if !finite(p.Constant) {
		return fmt.Errorf("%w: the objective's constant is %v", ErrInput, p.Constant)
	}
	for j, cost := range p.Objective {
		if !finite(cost) {
			return fmt.Errorf("%w: variable %d has the cost %v", ErrInput, j, cost)
		}
		if err := checkBounds(p.Bounds(j)); err != nil {
			return fmt.Errorf("%w: variable %d %w", ErrInput, j, err)
		}
	}
	for i, row := range p.Rows {
		err := checkTerms(row.Index, row.Coef, n)
		if err == nil {
			err = checkBounds(row.Lower, row.Upper)
		}
		if err != nil {
			return fmt.Errorf("%w: row %d %w", ErrInput, i, err)
		}
	}
	return nil
}

// Validate returns an error that names the fault if the cut is malformed for a
// problem with that many variables.
func (c Cut) Validate(variables int) error {
	if !finite(c.RHS) {
		return fmt.Errorf("has the right-hand side %v", c.RHS)
	}
	return checkTerms(c.Index, c.Coef, variables)
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func checkBounds(lower, upper float64) error {
	if lower <= math.MaxFloat64 && upper >= -math.MaxFloat64 {
		return nil
	}
	return fmt.Errorf("has the bounds [%v, %v]", lower, upper)
}

func checkTerms(index []int, coef []float64, n int) error {
	if len(index) != len(coef) {
		return fmt.Errorf("has %d indices but %d coefficients", len(index), len(coef))
	}
	for k, j := range index {
		if j < 0 || j >= n {
			return fmt.Errorf("has the index %d, outside [0, %d)", j, n)
		}
		if !finite(coef[k]) {
			return fmt.Errorf("has the coefficient %v at index %d", coef[k], j)
		}
	}
	return nil
}
