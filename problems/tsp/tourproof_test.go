package tsp_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/certificate"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/tsp"
)

type tourSearch func(context.Context, *tsp.Instance, tsp.TourSettings) (tsp.TourResult, error)

// proveTour searches the instance in a file, and requires that the proof bears out the result.
func proveTour(
	ctx context.Context, t *testing.T, search tourSearch, file string, settings tsp.TourSettings,
) (r tsp.TourResult, proof string) {
	t.Helper()
	in, err := tsp.Read(strings.NewReader(file), tsp.ReadSettings{})
	require.NoError(t, err, file)
	var written bytes.Buffer
	settings.Proof = &written
	r, err = search(ctx, in, settings)
	require.NoError(t, err, file)
	proof = written.String()
	v, err := certificate.Check(t.Context(), &written, []io.Reader{strings.NewReader(file)}, certificate.Settings{})
	require.NoError(t, err, "%s\n%.5000s", file, proof)
	require.Nil(t, v.Assumed)
	require.Equal(t, r.Tour != nil, v.Objective != nil)
	if r.Tour != nil {
		require.InDelta(t, r.Objective, nearest(v.Objective), 1e-12*math.Abs(r.Objective))
	}
	if r.Status == oracle.Limit || r.Status == oracle.Optimal && r.Exact == nil {
		require.True(t, r.Status == oracle.Limit || settings.Gap > 0, "%s\n%s", file, r.Warning)
		require.Equal(t, oracle.Limit, v.Status)
		require.True(t, math.IsNaN(r.Bound) || nearest(v.Value) >= r.Bound-1e-9*math.Abs(r.Bound))
		return r, proof
	}
	require.Equal(t, r.Status, v.Status)
	require.Equal(t, fmt.Sprint(r.Exact), fmt.Sprint(v.Value))
	return r, proof
}

func nearest(x *big.Rat) float64 {
	f, _ := x.Float64()
	return f
}

func matrixFile(in *tsp.Instance) string {
	var text strings.Builder
	for from := range in.Cities() {
		cells := make([]string, in.Cities())
		for to := range cells {
			cells[to] = strings.Replace(fmt.Sprint(in.Weight(from, to)), "+Inf", "inf", 1)
		}
		cells[from] = "0"
		fmt.Fprintln(&text, strings.Join(cells, ","))
	}
	return text.String()
}

func TestToursOfHostileTablesAreProvenWheneverTheyAreStopped(t *testing.T) {
	statuses := map[oracle.Status]int{}
	testkit.ForSeeds(t, testkit.Seeds(200), func(random *rand.Rand) {
		in, _ := hostileTable(t, random)
		if random.IntN(2) == 0 {
			in = randomTable(t, random, 4+random.IntN(8))
		}
		want := testkit.ShortestTour(in.Cities(), in.Weight)
		search := []tourSearch{tsp.ShortestTour, tsp.WithoutCombs(-1), tsp.WithoutCombs(math.MaxInt)}[random.IntN(3)]
		for _, looks := range []int{math.MaxInt, random.IntN(1 << random.IntN(12))} {
			r, _ := proveTour(testkit.StopAfter(t.Context(), looks), t, search, matrixFile(in), tsp.TourSettings{})
			require.Equal(t, math.IsInf(want, 1) && r.Status != oracle.Limit, r.Status == oracle.Infeasible)
			statuses[r.Status]++
		}
	})
	require.Len(t, statuses, 3)
}

// pointsFile has cities that are scattered, on a grid, or stacked, and some fixed edges.
func pointsFile(random *rand.Rand, n int) string {
	metric := []string{"EUC_2D", "EXACT_2D", "MAN_2D", "GEO"}[random.IntN(4)]
	places := []int{8000, 8000, 12, 6}[random.IntN(4)]
	if metric == "EXACT_2D" && places < 100 { // many tours then differ only in their last digits
		n /= 4
	}
	text := fmt.Sprintf("TYPE: TSP\nDIMENSION: %d\nEDGE_WEIGHT_TYPE: %s\nNODE_COORD_SECTION\n", n, metric)
	for city := range n {
		x, y := random.IntN(places), random.IntN(places)
		text += fmt.Sprintln(city+1, float64(80*x)/float64(places), float64(80*y)/float64(places))
	}
	if random.IntN(3) == 0 {
		text += "FIXED_EDGES_SECTION\n1 2\n2 3\n7 5\n-1\n"
	}
	return text + "EOF\n"
}

func TestToursOfPointsAreProvenWithEveryKindOfLine(t *testing.T) {
	keywords := map[string]bool{}
	testkit.ForSeeds(t, testkit.Seeds(24), func(random *rand.Rand) {
		settings := tsp.TourSettings{Gap: []float64{0, 0, 0, 0.01}[random.IntN(4)]}
		search, n := tourSearch(tsp.ShortestTour), 120
		if random.IntN(2) == 0 {
			search, n = tsp.WithoutCombs([]int{-1, math.MaxInt}[random.IntN(2)]), 45
		}
		_, proof := proveTour(t.Context(), t, search, pointsFile(random, n), settings)
		for line := range strings.Lines(proof) {
			words := strings.Fields(line)
			keywords[words[0]] = true
			keywords["parity"] = keywords["parity"] || words[0] == "split" && words[4] == "4"
		}
	})
	for _, keyword := range []string{"subtour", "comb", "star", "parity", "eliminate", "upper", "lower", "held"} {
		require.True(t, keywords[keyword], keyword)
	}
}

func TestLocalCutsKeepTheOptimumAndAreProven(t *testing.T) {
	var locals int
	testkit.ForSeeds(t, testkit.Seeds(2), func(random *rand.Rand) {
		file := fileOf(400, func(int) (x, y float64) { return 1e4 * random.Float64(), 1e4 * random.Float64() })
		want, err := tsp.ShortestTour(t.Context(), read(t, file), tsp.TourSettings{})
		require.NoError(t, err)
		r, proof := proveTour(t.Context(), t, tsp.WithLocalCuts, file, tsp.TourSettings{})
		require.InDelta(t, want.Objective, r.Objective, 0)
		locals += strings.Count(proof, "\nlocal ")
	})
	require.Positive(t, locals)
}

func TestAGraphWithoutATourIsProvenToHaveNone(t *testing.T) {
	for _, header := range []string{"from,to,weight\n", "from,to,weight,directed\n"} {
		text := header
		for v := range 11 {
			for _, e := range [][2]int{{v, (v + 1) % 11}, {v, 11 + v}, {11 + v, 11 + (v+2)%11}} {
				if strings.Contains(header, "directed") {
					text += fmt.Sprintf("%d,%d,1,yes\n%[2]d,%[1]d,2,yes\n", e[0], e[1])
				} else {
					text += fmt.Sprintf("%d,%d,1\n", e[0], e[1])
				}
			}
		}
		r, _ := proveTour(t.Context(), t, tsp.ShortestTour, text, tsp.TourSettings{})
		require.Equal(t, oracle.Infeasible, r.Status)
	}
}
