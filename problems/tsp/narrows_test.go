package tsp

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/oracle"
)

func TestASweepAmongStackedCitiesGivesNoDenseCuts(t *testing.T) {
	const addresses, stops = 300, 20
	random := rand.New(rand.NewPCG(1, 1))
	var points [][]float64
	for range addresses {
		point := []float64{random.Float64(), random.Float64()}
		for range stops {
			points = append(points, point)
		}
	}
	in, err := FromPoints(points, Euclidean)
	require.NoError(t, err)
	m, _, err := formulate(t.Context(), in, in.edgeSource(), 1)
	require.NoError(t, err)

	sets, err := m.sweptSets(t.Context(), make([]float64, len(m.edges)), 2)
	require.NoError(t, err)
	require.NotEmpty(t, sets)
	for _, set := range sets {
		require.LessOrEqual(t, len(m.writers[0].write(m, set).Index), mostSweptTerms)
	}
}

func TestOnlyALargeSetWithANarrowCutShowsARoad(t *testing.T) {
	m := &model{cities: 10_000}
	shows := func(size, terms int) bool {
		return m.showsRoad([]oracle.Cut{{Index: make([]int, terms), Tag: &subset{cities: make([]int32, size)}}})
	}
	require.True(t, shows(800, 10))
	require.False(t, shows(800, 200))
	require.False(t, shows(100, 4))
}
