package presolve

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/lptest"
	"github.com/sepopt/sepopt/internal/testkit"
)

func TestTheRestoredBasisIsOptimal(t *testing.T) {
	restored := 0
	testkit.ForSeeds(t, 3000, func(random *rand.Rand) {
		p := lptest.Random(
			random,
			lptest.Shape{Rows: 15, Columns: 12, Density: 0.2, Feasible: true, Degenerate: random.IntN(2) == 0},
		)
		reduction := Reduce(t.Context(), p)
		if reduction == nil {
			return
		}
		var small, whole simplex.Solver
		small.Load(reduction.Problem)
		if status, _ := small.Solve(t.Context()); status != simplex.Optimal {
			return
		}
		whole.Load(p)
		whole.SetBasis(reduction.Restore(&small))
		status, err := whole.Solve(t.Context())
		require.NoError(t, err)
		require.Equal(t, simplex.Optimal, status)
		require.Zero(t, whole.Stats().Pivots)
		restored++
	})
	require.Greater(t, restored, 1000)
}
