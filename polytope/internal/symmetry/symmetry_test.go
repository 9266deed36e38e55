package symmetry_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/polytope/internal/symmetry"
)

func TestTheOrderCountsThePermutationsThatKeepTheRows(t *testing.T) {
	const columns = 5
	testkit.ForSeeds(t, 100, func(random *rand.Rand) {
		var rows []exact.Vector
		present := map[[columns]int]struct{}{}
		for _, bits := range random.Perm(1 << columns)[:1+random.IntN(6)] {
			var row [columns]int
			for j := range row {
				row[j] = bits >> j & 1
			}
			present[row] = struct{}{}
			rows = append(rows, exact.VectorOf(append([]int{1}, row[:]...)...))
		}
		want := 0
	next:
		for _, permutation := range combin.Permutations(columns, columns) {
			for row := range present {
				var image [columns]int
				for j, place := range permutation {
					image[place] = row[j]
				}
				if _, kept := present[image]; !kept {
					continue next
				}
			}
			want++
		}
		require.InDelta(t, want, symmetry.Find(t.Context(), rows, make([]int, len(rows))).Order, 0)
	})
}
