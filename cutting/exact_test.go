package cutting_test

import (
	"context"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/oracle"
)

// atLeast holds x ≥ 1.00000000001, which floating point takes for x ≥ 1.
type atLeast struct{ oracle.Oracle }

func (atLeast) SeparateExact(_ context.Context, x []*big.Rat) ([]oracle.Cut, error) {
	if x[0].Cmp(big.NewRat(100000000001, 1e11)) >= 0 {
		return nil, nil
	}
	return []oracle.Cut{{Index: []int{0}, Coef: []float64{1}, RHS: 1.00000000001}}, nil
}

func TestOnlyAnExactOracleCompletesAProof(t *testing.T) {
	rough := oracle.FromRows([]oracle.Row{oracle.AtLeast([]int{0}, []float64{1}, 1)})
	for want, o := range map[string]oracle.Oracle{"1/10": rough, "100000000001/1000000000000": atLeast{rough}} {
		result, err := cutting.Solve(t.Context(), oracle.Problem{Objective: []float64{0.1}, Oracle: o}, cutting.Settings{Exact: true})
		require.NoError(t, err)
		require.Equal(t, want, result.Exact.Objective.RatString())
		require.Equal(t, want != "1/10", result.Exact.Complete)
		require.Len(t, result.Exact.CutDuals, 1)
	}
}
