package maxflow

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/testkit"
)

// A flow and a cut of the same size prove each other best.
func TestEachMethodFillsACut(t *testing.T) {
	var g Network
	testkit.ForSeeds(t, 200, func(random *rand.Rand) {
		nodes := 2 + random.IntN(12)
		edges := make([]Edge, random.IntN(5*nodes))
		for k := range edges {
			edges[k] = Edge{random.IntN(nodes), random.IntN(nodes), float64(random.IntN(9))}
		}
		leaving := func(side []int32) (capacity float64) {
			for _, e := range edges {
				if slices.Contains(side, int32(e.From)) && !slices.Contains(side, int32(e.To)) {
					capacity += e.Weight
				}
			}
			return capacity
		}
		Load(&g, nodes, edges, false)
		byPaths, side := g.LocalFlow(0, 1, math.Inf(1), math.MaxInt)
		require.NotEmpty(t, side)
		require.Equal(t, byPaths, leaving(g.Side(0)))
		g.empty(0, 1)
		require.Equal(t, byPaths, g.pushRelabel(t.Context()))
		require.Equal(t, byPaths, leaving(g.Side(0)))
	})
}
