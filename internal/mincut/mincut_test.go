package mincut

import (
	"context"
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
	compareWithBruteForce(t, finder.Below)
}

func TestASeriesAloneAgreesWithBruteForce(t *testing.T) {
	var f Finder
	compareWithBruteForce(t, func(ctx context.Context, n int, edges []Edge, threshold float64) ([][]int32, error) {
		f.threshold = threshold
		f.findComponents(n, edges)
		f.load(n, edges)
		f.network.build(&f)
		err := f.mergeBySeries(ctx)
		return f.sets(), err
	})
}

func compareWithBruteForce(t *testing.T, below func(context.Context, int, []Edge, float64) ([][]int32, error)) {
	t.Helper()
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
			sets, err := below(t.Context(), n, edges, threshold)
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

// The mean of many tours that differ only locally crosses each set at least twice, and every flow of 2 goes all the way round.
func TestAMeanOfToursHasNoLightCutUntilOneIsMade(t *testing.T) {
	testkit.ForSeeds(t, 5, func(random *rand.Rand) {
		const n, tours, window = 300, 40, 6
		var edges []Edge
		places := map[[2]int32]int{}
		for range tours {
			order := make([]int32, n)
			for k := range order {
				order[k] = int32(k)
			}
			for start := random.IntN(window); start+window <= n; start += window {
				part := order[start : start+window]
				random.Shuffle(window, func(i, j int) { part[i], part[j] = part[j], part[i] })
			}
			for k, city := range order {
				ends := [2]int32{min(city, order[(k+1)%n]), max(city, order[(k+1)%n])}
				if _, known := places[ends]; !known {
					places[ends] = len(edges)
					edges = append(edges, Edge{From: ends[0], To: ends[1]})
				}
				edges[places[ends]].Weight += 1.0 / tours
			}
		}
		var finder Finder
		sets, err := finder.Below(t.Context(), n, edges, 2-1e-9)
		require.NoError(t, err)
		require.Empty(t, sets)
		require.Negative(t, finder.scansLeft)

		for k, e := range edges {
			if e.From < n/2 != (e.To < n/2) {
				edges[k].Weight /= 4
			}
		}
		sets, err = finder.Below(t.Context(), n, edges, 1.9)
		require.NoError(t, err)
		require.NotEmpty(t, sets)
	})
}
