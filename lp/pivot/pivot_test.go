package pivot_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/lp/pivot"
	"github.com/sepopt/sepopt/oracle"
)

func TestKleeMintyDefeatsDantzigButNotNoise(t *testing.T) {
	dantzig := pivot.Settings{Rule: pivot.Dantzig()}
	for n := 1; n <= 10; n++ {
		result, err := pivot.Solve(t.Context(), pivot.KleeMinty(n), dantzig)
		require.NoError(t, err)
		require.Len(t, result.Path, 1<<n-1)
	}
	mean, _, err := pivot.Smoothed(t.Context(), pivot.KleeMinty(10), 0.1, 10, 1, dantzig)
	require.NoError(t, err)
	require.Less(t, mean, 50.0)
	result, err := pivot.Solve(t.Context(), pivot.KleeMintyEpsilon(5, 0.25), dantzig)
	require.NoError(t, err)
	require.Equal(t, "1", result.Objective.RatString())
}

func TestAUsersRuleIsChecked(t *testing.T) {
	wrong := pivot.Rule{Entering: func(d *pivot.Dictionary) int { return d.Columns() - 1 }}
	_, err := pivot.Solve(t.Context(), pivot.Beale(), pivot.Settings{Rule: wrong})
	require.ErrorIs(t, err, oracle.ErrContract)
}
