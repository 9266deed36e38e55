package graphs_test

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/branch"
	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/graphs"
	"github.com/sepopt/sepopt/internal/lptest"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

func randomEdges(random *rand.Rand, nodes, count int) []graphs.Edge {
	edges := make([]graphs.Edge, count)
	for k := range edges {
		edges[k] = graphs.Edge{From: random.IntN(nodes), To: random.IntN(nodes), Weight: float64(random.IntN(9)) / 7}
	}
	return edges
}

func mask(set []int) (bits int) {
	for _, v := range set {
		bits |= 1 << v
	}
	return bits
}

func cutWeight(edges []graphs.Edge, set int) (weight float64) {
	for _, e := range edges {
		if set>>e.From&1 != set>>e.To&1 {
			weight += e.Weight
		}
	}
	return weight
}

func TestCutsAgreeWithAllSubsets(t *testing.T) {
	var cuts graphs.Cuts
	testkit.ForSeeds(t, 300, func(random *rand.Rand) {
		n := 2 * (1 + random.IntN(4))
		edges := randomEdges(random, n, random.IntN(4*n))
		lightest := func(admits func(set int) bool) float64 {
			least := math.Inf(1)
			for set := 1; set < 1<<n-1; set++ {
				if admits(set) {
					least = min(least, cutWeight(edges, set))
				}
			}
			return least
		}
		const threshold = 1.5
		light, err := cuts.Below(t.Context(), n, edges, threshold)
		require.NoError(t, err)
		require.Equal(t, lightest(func(int) bool { return true }) < threshold, len(light) > 0)
		for _, set := range light {
			require.Less(t, cutWeight(edges, mask(set)), threshold)
		}

		tree, err := cuts.GomoryHu(t.Context(), n, edges)
		require.NoError(t, err)
		for v, parent := range tree.Parent {
			require.InDelta(t, tree.Weight[v], cutWeight(edges, mask(tree.Side(v))), 1e-12)
			if parent >= 0 {
				require.InDelta(
					t,
					lightest(func(set int) bool { return set>>v&1 != set>>parent&1 }),
					tree.Weight[v],
					1e-12,
				)
			}
		}

		odd, err := cuts.Odd(t.Context(), edges, slices.Repeat([]bool{true}, n), math.Inf(1))
		require.NoError(t, err)
		least := math.Inf(1)
		for _, set := range odd {
			require.Equal(t, 1, len(set)%2)
			least = min(least, cutWeight(edges, mask(set)))
		}
		require.InDelta(t, lightest(func(set int) bool { return bits.OnesCount(uint(set))%2 == 1 }), least, 1e-12)
	})
}

// The larger networks are beyond the budget for augmenting paths.
func TestAFlowFillsBothItsCuts(t *testing.T) {
	var network graphs.Network
	testkit.ForSeeds(t, 120, func(random *rand.Rand) {
		n := 3 + random.IntN(1<<random.IntN(12))
		arcs := randomEdges(random, n, 4*n)
		wide := []float64{2.5, 1e20, math.Inf(1)}[random.IntN(3)]
		for range n / 4 {
			arcs = append(arcs, graphs.Edge{From: 0, To: 2 + random.IntN(n/2), Weight: wide})
			arcs = append(arcs, graphs.Edge{From: n - 1 - random.IntN(n/4), To: 1, Weight: 3})
		}
		require.NoError(t, network.Load(n, arcs))
		for range 2 {
			value, err := network.MaxFlow(t.Context(), 0, 1, math.Inf(1))
			require.NoError(t, err)
			balance := make([]float64, n)
			balance[0], balance[1] = value, -value
			for k, a := range arcs {
				require.True(t, network.Flow(k) >= 0 && network.Flow(k) <= a.Weight+1e-9)
				balance[a.From] -= network.Flow(k)
				balance[a.To] += network.Flow(k)
			}
			require.Less(t, floats.Norm(balance, math.Inf(1)), 1e-8)
			for k, side := range [][]int{network.SourceSide(), network.SinkSide()} {
				sending := slices.Repeat([]bool{k == 1}, n)
				for _, v := range side {
					sending[v] = k == 0
				}
				var capacity float64
				for _, a := range arcs {
					if sending[a.From] && !sending[a.To] {
						capacity += a.Weight
					}
				}
				require.True(t, sending[0] && !sending[1])
				require.InDelta(t, value, capacity, 1e-8)
			}
		}
	})
}

func TestACheapestFlowProvesItsStatus(t *testing.T) {
	statuses := map[oracle.Status]int{}
	testkit.ForSeeds(t, 600, func(random *rand.Rand) {
		n := 1 + random.IntN(25)
		arcs := randomEdges(random, n, random.IntN(8*n))
		p := oracle.Problem{Rows: make([]oracle.Row, n)}
		supplies := make([]float64, n)
		for range 3 {
			amount := random.Float64()
			supplies[random.IntN(n)] += amount
			supplies[random.IntN(n)] -= amount
		}
		supplies[0] = -floats.Sum(supplies[1:])
		for k := range arcs {
			if random.IntN(12) == 0 {
				arcs[k].Weight = math.Inf(1)
			}
			p.Objective = append(p.Objective, float64(random.IntN(20)-3)/3)
			p.Upper = append(p.Upper, arcs[k].Weight)
			for sign, v := range map[float64]int{1: arcs[k].From, -1: arcs[k].To} {
				p.Rows[v].Index, p.Rows[v].Coef = append(p.Rows[v].Index, k), append(p.Rows[v].Coef, sign)
			}
		}
		for v, supply := range supplies {
			p.Rows[v].Lower, p.Rows[v].Upper = supply, supply
		}
		got, err := graphs.CheapestFlow(t.Context(), supplies, arcs, p.Objective)
		require.NoError(t, err)
		statuses[got.Status]++
		if got.Status == oracle.Unbounded {
			circulation := p
			for v := range p.Rows {
				circulation.Rows[v].Lower, circulation.Rows[v].Upper = 0, 0
			}
			want, err := cutting.Solve(t.Context(), circulation, cutting.Settings{})
			require.NoError(t, err)
			require.Equal(t, oracle.Unbounded, want.Status)
			return
		}
		claim := oracle.Result{X: got.Flows, RowDuals: got.Potentials}
		claim.Status = got.Status
		if got.Status == oracle.Optimal {
			claim.Objective = floats.Dot(p.Objective, got.Flows)
			claim.Bound = claim.Objective
		}
		lptest.Check(t, p, claim)
	})
	require.Len(t, statuses, 3)
}

func TestPathsAndBadInput(t *testing.T) {
	var paths graphs.Paths
	require.NoError(
		t,
		paths.Load(
			4,
			[]graphs.Edge{{From: 0, To: 2, Weight: 5}, {From: 1, To: 2, Weight: 1}, {From: 0, To: 1, Weight: 2}},
		),
	)
	require.NoError(t, paths.Search(0))
	require.Equal(t, []int{2, 1}, paths.Path(2))
	require.Equal(t, []float64{3, math.Inf(1)}, []float64{paths.Distance(2), paths.Distance(3)})
	require.ErrorIs(t, paths.Search(4), oracle.ErrInput)
	for _, e := range []graphs.Edge{{From: -1}, {To: 2}, {Weight: -1}, {Weight: math.NaN()}} {
		require.ErrorIs(t, new(graphs.Network).Load(2, []graphs.Edge{e}), oracle.ErrInput)
	}
	_, err := new(graphs.Network).MaxFlow(t.Context(), 0, 1, 1)
	require.ErrorIs(t, err, oracle.ErrInput)
}

// completeGraph returns the edges of a graph with costs as their weights, and its rows of degree 2.
func completeGraph(random *rand.Rand, nodes int) (edges []graphs.Edge, p oracle.Problem) {
	p.Rows = slices.Repeat([]oracle.Row{oracle.Equal(nil, nil, 2)}, nodes)
	for v := range nodes {
		for u := range v {
			for _, end := range []int{u, v} {
				p.Rows[end].Index = append(p.Rows[end].Index, len(edges))
				p.Rows[end].Coef = append(p.Rows[end].Coef, 1)
			}
			edges = append(edges, graphs.Edge{From: u, To: v})
			p.Objective = append(p.Objective, float64(1+random.IntN(30)))
			p.Upper = append(p.Upper, 1)
		}
	}
	return edges, p
}

// By Edmonds's theorem, the blossoms make every vertex of the degree rows whole.
func TestBlossomsAndSubtoursMakeOracles(t *testing.T) {
	var cuts graphs.Cuts
	var blossoms int
	testkit.ForSeeds(t, 100, func(random *rand.Rand) {
		const nodes = 10
		edges, p := completeGraph(random, nodes)
		weigh := func(x []float64) {
			for k := range edges {
				edges[k].Weight = max(x[k], 0)
			}
		}
		tighten := func(ctx context.Context, x []float64, _ []oracle.Cut) (found []oracle.Cut, err error) {
			weigh(x)
			list, err := cuts.Blossoms(ctx, nodes, edges, 1e-6)
			for _, b := range list {
				require.InDelta(t, b.Violation, b.Cut(edges).Violation(x), 1e-5)
				found = append(found, b.Cut(edges))
			}
			blossoms += len(list)
			return found, err
		}
		cover, err := branch.Solve(t.Context(), p, random.Perm(len(edges)), branch.Settings{})
		require.NoError(t, err)
		p.Oracle = oracle.Func(func(ctx context.Context, x []float64) ([]oracle.Cut, error) { return tighten(ctx, x, nil) })
		relaxed, err := cutting.Solve(t.Context(), p, cutting.Settings{})
		require.NoError(t, err)
		require.InDelta(t, cover.Objective, relaxed.Objective, 1e-6)

		p.Oracle = oracle.Func(func(ctx context.Context, x []float64) ([]oracle.Cut, error) {
			weigh(x)
			return cuts.Subtours(ctx, nodes, edges, 1e-6)
		})
		tour, err := branch.Solve(t.Context(), p, random.Perm(len(edges)), branch.Settings{Tightener: tighten})
		require.NoError(t, err)
		cost := func(u, v int) float64 { return p.Objective[max(u, v)*(max(u, v)-1)/2+min(u, v)] }
		require.Equal(t, testkit.ShortestTour(nodes, cost), tour.Objective)
	})
	require.Positive(t, blossoms)
	_, err := cuts.Blossoms(t.Context(), 2, []graphs.Edge{{From: 0, To: 1, Weight: 2}}, 0)
	require.ErrorIs(t, err, oracle.ErrInput)
}
