package cutting_test

import (
	"math"
	"math/rand/v2"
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
