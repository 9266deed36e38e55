package skeleton

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/testkit"
)

func TestDiameterAgreesWithASearchFromEveryVertex(t *testing.T) {
	testkit.ForSeeds(t, 40, func(random *rand.Rand) {
		n := 1 + random.IntN(700)
		g := &Graph{Lists: make([][]int32, n)}
		join := func(u, v int) {
			if u != v && !slices.Contains(g.Lists[u], int32(v)) {
				g.Lists[u], g.Lists[v] = append(g.Lists[u], int32(v)), append(g.Lists[v], int32(u))
			}
		}
		for v := range n {
			join(v, (v+1)%n)
		}
		for range random.IntN(n) {
			join(random.IntN(n), random.IntN(n))
		}
		want := 0
		for v := range int32(n) {
			tree := g.Search([]int32{v}, nil)
			want = max(want, len(tree.PathFrom(tree.Farthest)))
		}
		path, err := g.Diameter(t.Context(), 2)
		require.NoError(t, err)
		require.Len(t, path, want)
	})
}
