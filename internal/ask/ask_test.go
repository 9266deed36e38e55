package ask_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

func TestAFingerprintIgnoresOnlyTheOrderOfTerms(t *testing.T) {
	testkit.ForSeeds(t, 200, func(random *rand.Rand) {
		c := oracle.Cut{Index: random.Perm(8), RHS: random.Float64()}
		for range c.Index {
			c.Coef = append(c.Coef, random.NormFloat64())
		}
		other := ask.Clone(c)
		slices.Reverse(other.Index)
		require.NotEqual(t, ask.Fingerprint(c), ask.Fingerprint(other))
		slices.Reverse(other.Coef)
		require.Equal(t, ask.Fingerprint(c), ask.Fingerprint(other))
		other.RHS++
		require.NotEqual(t, ask.Fingerprint(c), ask.Fingerprint(other))
	})
}

func TestOnlyWellFormedViolatedCutsGetThrough(t *testing.T) {
	separate := func(c oracle.Cut) error {
		answer := func(context.Context, []float64) ([]oracle.Cut, error) { return []oracle.Cut{c}, nil }
		asker := ask.Asker{Oracle: oracle.Func(answer), Stats: new(oracle.Stats)}
		_, err := asker.Separate(t.Context(), []float64{1})
		return err
	}
	require.NoError(t, separate(oracle.Cut{Index: []int{0}, Coef: []float64{1}, RHS: 2}))
	for _, c := range []oracle.Cut{
		{Index: []int{0}, Coef: []float64{1}, RHS: 0},
		{Index: []int{1}, Coef: []float64{1}, RHS: 2},
		{Index: []int{0}, Coef: []float64{math.NaN()}, RHS: 2},
		{Index: []int{0}, RHS: 2},
	} {
		require.ErrorIs(t, separate(c), oracle.ErrContract, c)
	}
}
