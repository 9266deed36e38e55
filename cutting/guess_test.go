package cutting_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/lptest"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

func TestAGuessChangesNoAnswerAndAGoodOneSavesPivots(t *testing.T) {
	var cold, warm int
	testkit.ForSeeds(t, 100, func(random *rand.Rand) {
		p := lptest.Random(random, lptest.Shape{Rows: 25, Columns: 25, Density: 0.4, Boxed: true, Feasible: true})
		want, err := cutting.Solve(t.Context(), p, cutting.Settings{})
		require.NoError(t, err)
		solve := func(duals []float64) oracle.Result {
			got, err := cutting.Solve(t.Context(), p, cutting.Settings{Guess: &cutting.Guess{RowDuals: duals}})
			require.NoError(t, err)
			require.InDelta(t, want.Objective, got.Objective, 1e-7*(1+math.Abs(want.Objective)))
			return got
		}
		cold += want.Stats.Pivots
		warm += solve(want.RowDuals).Stats.Pivots
		wild := make([]float64, len(p.Rows))
		for i := range wild {
			wild[i] = 100 * random.NormFloat64()
		}
		solve(wild)
	})
	require.Less(t, 2*warm, cold)
}

func TestAGuessedPointChangesNoAnswerAndTheOptimumNeedsFewPivots(t *testing.T) {
	var cold, warm int
	testkit.ForSeeds(t, 200, func(random *rand.Rand) {
		shape := lptest.Shape{Rows: 25, Columns: 25, Density: 0.4, Boxed: true, Feasible: true}
		shape.Degenerate = random.IntN(2) == 0
		p := lptest.Random(random, shape)
		want, err := cutting.Solve(t.Context(), p, cutting.Settings{})
		require.NoError(t, err)
		solve := func(x []float64) oracle.Result {
			guess := &cutting.Guess{RowDuals: want.RowDuals, X: x}
			got, err := cutting.Solve(t.Context(), p, cutting.Settings{Guess: guess})
			require.NoError(t, err)
			require.InDelta(t, want.Objective, got.Objective, 1e-7*(1+math.Abs(want.Objective)))
			return got
		}
		cold += want.Stats.Pivots
		warm += solve(want.X).Stats.Pivots
		wild := make([]float64, len(p.Objective))
		for j := range wild {
			wild[j] = 100 * random.NormFloat64()
		}
		solve(wild)
		short := &cutting.Guess{RowDuals: want.RowDuals, X: wild[1:]}
		_, err = cutting.Solve(t.Context(), p, cutting.Settings{Guess: short})
		require.ErrorIs(t, err, oracle.ErrInput)
	})
	require.Less(t, 2*warm, cold)
}

func TestAnEarlierResultsCutsSaveTheirRounds(t *testing.T) {
	var cold, warm oracle.Stats
	testkit.ForSeeds(t, 100, func(random *rand.Rand) {
		written := lptest.Random(random, lptest.Shape{Rows: 40, Columns: 15, Density: 0.4, Boxed: true, Feasible: true})
		p := lptest.Hide(written, 5, 1)
		want := solve(t, p)
		for _, x := range [][]float64{want.X, nil} {
			guess := &cutting.Guess{RowDuals: want.RowDuals, Cuts: slices.Concat(want.Cuts, want.Cuts), X: x}
			for k := range want.Cuts { // a repeat does no harm
				guess.Cuts[k].Dual = 0
			}
			got, err := cutting.Solve(t.Context(), p, cutting.Settings{Guess: guess})
			require.NoError(t, err)
			requireSame(t, want, got)
			cold.Cuts += want.Stats.Cuts
			cold.Pivots += want.Stats.Pivots
			warm.Cuts += got.Stats.Cuts
			warm.Pivots += got.Stats.Pivots
		}
	})
	require.Less(t, 4*warm.Cuts, cold.Cuts)
	require.Less(t, 4*warm.Pivots, cold.Pivots)
}

func TestAMalformedGuessedCutIsRefused(t *testing.T) {
	for _, cut := range []oracle.BindingCut{
		{Cut: oracle.Cut{Index: []int{1}, Coef: []float64{1}}},
		{Cut: oracle.Cut{Index: []int{0}, Coef: []float64{1}}, Dual: math.NaN()},
	} {
		guess := &cutting.Guess{Cuts: []oracle.BindingCut{cut}}
		_, err := cutting.Solve(t.Context(), oracle.Problem{Objective: []float64{1}}, cutting.Settings{Guess: guess})
		require.ErrorIs(t, err, oracle.ErrInput)
	}
}
