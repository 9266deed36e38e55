package audit

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Any duals give a Lagrangian bound, if their errors are charged to the variables' bounds (Neumaier and
// Shcherbina, 2004). It is safe if our own rounding is charged too. Each operation is off by at most 2⁻⁵³ of
// its result, and each number of the LP by as much from the fraction that it stands for. So each sum
// carries along the total size of its terms and partial sums, which limits its error (Wilkinson's running
// error analysis).

// runningSum is a sum of products, with what limits its error.
type runningSum struct{ value, sizes float64 }

func (s *runningSum) add(term float64) {
	s.value += term
	s.sizes += 2*math.Abs(term) + math.Abs(s.value)
}

// radius is twice the error of first order, which covers that of second, and more than underflow can lose.
func (s runningSum) radius() float64 {
	if s.sizes == 0 {
		return 0
	}
	return 2*unitRounding*s.sizes + 0x1p-1000
}

// SafeBound returns the Lagrangian bound of any duals, less all that rounding may have added. It is
// -Inf if a reduced cost may point to a missing bound. Duals and bound are as for a minimization
// without the constant, whose costs are times the weight.
//
// A point whose variable j is t from the bound that slopes[j] points from is worse than the
// result by at least t·|slopes[j]|.
func (lp LP) SafeBound(duals []float64, costWeight float64) (bound float64, slopes []float64) {
	slopes = floats.ScaleTo(make([]float64, len(lp.Objective)), costWeight*Sense(lp.Problem), lp.Objective)
	reduced := make([]runningSum, len(slopes))
	for j, cost := range slopes {
		reduced[j] = runningSum{cost, math.Abs(cost)}
	}
	var total runningSum
	for i, y := range duals {
		if y == 0 {
			continue
		}
		row := lp.row(i)
		side := pointedFrom(y, row.Lower, row.Upper)
		if math.IsInf(side, 0) {
			continue
		}
		total.add(y * side)
		for k, j := range row.Index {
			reduced[j].add(-y * row.Coef[k])
		}
	}
	for j, d := range reduced {
		least, most := d.value-d.radius(), d.value+d.radius()
		lower, upper := lp.Bounds(j)
		slopes[j] = max(least, min(most, 0))
		if least >= 0 && lower == 0 {
			continue
		}
		worst := min(leastProduct(least, lower, upper), leastProduct(most, lower, upper))
		if math.IsInf(worst, 0) {
			return math.Inf(-1), nil
		}
		if worst != 0 {
			total.add(worst)
		}
	}
	if bound = total.value - total.radius(); math.IsNaN(bound) {
		return math.Inf(-1), nil
	}
	return bound, slopes
}

// leastProduct returns the least multiple of a value within the bounds.
func leastProduct(multiple, lower, upper float64) float64 {
	if multiple == 0 {
		return 0
	}
	return multiple * pointedFrom(multiple, lower, upper)
}
