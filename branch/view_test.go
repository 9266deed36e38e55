package branch_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/branch"
	"github.com/sepopt/sepopt/oracle"
)

func solvedKnapsacks(t *testing.T) (oracle.Problem, []int, oracle.Result) {
	t.Helper()
	p, integers := knapsacks(rand.New(rand.NewPCG(1, 2)))
	r, err := branch.Solve(t.Context(), p, integers, branch.Settings{})
	require.NoError(t, err)
	return p, integers, r
}

func TestCallbacksSeeTheNodeAndEachIncumbent(t *testing.T) {
	p, integers, best := solvedKnapsacks(t)
	var deepest int
	var values []float64
	look := func(ctx context.Context, x []float64) ([]branch.Split, error) {
		node := branch.NodeOf(ctx)
		deepest = max(deepest, node.Depth())
		for j, value := range x {
			lower, upper := node.Bounds(j)
			assert.True(t, lower <= value && value <= upper)
		}
		assert.GreaterOrEqual(t, node.BestBound(), best.Objective)
		if incumbent, objective := node.Incumbent(); incumbent != nil {
			assert.LessOrEqual(t, objective, best.Objective)
			assert.GreaterOrEqual(t, node.Bound(), objective)
		}
		return nil, nil
	}
	note := func(r oracle.Result) { values = append(values, r.Objective) }
	_, err := branch.Solve(t.Context(), p, integers, branch.Settings{Rule: look, Incumbent: note})
	require.NoError(t, err)
	require.Greater(t, deepest, 3)
	require.IsIncreasing(t, values)
	require.Equal(t, best.Objective, values[len(values)-1])
}

func TestALazyOracleSeesOnlyWholePoints(t *testing.T) {
	p, integers, best := solvedKnapsacks(t)
	rows := p.Oracle
	p.Oracle = oracle.Func(func(ctx context.Context, x []float64) ([]oracle.Cut, error) {
		for _, value := range x {
			assert.InDelta(t, math.Round(value), value, 1e-6)
		}
		return rows.Separate(ctx, x)
	})
	r, err := branch.Solve(t.Context(), p, integers, branch.Settings{Lazy: true})
	require.NoError(t, err)
	require.Equal(t, best.Objective, r.Objective)
}

func TestGivenPointsAreTheFirstIncumbents(t *testing.T) {
	p, integers, best := solvedKnapsacks(t)
	first := func(p oracle.Problem, start []float64) (objective float64) {
		var values []float64
		note := func(r oracle.Result) { values = append(values, r.Objective) }
		_, err := branch.Solve(t.Context(), p, integers, branch.Settings{Start: start, Incumbent: note, MaxNodes: 1})
		require.NoError(t, err)
		return values[0]
	}
	partial := slices.Clone(best.X)
	for j := range 8 {
		partial[3*j] = math.NaN()
	}
	require.Equal(t, best.Objective, first(p, partial))
	p.Known = best.X
	require.Equal(t, best.Objective, first(p, nil))

	tooHeavy := append(slices.Repeat([]float64{1}, len(integers)-1), math.NaN())
	_, err := branch.Solve(t.Context(), p, integers, branch.Settings{Start: tooHeavy})
	require.ErrorIs(t, err, oracle.ErrInput)
}

func TestCallbacksGetOnlyPointsThatTheOracleAccepts(t *testing.T) {
	p, integers, _ := solvedKnapsacks(t)
	var calls int
	tighten := func(ctx context.Context, x []float64, _ []oracle.Cut) ([]oracle.Cut, error) {
		calls++
		cuts, err := p.Oracle.Separate(ctx, x)
		assert.Empty(t, cuts)
		return nil, err
	}
	_, err := branch.Solve(t.Context(), p, integers, branch.Settings{Tightener: tighten})
	require.NoError(t, err)
	require.Positive(t, calls)
}
