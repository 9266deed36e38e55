package tsp_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/problems/tsp"
)

func TestRegionsChangeNoOptimumUnderAnyMetric(t *testing.T) {
	testkit.ForSeeds(t, 4, func(random *rand.Rand) {
		for metric := tsp.Euclidean; metric <= tsp.GEOM; metric++ {
			in := randomPoints(t, random, 40+random.IntN(150), metric)
			result, err := tsp.SolveByRegions(t.Context(), in, 10+random.Int32N(60))
			require.NoError(t, err)
			requireProof(t, in, result)
		}
	})
}

func TestRegionsLeaveFewPivots(t *testing.T) {
	in := uniformPoints(t, rand.New(rand.NewPCG(2, 2)), 2000)
	whole := solve(t, in)
	divided, err := tsp.SolveByRegions(t.Context(), in, 1000)
	require.NoError(t, err)
	require.InEpsilon(t, whole.Objective, divided.Objective, 1e-10)
	require.Less(t, 4*divided.Stats.Pivots, whole.Stats.Pivots)
}
