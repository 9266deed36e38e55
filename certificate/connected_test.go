package certificate

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/mincut"
	"github.com/sepopt/sepopt/internal/testkit"
)

func TestBothExactMinCutsAgreeWithBruteForce(t *testing.T) {
	testkit.ForSeeds(t, 3000, func(random *rand.Rand) {
		n, shift := 2+random.IntN(9), uint(70*random.IntN(2))
		var links []link
		var edges []mincut.Edge
		var weights exact.Vector
		for range random.IntN(5 * n) {
			u := random.IntN(n)
			weight := new(big.Int).Lsh(big.NewInt(1+random.Int64N(3)), shift)
			v := (u + 1 + random.IntN(n-1)) % n
			links = append(links, link{u, v, weight})
			edges = append(edges, mincut.Edge{From: int32(u), To: int32(v)})
			weights = append(weights, exact.FromBig(weight))
		}
		var least *big.Int
		for set := 1; set < 1<<(n-1); set++ {
			cut := new(big.Int)
			for _, l := range links {
				if set>>l.from&1 != set>>l.to&1 {
					cut.Add(cut, l.weight)
				}
			}
			if least == nil || cut.Cmp(least) < 0 {
				least = cut
			}
		}
		for extra := int64(1 - least.Sign()); extra <= 1; extra++ {
			threshold := new(big.Int).Add(least, big.NewInt(extra))
			require.Equal(t, extra == 0, wellConnected(t.Context(), n, links, threshold))
			sets, err := new(mincut.Finder).BelowExactly(t.Context(), n, edges, weights, exact.FromBig(threshold))
			require.NoError(t, err)
			require.Equal(t, extra == 0, len(sets) == 0)
		}
	})
}
