package oracletest_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/oracle/oracletest"
)

func sumAtMost(limit float64) oracle.Oracle {
	return oracle.FromRows([]oracle.Row{oracle.AtMost([]int{0, 1}, []float64{1, 1}, limit)})
}

func check(o oracle.Oracle) error {
	problem := oracle.Problem{Objective: make([]float64, 2), Oracle: o}
	return oracletest.Check(context.Background(), problem, [][]float64{{0, 0}, {1, 1}}, oracletest.Settings{})
}

func TestEachFaultIsReported(t *testing.T) {
	calls := 0
	for want, o := range map[string]oracle.Func{
		"removes feasible point 1": sumAtMost(1.5).Separate,
		"is not violated":          func(context.Context, []float64) ([]oracle.Cut, error) { return []oracle.Cut{{RHS: -1}}, nil },
		"has the index 2": func(context.Context, []float64) ([]oracle.Cut, error) {
			return []oracle.Cut{{Index: []int{2}, Coef: []float64{1}}}, nil
		},
		"changed its input": func(_ context.Context, x []float64) ([]oracle.Cut, error) {
			x[0] = min(x[0], 3)
			return nil, nil
		},
		"differing answers": func(ctx context.Context, x []float64) ([]oracle.Cut, error) {
			calls++
			return sumAtMost(float64(2+calls%2)).Separate(ctx, x)
		},
	} {
		err := check(o)
		require.ErrorIs(t, err, oracle.ErrContract)
		require.ErrorContains(t, err, want)
	}
}
