package audit

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/sepopt/sepopt/internal/engine/refine"
	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

// Three shares of 0.333333333 do not sum to 1, but their author meant them to. How a
// number is written tells how exactly it is meant.
const (
	// roundedDigits is the number of significant digits from which a fraction is taken
	// to be rounded, in its last place.
	roundedDigits = 8
	// computedDigits is the number from which it is taken to come of floating-point
	// arithmetic, with a relative error of up to computedError.
	computedDigits = 15
	computedError  = 1e-9
)

// spelling returns the significant digits of a number's shortest decimal and the value
// of the last place. A whole number has none that could be rounded.
func spelling(x float64) (digits int, lastPlace float64) {
	if x == math.Trunc(x) {
		return 0, 0
	}
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(power)
	digits = len(strings.Replace(mantissa, ".", "", 1))
	return digits, math.Pow10(exponent - digits + 1)
}

// Computed reports whether a number has so many digits that it must come of arithmetic.
func Computed(x float64) bool {
	digits, _ := spelling(x)
	return digits >= computedDigits
}

// Uncertainty returns how far a number may be from the one that was meant.
func Uncertainty(x float64) float64 {
	digits, lastPlace := spelling(x)
	switch {
	case digits >= computedDigits:
		return computedError * math.Abs(x)
	case digits >= roundedDigits:
		return lastPlace / 2
	}
	return 0
}

// sureUncertainty is Uncertainty, but 0 for a number with the few places of a large price.
func sureUncertainty(x float64) float64 {
	const finestPrice = 1e-4
	if _, lastPlace := spelling(x); lastPlace >= finestPrice {
		return 0
	}
	return Uncertainty(x)
}

// LooksRounded reports whether a bound or a row has a number with many digits and many places.
func LooksRounded(p oracle.Problem) bool {
	rounded := func(numbers ...float64) bool {
		return slices.ContainsFunc(numbers, func(x float64) bool { return sureUncertainty(x) > 0 })
	}
	inRow := func(row oracle.Row) bool { return rounded(row.Lower, row.Upper) || rounded(row.Coef...) }
	return rounded(p.Lower...) || rounded(p.Upper...) || slices.ContainsFunc(p.Rows, inRow)
}

// Widened returns the problem with the bounds and sides moved outwards by what the numbers that look rounded
// may have cost them near a point. An integer point may be a unit further out.
func Widened(p oracle.Problem, near []float64) oracle.Problem {
	further := make([]float64, len(near))
	for j, x := range near {
		further[j] = math.Ceil(math.Abs(x)) + 1
	}
	wide, _ := widened(p, further, sureUncertainty)
	nearest := wide.Problem()
	p.Lower, p.Upper, p.Rows = nearest.Lower, nearest.Upper, nearest.Rows
	return p
}

// widened returns the problem with every bound and side moved outwards by what the
// rounding of its numbers may have cost it near a point, and whether any has moved.
func widened(p oracle.Problem, near []float64, uncertainty func(float64) float64) (*exact.LP, bool) {
	lp := exact.Reading(p.Fraction).LP(p)
	moved := false
	widen := func(side *exact.Number, direction, byTerms float64) {
		distance := uncertainty(side.Float) + byTerms
		usable := distance > 0 && distance <= math.MaxFloat64
		if side.Infinite() || !usable {
			return
		}
		*side = exact.FromRat(new(big.Rat).Add(side.Rat(), exact.Shortest(direction*distance)))
		moved = true
	}
	for j := range lp.Cost {
		widen(&lp.Lower[j], -1, 0)
		widen(&lp.Upper[j], 1, 0)
	}
	for i, row := range p.Rows {
		var byTerms float64
		for k, j := range row.Index {
			byTerms += uncertainty(row.Coef[k]) * math.Abs(near[j])
		}
		widen(&lp.Rows[i].Lower, -1, byTerms)
		widen(&lp.Rows[i].Upper, 1, byTerms)
	}
	return lp, moved
}

// forgiveRounding returns the answer for the widened problem, with a warning, if that
// is feasible. Otherwise it returns the given proof of infeasibility.
func forgiveRounding(
	ctx context.Context, proof oracle.Result, p oracle.Problem, near []float64, solver *simplex.Solver,
) oracle.Result {
	wide, moved := widened(p, near, Uncertainty)
	if !moved {
		return proof
	}
	solved := refine.Resume(ctx, wide, solver, simplex.Interrupted)
	if solved.Status == oracle.Infeasible {
		return proof
	}
	var r oracle.Result
	solved.Apply(&r, nil)
	r.Exact = nil
	if r.Status == oracle.Limit {
		return r
	}

	lp := LP{Problem: p}
	lp.clamp(r.X, asStated)
	sense := Sense(p)
	r.Objective = lp.Value(r.X)
	r.Bound = sense * min(sense*r.Bound, sense*r.Objective)
	r.Warning = RoundingWarning(lp.WorstViolation(r.X))
	return r
}

// WorstViolation returns the most by which x misses one of the Rows.
func (lp LP) WorstViolation(x []float64) (violation float64) {
	for _, row := range lp.Rows {
		miss, _ := Miss(row, x)
		violation = max(violation, miss)
	}
	return violation
}

// RoundingWarning returns the warning for a point that is forgiven that violation.
func RoundingWarning(violation float64) string {
	amount := "less than floating point can show"
	if violation > 0 {
		amount = fmt.Sprintf("%.2g", violation)
	}
	return "the LP is infeasible as written, but only through the rounding of its decimals: " +
		"the point violates a constraint by " + amount
}
