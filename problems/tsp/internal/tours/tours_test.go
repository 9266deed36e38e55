package tours

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/testkit"
)

func randomTour(random *rand.Rand, n int) []int32 {
	var tour []int32
	for _, city := range random.Perm(n) {
		tour = append(tour, int32(city))
	}
	return tour
}

func TestFlipsAgreeWithASlice(t *testing.T) {
	testkit.ForSeeds(t, 50, func(random *rand.Rand) {
		n := 3 + random.IntN(200)
		tour := randomTour(random, n)
		o := newOrder(tour)
		for range 100 {
			first := 1 + random.IntN(n-1)
			last := first + random.IntN(n-first)
			o.flip(tour[first-1], tour[first], tour[last], tour[(last+1)%n])
			slices.Reverse(tour[first : last+1])
			direction := forwards
			if o.next(tour[0], forwards) != tour[1] {
				direction = backwards
			}
			var walked []int32
			for city := tour[0]; len(walked) < n; city = o.next(city, direction) {
				walked = append(walked, city)
			}
			require.Equal(t, tour, walked)
			require.EqualValues(t, last, o.ahead(o.place(tour[0]), o.place(tour[last]), direction))
		}
	})
}

func TestASearchKeepsFixedEdgesAndFindsSmallOptima(t *testing.T) {
	testkit.ForSeeds(t, 100, func(random *rand.Rand) {
		n := 4 + random.IntN(8)
		weights := random.Perm(n * n)
		g := Graph{Near: make([][]Neighbour, n), Fixed: slices.Repeat([][2]int32{{-1, -1}}, n)}
		g.Weight = func(a, b int32) int64 { return int64(weights[int(min(a, b))*n+int(max(a, b))]) }
		g.Fixed[0][0], g.Fixed[1][0] = 1, 0
		for a := range int32(n) {
			for b := range int32(n) {
				if a != b {
					g.Near[a] = append(g.Near[a], Neighbour{b, g.Weight(a, b)})
				}
			}
		}
		const bonus = 1e6 // for the fixed edge
		weight := func(a, b int) float64 {
			if a+b == 1 {
				return float64(g.Weight(0, 1)) - bonus
			}
			return float64(g.Weight(int32(a), int32(b)))
		}
		s := g.NewSearch(g.Greedy(nil), random.Uint64())
		s.Run(t.Context(), 200)
		tour := s.Tour()
		require.ElementsMatch(t, randomTour(random, n), tour)
		var length float64
		for k, city := range tour {
			length += weight(int(city), int(tour[(k+1)%n]))
		}
		require.InDelta(t, testkit.ShortestTour(n, weight), length, 0)
	})
}
