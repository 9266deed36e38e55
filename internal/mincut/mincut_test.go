package mincut

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/testkit"
)

func weight(edges []Edge, set int) (sum float64) {
	for _, e := range edges {
		if set>>e.From&1 != set>>e.To&1 {
			sum += e.Weight
		}
	}
	return sum
}

func TestBelowAgreesWithBruteForce(t *testing.T) {
	var finder Finder
	testkit.ForSeeds(t, 3000, func(random *rand.Rand) {
		n := 2 + random.IntN(10)
		var edges []Edge
		for range random.IntN(5 * n) {
			edges = append(edges, Edge{int32(random.IntN(n)), int32(random.IntN(n)), float64(1+random.IntN(4)) / 4})
		}
		least := math.Inf(1)
		for set := 1; set < 1<<(n-1); set++ {
			least = min(least, weight(edges, set))
		}
		for _, threshold := range []float64{max(least-0.01, 0.01), least + 0.01, least + 1} {
			sets, err := finder.Below(t.Context(), n, edges, threshold)
			require.NoError(t, err)
			require.Equal(t, least < threshold, len(sets) > 0)
			for _, members := range sets {
				set := 0
				for _, v := range members {
					set |= 1 << v
				}
				require.Len(t, members, bits.OnesCount(uint(set)))
				require.True(t, len(members) > 0 && 2*len(members) <= n)
				require.Less(t, weight(edges, set), threshold)
			}
		}
	})
}

// No shrinking test applies to a torus, so only flows can find the cut between two.
func TestFlowsFindALargeCut(t *testing.T) {
	const side, size = 20, 400
	var edges []Edge
	for v := range int32(2 * size) {
		base := v / size * size
		row := v % size / side
		column := v % side
		edges = append(
			edges,
			Edge{v, base + row*side + (column+1)%side, 0.5},
			Edge{v, base + (row+1)%side*side + column, 0.5},
		)
	}
	for k := range int32(3) {
		edges = append(edges, Edge{k * 77, size + k*91, 0.5})
	}
	var finder Finder
	sets, err := finder.Below(t.Context(), 2*size, edges, 1.9)
	require.NoError(t, err)
	require.NotEmpty(t, sets)
	require.Len(t, sets[0], size)
	sets, err = finder.Below(t.Context(), 2*size, edges, 1.4)
	require.NoError(t, err)
	require.Empty(t, sets)
}
