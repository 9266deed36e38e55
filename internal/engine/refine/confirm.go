package refine

import (
	"math"
	"math/big"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

// Confirm returns the optimum if a point and its duals, rounded to short decimals, prove one exactly.
// They do if they are sums of the LP's own decimals, as in a network. It needs no basis.
func Confirm(lp *exact.LP, point, rowDuals []float64) (Solution, bool) {
	x, duals := shortDecimals(point), shortDecimals(rowDuals)
	reduced := make([]*big.Rat, len(x))
	for j, cost := range lp.Cost {
		reduced[j] = new(big.Rat).Set(cost.Rat())
	}
	var term big.Rat
	for i, row := range lp.Rows {
		var activity big.Rat
		for k, j := range row.Index {
			coef := row.Coef[k].Rat()
			if x[j].Sign() != 0 {
				activity.Add(&activity, term.Mul(coef, x[j]))
			}
			if duals[i].Sign() != 0 {
				reduced[j].Sub(reduced[j], term.Mul(coef, duals[i]))
			}
		}
		if !isComplementary(lp, &activity, row.Lower, row.Upper, duals[i]) {
			return Solution{}, false
		}
	}
	value := new(big.Rat).Set(lp.Constant.Rat())
	for j, cost := range lp.Cost {
		if !isComplementary(lp, x[j], lp.Lower[j], lp.Upper[j], reduced[j]) {
			return Solution{}, false
		}
		if x[j].Sign() != 0 {
			value.Add(value, term.Mul(cost.Rat(), x[j]))
		}
	}
	return Solution{oracle.Optimal, oracle.Exact{Objective: value, X: x, RowDuals: duals, Complete: true}}, true
}

// isComplementary reports whether a value is within its bounds, and at the one that its dual presses it against.
func isComplementary(lp *exact.LP, value *big.Rat, lower, upper exact.Number, dual *big.Rat) bool {
	aboveLower, belowUpper := 1, 1
	if !lower.Infinite() {
		aboveLower = value.Cmp(lower.Rat())
	}
	if !upper.Infinite() {
		belowUpper = upper.Rat().Cmp(value)
	}
	pressure := dual.Sign()
	if lp.Maximize {
		pressure = -pressure
	}
	switch {
	case aboveLower < 0 || belowUpper < 0:
		return false
	case pressure > 0:
		return aboveLower == 0
	case pressure < 0:
		return belowUpper == 0
	}
	return true
}

// shortDecimals rounds at the last digit of the largest value that is sure, or to whole numbers.
func shortDecimals(values []float64) []*big.Rat {
	const sureDigits, mostPlaces = 12, 22
	largest := max(floats.Norm(values, math.Inf(1)), math.SmallestNonzeroFloat64)
	places := min(max(sureDigits-math.Ceil(math.Log10(largest)), 0), mostPlaces)
	unit := math.Pow10(int(places))
	rounded := make([]float64, len(values))
	for k, value := range values {
		rounded[k] = math.Round(value*unit) / unit
	}
	return exact.Decimals(rounded)
}
