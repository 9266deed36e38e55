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
	rough := oracle.Func(oracle.FromRows([]oracle.Row{oracle.AtLeast([]int{0}, []float64{1}, 1)}).Separate)
	for want, o := range map[string]oracle.Oracle{"1/10": rough, "100000000001/1000000000000": atLeast{rough}} {
		result, err := cutting.Solve(
			t.Context(),
			oracle.Problem{Objective: []float64{0.1}, Oracle: o},
			cutting.Settings{Exact: true},
		)
		require.NoError(t, err)
		require.Equal(t, want, result.Exact.Objective.RatString())
		require.Equal(t, want != "1/10", result.Exact.Complete)
		require.Len(t, result.Exact.CutDuals, 1)
	}
}

func TestCombinatorsKeepAnExactSolveComplete(t *testing.T) {
	third := oracle.FromRows([]oracle.Row{oracle.AtLeast([]int{0}, []float64{3}, 1)})
	rough := oracle.Func(third.Separate)
	for _, c := range []struct {
		oracle   oracle.Oracle
		complete bool
	}{
		{third, true},
		{oracle.FirstOf(third, third), true},
		{oracle.Intersect(&oracle.Meter{Oracle: third}), true},
		{&oracle.Meter{Oracle: rough}, false},
		{oracle.FirstOf(rough, third), false},
		{oracle.Intersect(third, rough), false},
	} {
		problem := oracle.Problem{Objective: []float64{1}, Oracle: c.oracle}
		result, err := cutting.Solve(t.Context(), problem, cutting.Settings{Exact: true})
		require.NoError(t, err)
		require.Equal(t, "1/3", result.Exact.Objective.RatString())
		require.Equal(t, c.complete, result.Exact.Complete)
	}
}

// The cut is 1e20 away, beyond any probe along the ray.
func TestCombinatorsKeepRays(t *testing.T) {
	far := oracle.FromRows([]oracle.Row{oracle.AtMost([]int{0}, []float64{1}, 1e20)})
	raysOnly := struct{ oracle.RayOracle }{far}
	none := oracle.Func(func(context.Context, []float64) ([]oracle.Cut, error) { return nil, nil })
	for _, o := range []oracle.Oracle{
		oracle.FirstOf(none, raysOnly), oracle.Intersect(raysOnly, none), &oracle.Meter{Oracle: raysOnly},
	} {
		require.InEpsilon(
			t,
			1e20,
			solve(t, oracle.Problem{Objective: []float64{1}, Maximize: true, Oracle: o}).Objective,
			1e-12,
		)
	}
	plain := &oracle.Meter{Oracle: oracle.FirstOf(none)}
	require.Equal(t, oracle.Unbounded, solve(t, oracle.Problem{Objective: []float64{-1}, Oracle: plain}).Status)
}

// As a binary fraction, 0.1 is a little more than 1/10.
func TestFromRowsReadsNumbersAsTheProblemDoes(t *testing.T) {
	problem := oracle.Problem{
		Objective: []float64{1}, Rows: []oracle.Row{oracle.AtLeast([]int{0}, []float64{10}, 1)},
		Oracle:   oracle.FromRows([]oracle.Row{oracle.AtLeast([]int{0}, []float64{1}, 0.1)}),
		Fraction: func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) },
	}
	result, err := cutting.Solve(t.Context(), problem, cutting.Settings{Exact: true})
	require.NoError(t, err)
	require.Equal(t, problem.Fraction(0.1), result.Exact.Objective)
}
