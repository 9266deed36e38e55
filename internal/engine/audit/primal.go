package audit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/oracle"
)

// Miss returns by how much x violates a row, which is negative if it has slack, and
// the size |b| + Σ|aⱼxⱼ| of that side.
func Miss(row oracle.Row, x []float64) (violation, size float64) {
	var activity float64
	for k, j := range row.Index {
		term := row.Coef[k] * x[j]
		activity += term
		size += math.Abs(term)
	}
	switch {
	case math.IsInf(row.Lower, 0) && math.IsInf(row.Upper, 0):
		return math.Inf(-1), size
	case activity-row.Upper > row.Lower-activity:
		return activity - row.Upper, size + math.Abs(row.Upper)
	}
	return row.Lower - activity, size + math.Abs(row.Lower)
}

// Violated reports whether x violates the cut by more than rounding.
func Violated(c oracle.Cut, x []float64) bool {
	violation, size := Miss(oracle.AtLeast(c.Index, c.Coef, c.RHS), x)
	return violation > Tolerance*size
}

// Feasible moves x within the bounds, clears it of noise, and reports whether it then
// satisfies the rows.
func (lp LP) Feasible(x []float64) bool {
	return len(x) == len(lp.Objective) && lp.satisfies(x, asStated)
}

// improvesForEver is Feasible for a ray, along which the objective must improve.
func (lp LP) improvesForEver(ray []float64) bool {
	if len(ray) != len(lp.Objective) || !lp.satisfies(ray, atInfinity) {
		return false
	}
	slope, size := lp.objective(ray)
	return Sense(lp.Problem)*slope < -lp.tolerance()*size
}

// A view turns the bounds of a variable or a row into those for a point or for a ray.
type view func(lower, upper float64) (float64, float64)

func asStated(lower, upper float64) (float64, float64) { return lower, upper }

func atInfinity(lower, upper float64) (float64, float64) {
	if !math.IsInf(lower, 0) {
		lower = 0
	}
	if !math.IsInf(upper, 0) {
		upper = 0
	}
	return lower, upper
}

func (lp LP) clamp(x []float64, seen view) {
	for j, value := range x {
		lower, upper := seen(lp.Bounds(j))
		x[j] = max(lower, min(value, upper))
	}
}

func (lp LP) satisfies(x []float64, seen view) bool {
	lp.clamp(x, seen)
	noise := noiseShare * floats.Norm(x, math.Inf(1))
	if floats.HasNaN(x) || math.IsInf(noise, 0) {
		return false
	}
	tolerance := lp.tolerance()
	for range clearingPasses {
		cleared := false
		for i := range lp.rowCount() {
			row := lp.row(i)
			row.Lower, row.Upper = seen(row.Lower, row.Upper)
			violation, size := Miss(row, x)
			if violation <= tolerance*size && size <= math.MaxFloat64 {
				continue
			}
			// The terms that are no larger than the violation are the likeliest cause.
			if !clearNoise(row, x, noise, 2*violation) && !clearNoise(row, x, noise, size) {
				return false
			}
			cleared = true
		}
		if !cleared {
			return true
		}
		lp.clamp(x, seen)
	}
	return false
}

// clearNoise sets to 0 the row's variables that are no larger than noise, and whose
// terms are no larger than limit. It reports whether there were any.
func clearNoise(row oracle.Row, x []float64, noise, limit float64) bool {
	cleared := false
	for k, j := range row.Index {
		term := math.Abs(row.Coef[k] * x[j])
		if term > 0 && term <= limit && math.Abs(x[j]) <= noise {
			x[j] = 0
			cleared = true
		}
	}
	return cleared
}
