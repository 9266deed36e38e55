package flow_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/lptest"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/lp"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/flow"
)

// hostileNetwork has huge or tiny capacities, costs and demands among ordinary ones.
func hostileNetwork(random *rand.Rand) *flow.Network {
	n := randomNetwork(random, 6, 1+random.IntN(4))
	number := func() float64 {
		if random.IntN(4) == 0 {
			return lptest.HostileNumber(random, -9, -5)
		}
		return lptest.HostileNumber(random, 5, 9)
	}
	for a := range n.Arcs {
		n.Arcs[a].Capacity, n.Arcs[a].Cost = number(), number()
	}
	// The arc LP sums the demands at a node in floating point, so each has its own origin.
	n.Demands = n.Demands[:min(len(n.Demands), len(n.Nodes))]
	for k := range n.Demands {
		n.Demands[k].From, n.Demands[k].Amount = k, number()
	}
	return n
}

func agrees(want oracle.Summary, got flow.Result) bool {
	if want.Status != oracle.Optimal {
		return got.Status == want.Status
	}
	return got.Status == want.Status && math.Abs(got.Objective-want.Objective) <= 1e-6*math.Abs(want.Objective)
}

func TestHostileNetworksGetTheExactAnswer(t *testing.T) {
	methods := []oracle.Method{oracle.Cutting, oracle.Center, oracle.Ellipsoid}
	differAsLarge := 0
	seeds := testkit.Seeds(300)
	testkit.ForSeeds(t, seeds, func(random *rand.Rand) {
		n := hostileNetwork(random)
		settings := flow.Settings{Objective: objectives[random.IntN(3)]}
		model, err := flow.ArcModel(n, settings)
		require.NoError(t, err)
		want, err := lp.Solve(t.Context(), model, lp.Settings{Exact: true})
		require.NoError(t, err)
		for _, settings.Method = range methods {
			got := solve(t, n, settings)
			require.True(t, agrees(want.Summary, got), "%+v\n%+v\n%+v\n%+v", settings, n, want.Summary, got.Summary)
			require.Equal(t, got.Status == oracle.Infeasible, got.Shortfall != nil && got.Goal == flow.MinCost)
			require.Equal(t, got.Status == oracle.Optimal, got.Status != oracle.Unbounded && got.Loads != nil)
		}
		got, err := flow.SolveAsLarge(t.Context(), n, flow.Settings{Objective: settings.Objective})
		require.NoError(t, err)
		if !agrees(want.Summary, got) {
			differAsLarge++
		}
	})
	t.Log("answers that differ when the network counts as large:", differAsLarge)
	require.LessOrEqual(t, differAsLarge, seeds/1000)
}

func TestRoundedDemandsAreForgivenWithAWarning(t *testing.T) {
	n := &flow.Network{Nodes: make([]flow.Node, 2), Arcs: []flow.Arc{{To: 1, Capacity: 2, Cost: 1}}}
	for range 3 {
		n.Demands = append(n.Demands, flow.Demand{To: 1, Amount: 0.666666667})
	}
	got := solve(t, n, flow.Settings{Objective: flow.MinCost})
	require.Equal(t, oracle.Optimal, got.Status)
	require.Contains(t, got.Warning, "by 1e-09")

	n.Demands = []flow.Demand{{To: 1, Amount: 2}, {To: 1, Amount: 1e-9}}
	require.Equal(t, oracle.Infeasible, solve(t, n, flow.Settings{Objective: flow.MinCost}).Status)
}
