package tours

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/testkit"
)

// meanOf returns the support of the mean of some tours.
func meanOf(tours ...[]int32) Support {
	support := make(Support, len(tours[0]))
	uses := map[[2]int32]int{}
	var edges [][2]int32
	for _, tour := range tours {
		for k, city := range tour {
			edge := sorted(city, tour[(k+1)%len(tour)])
			uses[edge]++
			if uses[edge] == 1 {
				edges = append(edges, edge)
			}
		}
	}
	for _, e := range edges {
		whole := uses[e] == len(tours)
		support[e[0]] = append(support[e[0]], Share{e[1], whole})
		support[e[1]] = append(support[e[1]], Share{e[0], whole})
	}
	return support
}

func TestRelinkingKeepsATourWithItsFixedEdgesAndNeverLengthensIt(t *testing.T) {
	var shortened int
	testkit.ForSeeds(t, 200, func(random *rand.Rand) {
		n := 3 + random.IntN(60)
		g := planar(random, n)
		g.Fixed = slices.Repeat([][2]int32{{-1, -1}}, n)
		g.Fixed[0][0], g.Fixed[1][0] = 1, 0
		tours := make([][]int32, 2+random.IntN(3))
		for k := range tours {
			rest := slices.DeleteFunc(randomTour(random, n), func(city int32) bool { return city < 2 })
			tours[k] = append(rest, 0, 1)
		}
		relinked := g.Relink(t.Context(), tours[0], meanOf(tours[1:]...), 1)
		require.ElementsMatch(t, tours[0], relinked)
		require.LessOrEqual(t, g.length(relinked), g.length(tours[0]))
		require.Contains(t, g.newMember(relinked).links[0], int32(1))
		if g.length(relinked) < g.length(tours[0]) {
			shortened++
		}
	})
	require.Greater(t, shortened, 100)
}

func TestRelinkingLeadsARandomTourToAGoodOne(t *testing.T) {
	testkit.ForSeeds(t, 5, func(random *rand.Rand) {
		const n = 100
		g := planar(random, n)
		start := randomTour(random, n)
		search := g.NewSearch(start, 1)
		search.Run(t.Context(), 1000)
		good := search.Tour()
		require.Equal(t, g.length(good), g.length(g.Relink(t.Context(), start, meanOf(good), 1)))

		stopped, cancel := context.WithCancel(t.Context())
		cancel()
		require.Equal(t, g.length(start), g.length(g.Relink(stopped, start, meanOf(good), 1)))
	})
}
