package combs

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/graphs"
	"github.com/sepopt/sepopt/internal/testkit"
)

func (l Local) distance(u, v int) float64 {
	partOf := func(city int) int {
		part := slices.IndexFunc(l.Parts, func(cities []int32) bool { return slices.Contains(cities, int32(city)) })
		if part < 0 {
			return len(l.Parts)
		}
		return part
	}
	return float64(l.Distances[partOf(u)][partOf(v)])
}

func (l Local) violation(support []graphs.Edge) float64 {
	shortfall := float64(l.RHS)
	for _, e := range support {
		shortfall -= e.Weight * l.distance(e.From, e.To)
	}
	return shortfall
}

func TestALocalCutIsFoundWhereACombIsViolatedAndHoldsForAllTours(t *testing.T) {
	var withCombs int
	var table pathTable
	testkit.ForSeeds(t, testkit.Seeds(100), func(random *rand.Rand) {
		n := 6 + random.IntN(7)
		support := randomPoint(random, n)
		g := newGraph(n, support)
		nodes := make([]int32, n-1)
		for k, v := range random.Perm(n)[1:] {
			nodes[k] = int32(v)
		}
		cut, violated := chunk{g, nodes}.graph().localCut(t.Context(), &table)
		if len(g.parityCuts(t.Context(), nil, Effort{Passes: 10, Most: 1})) > 0 {
			withCombs++
			require.True(t, violated)
		}
		if violated {
			require.Positive(t, cut.violation(support))
			require.InDelta(t, testkit.ShortestTour(n, cut.distance), float64(cut.RHS), 0)
		}
	})
	require.Positive(t, withCombs)
}

// mixOfTours has no violated cut.
func mixOfTours(random *rand.Rand, n int) (support []graphs.Edge) {
	const tours = 4
	x := make([]float64, n*n)
	order := random.Perm(n)
	for range tours {
		for range n / 4 {
			from := random.IntN(n - 4)
			slices.Reverse(order[from : from+2+random.IntN(3)])
		}
		for k, u := range order {
			v := order[(k+1)%n]
			x[min(u, v)*n+max(u, v)] += 1.0 / tours
		}
	}
	for k, value := range x {
		if value > 0 {
			support = append(support, graphs.Edge{From: k / n, To: k % n, Weight: math.Min(value, 1)})
		}
	}
	return support
}

func TestAMixOfToursHasNoLocalCut(t *testing.T) {
	testkit.ForSeeds(t, testkit.Seeds(5), func(random *rand.Rand) {
		const n = 120
		support := mixOfTours(random, n)
		require.NotEmpty(t, newGraph(n, support).shrunk().coarsenings())
		cuts, err := LocalCuts(t.Context(), n, support, 14, 2)
		require.NoError(t, err)
		require.Empty(t, cuts)
	})
}

func TestLocalCutsDoNotDependOnTheWorkersAndHeedTheContext(t *testing.T) {
	const triangles = 30
	support := ringOfTriangles(triangles)
	alone, err := LocalCuts(t.Context(), 3*triangles, support, 10, 1)
	require.NoError(t, err)
	require.NotEmpty(t, alone)
	for _, cut := range alone {
		require.Positive(t, cut.violation(support))
	}
	together, err := LocalCuts(t.Context(), 3*triangles, support, 10, 3)
	require.NoError(t, err)
	require.Equal(t, alone, together)
	_, err = LocalCuts(testkit.StopAfter(t.Context(), 5), 3*triangles, support, 10, 1)
	require.ErrorIs(t, err, context.Canceled)
}
