package ordering_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/ordering"
	"github.com/sepopt/sepopt/internal/testkit"
)

type graph []map[int32]bool

func newGraph(nodes int) graph {
	g := make(graph, nodes)
	for v := range g {
		g[v] = map[int32]bool{}
	}
	return g
}

func (g graph) join(u, v int) { g[u][int32(v)], g[v][int32(u)] = true, true }

// fill eliminates the graph in the package's order, and returns the number of edges that this adds.
func (g graph) fill(t *testing.T) (added int) {
	t.Helper()
	lists := make([][]int32, len(g))
	for v := range g {
		lists[v] = slices.Sorted(maps.Keys(g[v]))
	}
	order := ordering.MinimumDegree(t.Context(), lists)
	require.Len(t, slices.Compact(slices.Sorted(slices.Values(order))), len(g))
	for _, v := range order {
		for a := range g[v] {
			delete(g[a], v)
			for b := range g[v] {
				if a < b && !g[a][b] {
					g.join(int(a), int(b))
					added++
				}
			}
		}
	}
	return added
}

func TestATreeGetsNoFill(t *testing.T) {
	testkit.ForSeeds(t, 50, func(random *rand.Rand) {
		g := newGraph(2 + random.IntN(60))
		names := random.Perm(len(g))
		for v := 1; v < len(g); v++ {
			g.join(names[v], names[random.IntN(v)])
		}
		require.Zero(t, g.fill(t))
	})
}

func TestAGridGetsFarLessFillThanByRows(t *testing.T) {
	const side = 30
	g := newGraph(side * side)
	for row := range side {
		for column := range side - 1 {
			g.join(row*side+column, row*side+column+1)
			g.join(column*side+row, (column+1)*side+row)
		}
	}
	require.Less(t, g.fill(t), side*side*side/3)
}
