package symmetry_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/polytope/internal/cone"
	"github.com/sepopt/sepopt/polytope/internal/symmetry"
)

// A permutation comes from a linear map just if the rows, each joined to its image, have no greater rank.
func TestTheOrderCountsThePermutationsThatAreLinear(t *testing.T) {
	testkit.ForSeeds(t, testkit.Seeds(100), func(random *rand.Rand) {
		var rows []exact.Vector
		for _, point := range random.Perm(27)[:1+random.IntN(6)] {
			rows = append(rows, exact.VectorOf(1, point%3, point/3%3, point/9))
		}
		c, err := cone.New(t.Context(), 4, rows, nil)
		require.NoError(t, err)
		var want int64
		for _, p := range combin.Permutations(len(rows), len(rows)) {
			var joined []exact.Vector
			for i, image := range p {
				joined = append(joined, slices.Concat(rows[i], rows[image]))
			}
			if len(exact.Independent(joined)) == c.Rank() {
				want++
			}
		}
		require.Equal(t, want, symmetry.Find(t.Context(), c.Vectors(), math.MaxInt).Order.Int64())
	})
}
