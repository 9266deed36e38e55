package tsp_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/tsp"
)

func fileOf(n int, point func(city int) (x, y float64)) string {
	var text strings.Builder
	fmt.Fprintf(&text, "TYPE: TSP\nDIMENSION: %d\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n", n)
	for city := range n {
		x, y := point(city)
		fmt.Fprintln(&text, city+1, int(x), int(y))
	}
	return text.String()
}

func TestALineIsWalkedOutAndBackInAFewRounds(t *testing.T) {
	testkit.ForSeeds(t, 4, func(random *rand.Rand) {
		least, most := math.Inf(1), 0.0
		file := fileOf(400, func(int) (x, y float64) {
			x = float64(random.IntN(1e5))
			least, most = min(least, x), max(most, x)
			return x, 0
		})
		r := solve(t, read(t, file))
		require.InDelta(t, 2*(most-least), r.Objective, 1e-6)
		require.Less(t, r.Stats.Iterations, 10)

		tour, _ := proveTour(t.Context(), t, tsp.ShortestTour, file, tsp.TourSettings{})
		require.InDelta(t, 2*(most-least), tour.Objective, 0)
	})
}

func TestRoadsAndStripsHaveProofs(t *testing.T) {
	testkit.ForSeeds(t, testkit.Seeds(1), func(random *rand.Rand) {
		seed := random.Uint64()
		for name, point := range map[string]func(along, across float64) (x, y float64){
			"slant": func(along, _ float64) (x, y float64) { return 7e4 * along, 3e4 * along },
			"curve": func(along, _ float64) (x, y float64) { return 1e5 * along, 1e4 * math.Sin(9*along) },
			"strip": func(along, across float64) (x, y float64) { return 1e5 * along, 2e3 * across },
			"fork": func(along, across float64) (x, y float64) {
				sin, cos := math.Sincos(2 * math.Floor(3*across))
				return 1e5 * along * cos, 1e5 * along * sin
			},
		} {
			places := rand.New(rand.NewPCG(seed, 1))
			in := read(t, fileOf(420, func(int) (x, y float64) { return point(places.Float64(), places.Float64()) }))
			r := solve(t, in)
			require.Equal(t, oracle.Optimal, r.Status, name)
			requireProof(t, in, r)
		}
	})
}

func TestStopsAtOneAddressAreVisitedTogether(t *testing.T) {
	const addresses = 12
	testkit.ForSeeds(t, testkit.Seeds(3), func(random *rand.Rand) {
		var at [addresses][2]float64
		for k := range at {
			at[k] = [2]float64{1e6 * random.Float64(), 1e6 * random.Float64()}
		}
		point := func(city int) (x, y float64) { return at[city%addresses][0], at[city%addresses][1] }
		want := testkit.ShortestTour(addresses, read(t, fileOf(addresses, point)).Weight)
		in := read(t, fileOf(20*addresses, point))
		for _, file := range []string{fileOf(20*addresses, point), matrixFile(in)} {
			r, _ := proveTour(t.Context(), t, tsp.ShortestTour, file, tsp.TourSettings{})
			require.InDelta(t, want, r.Objective, 0)
		}
	})
}

func TestStopsAtOneAddressHaveABoundBeforeAnyLP(t *testing.T) {
	const addresses = 10
	testkit.ForSeeds(t, 20, func(random *rand.Rand) {
		at := make([][2]float64, addresses)
		for k := range at {
			at[k] = [2]float64{1e6 * random.Float64(), 1e6 * random.Float64()}
		}
		point := func(city int) (x, y float64) { return at[city%addresses][0], at[city%addresses][1] }
		once := read(t, fileOf(addresses, point))
		var nearest float64
		for from := range addresses {
			least := math.Inf(1)
			for step := 1; step < addresses; step++ {
				least = min(least, once.Weight(from, (from+step)%addresses))
			}
			nearest += least
		}
		in := read(t, fileOf(addresses+random.IntN(20*addresses), point))
		for _, in := range []*tsp.Instance{in, read(t, matrixFile(in))} {
			ctx, cancel := context.WithCancel(t.Context())
			r, err := tsp.ShortestTour(ctx, in, tsp.TourSettings{Progress: func(oracle.Summary) { cancel() }})
			cancel()
			require.NoError(t, err)
			require.GreaterOrEqual(t, r.Bound, nearest-1)
			require.LessOrEqual(t, r.Bound, testkit.ShortestTour(addresses, once.Weight))
		}
	})
}

func TestRoundingMayMakeItPayToComeByAnAddressTwice(t *testing.T) {
	// From the middle, each corner is 1 away, and opposite ones are 3 apart.
	at := [][2]float64{{0, 0}, {0, 0}, {1, 1}, {-1, -1}}
	in := read(t, fileOf(len(at), func(city int) (x, y float64) { return at[city][0], at[city][1] }))
	requireShortest(t, in, 4)
}

func TestTheEllipsoidsTakeManyCitiesWithFewEdges(t *testing.T) {
	const n = 600
	file := "from,to,weight\n"
	for city := range n {
		file += fmt.Sprintf("c%d,c%d,1\n", city, (city+1)%n)
	}
	r, err := tsp.Solve(t.Context(), read(t, file), tsp.Settings{Method: oracle.Ellipsoid})
	require.NoError(t, err)
	require.InDelta(t, n, r.Objective, 1e-6)
}
