package kdtree

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/testkit"
)

func TestSearchesAgreeWithBruteForce(t *testing.T) {
	testkit.ForSeeds(t, 40, func(random *rand.Rand) {
		const k = 4
		points := make([]Point, k+1+random.IntN(200))
		for i := range points {
			points[i] = Point{float64(random.IntN(20)), float64(random.IntN(20)), float64(random.IntN(2))}
		}
		tree := New(slices.Clone(points))
		distances := func(from int32, to []int32) (d []float64) {
			for _, j := range to {
				d = append(d, squaredDistance(&tree.Points[from], &tree.Points[j]))
			}
			slices.Sort(d)
			return d
		}
		tour := tree.Tour()
		require.ElementsMatch(t, tree.Origin, tour)
		for step, i := range tour {
			require.Equal(t, points[tree.Origin[i]], tree.Points[i])
			require.Equal(t, distances(i, tour)[1:k+1], distances(i, tree.Neighbours(nil, i, k)[:k]))
			if rest := tour[step+1:]; len(rest) > 0 {
				require.Equal(t, distances(i, rest)[:1], distances(i, rest[:1]))
			}
		}
	})
}
