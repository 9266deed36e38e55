package unionfind_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/internal/unionfind"
)

func TestALeaderIsTheLeastOfItsSet(t *testing.T) {
	var sets unionfind.Sets
	testkit.ForSeeds(t, 50, func(random *rand.Rand) {
		const n = 20
		sets.Reset(n)
		least := slices.Clone(sets)
		for range random.IntN(n) {
			u, v := random.Int32N(n), random.Int32N(n)
			sets.Union(u, v)
			kept, lost := min(least[u], least[v]), max(least[u], least[v])
			for w := range least {
				if least[w] == lost {
					least[w] = kept
				}
			}
		}
		for v, want := range least {
			require.Equal(t, want, sets.Find(int32(v)))
		}
	})
}
