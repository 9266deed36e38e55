package audit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// below and above return a float on that side of any real number that rounds to x. So applied after
// each operation they give directed rounding, which Go does not have.
func below(x float64) float64 { return x - (math.Abs(x)*0x1p-51 + 0x1p-1000) }
func above(x float64) float64 { return x + (math.Abs(x)*0x1p-51 + 0x1p-1000) }

// SafeBound returns the Lagrangian bound of any duals, with every operation rounded the safe way. It is
// -Inf if a reduced cost may point to a missing bound. Duals and bound are as for a minimization
// without the constant, whose costs are times the weight.
//
// A point whose variable j is t from the bound that slopes[j] points from is worse than the
// result by at least t·|slopes[j]|.
func (lp LP) SafeBound(duals []float64, costWeight float64) (bound float64, slopes []float64) {
	least := floats.ScaleTo(make([]float64, len(lp.Objective)), costWeight*Sense(lp.Problem), lp.Objective)
	most := slices.Clone(least)
	for i, y := range duals {
		if y == 0 {
			continue
		}
		row := lp.row(i)
		side := pointedFrom(y, row.Lower, row.Upper)
		if math.IsInf(side, 0) {
			continue
		}
		bound = below(bound + below(y*side))
		for k, j := range row.Index {
			term := y * row.Coef[k]
			least[j] = below(least[j] - above(term))
			most[j] = above(most[j] - below(term))
		}
	}
	slopes = least
	for j := range slopes {
		lower, upper := lp.Bounds(j)
		worst := math.Inf(1)
		for _, d := range [2]float64{least[j], most[j]} {
			var term float64
			if end := pointedFrom(d, lower, upper); d != 0 && end != 0 {
				term = d * end
			}
			worst = min(worst, term)
		}
		if math.IsInf(worst, 0) {
			return math.Inf(-1), nil
		}
		if worst != 0 {
			bound = below(bound + below(worst))
		}
		slopes[j] = max(least[j], min(most[j], 0))
	}
	if math.IsNaN(bound) {
		return math.Inf(-1), nil
	}
	return bound, slopes
}
