package tsp

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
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

	large := make([]int32, m.cities/2)
	sets, err := m.sweptSets(t.Context(), make([]float64, len(m.edges)), [][]int32{large}, 2)
	require.NoError(t, err)
	require.NotEmpty(t, sets)
	for _, set := range sets {
		require.LessOrEqual(t, len(m.writers[0].write(m, set).Index), mostSweptTerms)
	}
}
