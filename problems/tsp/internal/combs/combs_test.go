package combs

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/graphs"
	"github.com/sepopt/sepopt/internal/testkit"
)

// randomPoint mixes tours with points that have two triangles of halves, joined by three paths.
func randomPoint(random *rand.Rand, n int) []graphs.Edge {
	x := make([]float64, n*n)
	add := func(u, v int, value float64) { x[min(u, v)*n+max(u, v)] += value }
	order := random.Perm(n)
	shares := [][]float64{{1}, {0.8, 0.2}, {0.7, 0.2, 0.1}}[random.IntN(3)]
	for k, share := range shares {
		if k > 0 && random.IntN(2) == 0 {
			for i, city := range order {
				add(city, order[(i+1)%n], share)
			}
			continue
		}
		second := 2 + random.IntN(n-5)
		third := second + 2 + random.IntN(n-second-3)
		paths := [][]int{order[:second], order[second:third], order[third:]}
		for i, path := range paths {
			other := paths[(i+1)%3]
			add(path[0], other[0], share/2)
			add(path[len(path)-1], other[len(other)-1], share/2)
			for step := 1; step < len(path); step++ {
				add(path[step-1], path[step], share)
			}
		}
		a := random.IntN(n - 1)
		order[a], order[a+1] = order[a+1], order[a]
	}
	var support []graphs.Edge
	for k, value := range x {
		if value > 0 {
			support = append(support, graphs.Edge{From: k / n, To: k % n, Weight: min(value, 1)})
		}
	}
	return support
}

func coefficient(in Inequality, u, v int) float64 {
	var crossings Crossings
	for set, role := range in.Sets {
		if slices.Contains(set, int32(u)) != slices.Contains(set, int32(v)) {
			crossings[role]++
		}
	}
	return float64(crossings.Coefficient())
}

func violation(in Inequality, support []graphs.Edge) float64 {
	shortfall := in.RHS()
	for _, e := range support {
		shortfall -= e.Weight * coefficient(in, e.From, e.To)
	}
	return shortfall
}

func kind(in Inequality) string {
	switch in := in.(type) {
	case star:
		return fmt.Sprintf("star of %d", min(len(in.handles), 3))
	case Comb:
		if slices.ContainsFunc(in.Teeth, func(d Domino) bool { return len(d.A)+len(d.B) > 2 }) {
			return "comb"
		}
	}
	return "blossom"
}

func TestEveryKindIsViolatedAndMetByAllTours(t *testing.T) {
	kinds := map[string]int{}
	testkit.ForSeeds(t, testkit.Seeds(60), func(random *rand.Rand) {
		n := 6 + random.IntN(7)
		var seeds []Inequality
		support := randomPoint(random, n)
		for round := range 5 {
			if round == 4 {
				support = randomPoint(random, n)
			}
			found, err := Separate(t.Context(), n, support, seeds, Effort{Passes: 10, Most: 8, Workers: 1})
			require.NoError(t, err)
			for _, in := range found {
				kinds[kind(in)]++
				require.Positive(t, violation(in, support))
				weights := make([]float64, n*n)
				for k := range weights {
					weights[k] = coefficient(in, k/n, k%n)
				}
				least := testkit.ShortestTour(n, func(u, v int) float64 { return weights[u*n+v] })
				require.GreaterOrEqual(t, least, in.RHS(), "%+v", in)
			}
			seeds = found
		}
	})
	require.Len(t, kinds, 5, "%v", kinds)
}

func TestBlossomsAreExact(t *testing.T) {
	testkit.ForSeeds(t, testkit.Seeds(200), func(random *rand.Rand) {
		n := 6 + random.IntN(5)
		g := newGraph(n, randomPoint(random, n))
		var want, got float64
		for set := 1; set < 1<<(n-1); set++ {
			slack := [2]float64{0, math.Inf(1)} // by the parity of the teeth
			for _, e := range g.edges {
				if set>>e.From&1 != set>>e.To&1 {
					in, out := 1-e.Weight, e.Weight
					slack = [2]float64{min(slack[0]+out, slack[1]+in), min(slack[1]+out, slack[0]+in)}
				}
			}
			want = max(want, 1-slack[1])
		}
		components, err := g.oddComponents()
		require.NoError(t, err)
		others, err := g.blossoms(t.Context())
		require.NoError(t, err)
		for _, f := range append(components, others...) {
			got = max(got, violation(f.Inequality, g.edges))
		}
		require.InDelta(t, want, got, 1e-9)
	})
}

func TestDominoesHaveTheirSlacksAndEdges(t *testing.T) {
	var recalled int
	testkit.ForSeeds(t, testkit.Seeds(100), func(random *rand.Rand) {
		n := 6 + random.IntN(20)
		var known []Domino
		for _, d := range newGraph(n, randomPoint(random, n)).lightDominoes(2, nil) {
			known = append(known, d.Domino)
		}
		g := newGraph(n, randomPoint(random, n)).shrunk()
		recalled += len(g.lightDominoes(0, known))
		for _, d := range g.lightDominoes(2, known) {
			require.NotEmpty(t, d.A)
			require.NotEmpty(t, d.B)
			union := slices.Concat(d.A, d.B)
			require.Less(t, len(union), len(g.cities))
			slices.Sort(union)
			require.Len(t, slices.Compact(union), len(d.A)+len(d.B))

			partOf := func(v int) [2]bool { return [2]bool{slices.Contains(d.A, int32(v)), slices.Contains(d.B, int32(v))} }
			slack := -3.0
			var between []int32
			for k, e := range g.edges {
				from, to := partOf(e.From), partOf(e.To)
				if from != to {
					slack += e.Weight
				}
				if from[0] != to[0] && from[1] != to[1] {
					between = append(between, int32(k))
				}
			}
			require.InDelta(t, max(slack, 0), d.slack, 1e-9)
			require.ElementsMatch(t, between, d.between)
		}
	})
	require.Positive(t, recalled)
}

// ringOfTriangles ties each to both neighbours and to the one opposite.
func ringOfTriangles(triangles int) (support []graphs.Edge) {
	for k := range triangles {
		for corner := range 3 {
			support = append(support, graphs.Edge{From: 3*k + corner, To: 3*k + (corner+1)%3, Weight: 0.5})
		}
		support = append(support, graphs.Edge{From: 3 * k, To: 3*((k+1)%triangles) + 1, Weight: 1})
		if k < triangles/2 {
			support = append(support, graphs.Edge{From: 3*k + 2, To: 3*(k+triangles/2) + 2, Weight: 1})
		}
	}
	return support
}

func TestRegionsOfALargeGraphGiveViolatedCombs(t *testing.T) {
	const triangles = 2 * regionSize / 3
	support := ringOfTriangles(triangles)
	regions := newGraph(3*triangles, support).regions()
	require.Greater(t, len(regions), 1)
	for _, region := range regions {
		list := region.parityCuts(t.Context(), nil, Effort{Passes: 3, Most: 5})
		require.NotEmpty(t, list)
		for _, f := range list {
			require.Positive(t, violation(f.Inequality, support))
		}
	}
}
