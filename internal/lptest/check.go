package lptest

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/oracle"
)

const tolerance = 1e-6

// Check fails the test unless the result proves its own status. The problem's
// Rows must be all its constraints; RowDuals may cover just the first of them.
func Check(t *testing.T, p oracle.Problem, r oracle.Result) {
	t.Helper()
	sense := senseOf(p)
	switch r.Status {
	case oracle.Optimal:
		objective := CheckPoint(t, p, r.X)
		slack := tolerance * (1 + math.Abs(objective))
		require.InDelta(t, objective, r.Objective, slack)
		require.InDelta(t, objective, r.Bound, slack)
		require.InDelta(t, objective, sense*dualValue(t, p, r, sense, sense)+p.Constant, slack, "the duals' value")
	case oracle.Infeasible:
		require.Positive(t, dualValue(t, p, r, 0, 1), "the Farkas ray's value")
	case oracle.Unbounded:
		CheckPoint(t, p, r.X)
		checkRay(t, p, r.Ray)
	default:
		require.Fail(t, "the solve did not end")
	}
}

func senseOf(p oracle.Problem) float64 {
	if p.Maximize {
		return -1
	}
	return 1
}

// activity returns row·x, and the size that errors in it are relative to.
func activity(row oracle.Row, x []float64) (sum, size float64) {
	for k, j := range row.Index {
		sum += row.Coef[k] * x[j]
		size += math.Abs(row.Coef[k]) * (1 + math.Abs(x[j]))
	}
	return sum, size
}

// CheckPoint fails the test unless x is feasible, and returns its objective.
func CheckPoint(t *testing.T, p oracle.Problem, x []float64) float64 {
	t.Helper()
	require.Len(t, x, len(p.Objective))
	objective := p.Constant
	for j, value := range x {
		lower, upper := p.Bounds(j)
		require.True(t, lower <= value && value <= upper, "variable %d is %v, outside [%v, %v]", j, value, lower, upper)
		objective += p.Objective[j] * value
	}
	for i, row := range p.Rows {
		sum, size := activity(row, x)
		require.LessOrEqual(t, max(row.Lower-sum, sum-row.Upper), tolerance*size, "row %d", i)
	}
	return objective
}

func checkRay(t *testing.T, p oracle.Problem, ray []float64) {
	t.Helper()
	var slope float64
	for j, rate := range ray {
		lower, upper := p.Bounds(j)
		require.False(t, rate < 0 && !math.IsInf(lower, 0), "the ray meets the lower bound of %d", j)
		require.False(t, rate > 0 && !math.IsInf(upper, 0), "the ray meets the upper bound of %d", j)
		slope += p.Objective[j] * rate
	}
	require.Negative(t, senseOf(p)*slope)
	for i, row := range p.Rows {
		rate, size := activity(row, ray)
		require.False(t, rate < -tolerance*size && !math.IsInf(row.Lower, 0), "the ray falls to row %d", i)
		require.False(t, rate > tolerance*size && !math.IsInf(row.Upper, 0), "the ray rises to row %d", i)
	}
}

// dualValue returns the least value of the Lagrangian within the bounds, for the
// costs and the duals times the given factors.
func dualValue(t *testing.T, p oracle.Problem, r oracle.Result, costFactor, dualFactor float64) float64 {
	t.Helper()
	n := len(p.Objective)
	reduced, size := make([]float64, n), make([]float64, n)
	for j, cost := range p.Objective {
		reduced[j], size[j] = costFactor*cost, math.Abs(cost)
	}
	var value float64
	add := func(row oracle.Row, y float64) {
		if y > 0 {
			value += y * row.Lower
		} else if y < 0 {
			value += y * row.Upper
		}
		for k, j := range row.Index {
			reduced[j] -= y * row.Coef[k]
			size[j] += math.Abs(row.Coef[k]) * (math.Abs(y) + tolerance)
		}
	}
	for i, y := range r.RowDuals {
		add(p.Rows[i], dualFactor*y)
	}
	for _, c := range r.Cuts {
		add(oracle.AtLeast(c.Index, c.Coef, c.RHS), dualFactor*c.Dual)
	}
	for j, d := range reduced {
		bound, upper := p.Bounds(j)
		if d < 0 {
			bound = upper
		}
		if math.IsInf(bound, 0) {
			require.LessOrEqual(t, math.Abs(d), tolerance*size[j], "the reduced cost of variable %d", j)
		} else {
			value += d * bound
		}
	}
	return value
}
