package method_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/internal/method"
)

func triangle() oracle.Problem {
	rows := []oracle.Row{oracle.AtLeast([]int{0, 1}, []float64{1, 2}, 3)}
	return oracle.Problem{Objective: []float64{1, 1}, Upper: []float64{5, 5}, Oracle: oracle.FromRows(rows)}
}

func TestEveryMethodGivesTheOptimum(t *testing.T) {
	for _, m := range []oracle.Method{oracle.Cutting, oracle.Center, oracle.Ellipsoid} {
		r, err := method.Solve(t.Context(), triangle(), method.Choice{Method: m}, cutting.Settings{})
		require.NoError(t, err)
		require.InDelta(t, 1.5, r.Objective, 1e-7)
	}
	_, err := method.Solve(t.Context(), triangle(), method.Choice{Method: oracle.Ellipsoid}, cutting.Settings{Exact: true})
	require.ErrorIs(t, err, oracle.ErrInput)
}

func TestOurOwnOraclesFaultsAreNumerical(t *testing.T) {
	p := triangle()
	p.Oracle = oracle.Func(func(context.Context, []float64) ([]oracle.Cut, error) {
		return []oracle.Cut{{Index: []int{0}, Coef: []float64{1}, RHS: -1}}, nil // which is never violated
	})
	_, err := method.Solve(t.Context(), p, method.Choice{Method: oracle.Cutting}, cutting.Settings{})
	require.ErrorIs(t, err, oracle.ErrNumerical)
	require.NotErrorIs(t, err, oracle.ErrContract)
}
