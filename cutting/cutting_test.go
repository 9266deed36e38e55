package cutting_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/lptest"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

var inf = math.Inf(1)

func solve(t *testing.T, p oracle.Problem) oracle.Result {
	t.Helper()
	result, err := cutting.Solve(t.Context(), p, cutting.Settings{})
	require.NoError(t, err)
	return result
}

func TestSmallProblems(t *testing.T) {
	x, xy := []int{0}, []int{0, 1}
	for name, c := range map[string]struct {
		problem   oracle.Problem
		explicit  int
		status    oracle.Status
		objective float64
	}{
		"the oracle empties the set": {
			oracle.Problem{Objective: []float64{1}, Rows: []oracle.Row{oracle.AtMost(x, []float64{1}, -1)}},
			0, oracle.Infeasible, 0,
		},
		"the oracle tightens a row": {
			oracle.Problem{Objective: []float64{1, 1}, Maximize: true, Rows: []oracle.Row{
				oracle.AtMost(xy, []float64{1, 1}, 220), oracle.AtMost(xy, []float64{1, 1}, 10),
			}},
			1, oracle.Optimal, 10,
		},
		"the oracle cuts the ray off": {
			oracle.Problem{Objective: []float64{1}, Maximize: true, Lower: []float64{-inf}, Rows: []oracle.Row{oracle.AtMost(x, []float64{1}, 5)}},
			0, oracle.Optimal, 5,
		},
		"the cut is far out": {
			oracle.Problem{Objective: []float64{1}, Maximize: true, Rows: []oracle.Row{oracle.AtMost(x, []float64{1e-3}, 1e10)}},
			0, oracle.Optimal, 1e13,
		},
		"a tiny coefficient bounds the ray": {
			oracle.Problem{Objective: []float64{1, 0}, Maximize: true, Rows: []oracle.Row{oracle.AtMost(xy, []float64{1e-11, 1}, 1)}},
			0, oracle.Optimal, 1e11,
		},
		"a tiny coefficient makes it feasible": {
			oracle.Problem{Objective: []float64{1, 0}, Upper: []float64{inf, 0}, Rows: []oracle.Row{oracle.AtLeast(xy, []float64{1e-11, 1}, 1)}},
			0, oracle.Optimal, 1e11,
		},
		"an index repeats": {
			oracle.Problem{Objective: []float64{1}, Rows: []oracle.Row{oracle.AtLeast([]int{0, 0}, []float64{1, 1}, 3)}},
			0, oracle.Optimal, 1.5,
		},
		"no variables": {oracle.Problem{Constant: 7}, 0, oracle.Optimal, 7},
	} {
		t.Run(name, func(t *testing.T) {
			result := solve(t, lptest.Hide(c.problem, c.explicit, 1))
			require.Equal(t, c.status, result.Status)
			lptest.Check(t, c.problem, result)
			if c.status == oracle.Optimal {
				require.InEpsilon(t, c.objective, result.Objective, 1e-12)
			}
		})
	}
}

func TestHiddenRowsEndWithAProof(t *testing.T) {
	testkit.ForSeeds(t, 1500, func(random *rand.Rand) {
		p := lptest.Random(random, lptest.Shape{Rows: 40, Columns: 12, Density: 0.4, Degenerate: random.IntN(2) == 0})
		result, err := cutting.Solve(
			t.Context(),
			lptest.Hide(p, random.IntN(4), 1+random.IntN(3)),
			cutting.Settings{Center: random.IntN(3) == 0},
		)
		require.NoError(t, err)
		lptest.Check(t, p, result)
	})
}

func always(cut oracle.Cut) oracle.Func {
	return func(context.Context, []float64) ([]oracle.Cut, error) { return []oracle.Cut{cut}, nil }
}

func TestABrokenOracleIsAnError(t *testing.T) {
	one := []float64{1}
	for want, cut := range map[string]oracle.Cut{
		"no violated cut":                         {Index: []int{0}, Coef: one, RHS: -5},
		"the point satisfies cut 0, with slack 0": {Index: []int{0}, Coef: one},
		"cut 0 (mine) has the index 3":            {Index: []int{3}, Coef: one, Tag: "mine"},
		"has the coefficient NaN":                 {Index: []int{0}, Coef: []float64{math.NaN()}},
		"has the right-hand side +Inf":            {RHS: inf},
		"1 indices but 0 coefficients":            {Index: []int{0}},
	} {
		result, err := cutting.Solve(
			t.Context(),
			oracle.Problem{Objective: one, Oracle: always(cut)},
			cutting.Settings{},
		)
		require.ErrorIs(t, err, oracle.ErrContract)
		require.ErrorContains(t, err, want)
		require.Equal(t, oracle.Limit, result.Status)
		require.Equal(t, 1, result.Stats.OracleCalls)
	}

	_, err := cutting.Solve(
		t.Context(),
		oracle.Problem{Objective: one, Oracle: always(oracle.Cut{Index: []int{0}, Coef: one, RHS: 1})},
		cutting.Settings{},
	)
	require.ErrorIs(t, err, oracle.ErrContract, "a cut that is repeated without end")

	failure := errors.New("out of order")
	failing := oracle.Func(func(context.Context, []float64) ([]oracle.Cut, error) { return nil, failure })
	_, err = cutting.Solve(t.Context(), oracle.Problem{Objective: one, Oracle: failing}, cutting.Settings{})
	require.ErrorIs(t, err, failure)
}

func TestAMarginalCutHidesNoOther(t *testing.T) {
	cuts := []oracle.Cut{
		{Index: []int{0}, Coef: []float64{1}, RHS: 1e-13},
		{Index: []int{1}, Coef: []float64{1}, RHS: 4},
	}
	firstViolated := oracle.Func(func(_ context.Context, x []float64) ([]oracle.Cut, error) {
		for k, c := range cuts {
			if c.Violation(x) > 0 {
				return cuts[k : k+1], nil
			}
		}
		return nil, nil
	})
	require.InDelta(t, 4, solve(t, oracle.Problem{Objective: []float64{1, 1}, Oracle: firstViolated}).Objective, 1e-9)
}

func TestBadProblemsAreErrors(t *testing.T) {
	one := []float64{1}
	for want, p := range map[string]oracle.Problem{
		"variable 0 has the cost NaN": {Objective: []float64{math.NaN()}},
		"1 costs, but 2 lower":        {Objective: one, Lower: []float64{0, 0}},
		"the bounds [+Inf, +Inf]":     {Objective: one, Lower: []float64{inf}},
		"row 0 has the index -1":      {Objective: one, Rows: []oracle.Row{oracle.Equal([]int{-1}, one, 0)}},
	} {
		_, err := cutting.Solve(t.Context(), p, cutting.Settings{})
		require.ErrorIs(t, err, oracle.ErrInput)
		require.ErrorContains(t, err, want)
	}
	require.Equal(t, oracle.Infeasible, solve(t, oracle.Problem{Objective: one, Upper: []float64{-1}}).Status)
}

func TestLimitsKeepAValidBound(t *testing.T) {
	testkit.ForSeeds(t, 50, func(random *rand.Rand) {
		p := lptest.Random(random, lptest.Shape{Rows: 60, Columns: 12, Density: 0.5, Boxed: true, Feasible: true})
		p.Maximize = false
		full := solve(t, lptest.Hide(p, 0, 1))
		if full.Stats.Iterations < 4 {
			return
		}
		limited, err := cutting.Solve(t.Context(), lptest.Hide(p, 0, 1), cutting.Settings{MaxIterations: 2})
		require.NoError(t, err)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		cancelled, err := cutting.Solve(
			ctx,
			lptest.Hide(p, 0, 1),
			cutting.Settings{Progress: func(oracle.Summary) { cancel() }},
		)
		require.NoError(t, err)
		require.Equal(t, oracle.IterationLimit, limited.StoppedBy)
		require.Equal(t, oracle.Cancellation, cancelled.StoppedBy)
		for _, r := range []oracle.Result{limited, cancelled} {
			require.Equal(t, oracle.Limit, r.Status)
			require.LessOrEqual(t, r.Bound, full.Objective+1e-9)
			require.Nil(t, r.X)
		}
	})
}

func TestAnAcceptedPointThatBeatsTheBoundNamesTheInvalidCut(t *testing.T) {
	// The set is x ≥ 1, but its cut claims x ≥ 2, and is not met until a centre has passed.
	mistaken := oracle.Func(func(_ context.Context, x []float64) ([]oracle.Cut, error) {
		if x[0] >= 1 {
			return nil, nil
		}
		return []oracle.Cut{{Index: []int{0}, Coef: []float64{1}, RHS: 2, Tag: "mine"}}, nil
	})
	problem := oracle.Problem{Objective: []float64{1}, Lower: []float64{0.99}, Upper: []float64{9}, Oracle: mistaken}
	result, err := cutting.Solve(t.Context(), problem, cutting.Settings{Center: true})
	require.ErrorIs(t, err, oracle.ErrContract)
	require.ErrorContains(t, err, "+1 x[0] >= 2 (mine) is invalid")
	require.Equal(t, oracle.Limit, result.Status)
}

func TestAnOracleThatGivesUpAcceptsNothing(t *testing.T) {
	for _, center := range []bool{false, true} {
		ctx, cancel := context.WithCancel(t.Context())
		givesUp := oracle.Func(func(context.Context, []float64) ([]oracle.Cut, error) {
			cancel()
			return nil, nil
		})
		problem := oracle.Problem{Objective: []float64{1}, Upper: []float64{1}, Oracle: givesUp}
		result, err := cutting.Solve(ctx, problem, cutting.Settings{Center: center})
		require.NoError(t, err)
		require.Equal(t, oracle.Limit, result.Status)
		require.Nil(t, result.X)
	}
}

func TestABigMCutIsNotTakenForRounding(t *testing.T) {
	closed := oracle.Problem{
		Objective: []float64{1, 1},
		Rows:      []oracle.Row{oracle.Equal([]int{0, 1}, []float64{8, 1e8}, -1)},
	}
	require.Equal(t, oracle.Infeasible, solve(t, lptest.Hide(closed, 0, 1)).Status)

	// x ≤ M·(y - z), where y = z = 1.
	cancelling := oracle.Problem{
		Objective: []float64{1, 0, 0}, Maximize: true, Lower: []float64{0, 1, 1}, Upper: []float64{1, 1, 1},
		Rows: []oracle.Row{oracle.AtMost([]int{0, 1, 2}, []float64{1, -1e9, 1e9}, 0)},
	}
	require.Zero(t, solve(t, lptest.Hide(cancelling, 0, 1)).Objective)
}

// The tangents of t ≥ x² at the optimum 0 are all violated by much, relative to their terms.
func TestSlightCutsWithoutEndDoNotHangTheLoop(t *testing.T) {
	parabola := oracle.Func(func(_ context.Context, p []float64) ([]oracle.Cut, error) {
		if p[1] >= p[0]*p[0] {
			return nil, nil
		}
		return []oracle.Cut{{Index: []int{0, 1}, Coef: []float64{-2 * p[0], 1}, RHS: -p[0] * p[0]}}, nil
	})
	result := solve(t, oracle.Problem{
		Objective: []float64{0, 1}, Lower: []float64{-1, -1}, Upper: []float64{math.Pi, 1}, Oracle: parabola,
	})
	require.Equal(t, oracle.Optimal, result.Status)
	require.InDelta(t, 0, result.Objective, 1e-12)
}
