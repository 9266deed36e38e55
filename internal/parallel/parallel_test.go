package parallel_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/internal/testkit"
)

func TestCollectKeepsTheOrderWithAnyWorkers(t *testing.T) {
	testkit.ForSeeds(t, 100, func(random *rand.Rand) {
		want := random.Perm(1 + random.IntN(200))
		got, err := parallel.Collect(t.Context(), 1+random.IntN(8), len(want), 1+random.IntN(20),
			func(_, from, to int) []int { return slices.Clone(want[from:to]) })
		require.NoError(t, err)
		require.Equal(t, want, got)
	})
}

func TestForSkipsTheRestOnceTheContextEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	done := 0
	err := parallel.For(ctx, 1, 100, func(_, _ int) {
		done++
		cancel()
	})
	require.ErrorIs(t, err, context.Canceled)
	require.Equal(t, 1, done)
}
