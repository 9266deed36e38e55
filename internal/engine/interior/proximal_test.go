package interior_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/engine/interior"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

func TestAProximalSolutionIsOptimalForTheSoftRows(t *testing.T) {
	const rows, columns = 6, 15
	testkit.ForSeeds(t, 100, func(random *rand.Rand) {
		p := interior.Proximal{Guess: make([]float64, columns), GuessGap: 100}
		for j := range columns {
			p.Objective = append(p.Objective, 10*random.Float64())
			p.Upper = append(p.Upper, []float64{2, math.Inf(1)}[j%2])
		}
		for range rows {
			row := oracle.Equal(random.Perm(columns)[:5], nil, 50*random.NormFloat64())
			for range row.Index {
				row.Coef = append(row.Coef, 10*random.NormFloat64())
			}
			p.Rows = append(p.Rows, row)
			p.Softness = append(p.Softness, 0.1+random.Float64())
		}
		solved := p.Solve(t.Context(), 1e-9)
		require.Equal(t, oracle.Optimal, solved.Status)
		reduced := p.Objective
		for i, row := range p.Rows {
			require.InDelta(t, p.Softness[i]*solved.Duals[i], row.Cuts()[0].Violation(solved.X), 1e-4)
			for k, j := range row.Index {
				reduced[j] -= row.Coef[k] * solved.Duals[i]
			}
		}
		for j, x := range solved.X {
			require.InDelta(t, x, max(0, min(x-reduced[j], p.Upper[j])), 1e-3)
		}
	})
}
