package flow_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/flow"
)

// oneOrigin returns a network that is too large to be finished in fractions, with decimal capacities.
func oneOrigin(random *rand.Rand, demands int) *flow.Network {
	n := randomNetwork(random, 120, demands)
	for k := range n.Demands {
		n.Demands[k].From = 0
	}
	for a := range n.Arcs {
		n.Arcs[a].Capacity = float64(random.IntN(900)) / 100
		n.Arcs[a].Cost /= 10
	}
	return n
}

func TestNoPathsChangesNothingElse(t *testing.T) {
	testkit.ForSeeds(t, testkit.Seeds(150), func(random *rand.Rand) {
		n := oneOrigin(random, 1+random.IntN(4))
		for _, objective := range objectives {
			listed := solve(t, n, flow.Settings{Objective: objective})
			requireAsArcLP(t, n, listed)
			counted := solve(t, n, flow.Settings{Objective: objective, NoPaths: true})
			require.Equal(t, listed.Status, counted.Status)
			require.Nil(t, counted.Paths)
			require.Len(t, listed.Paths, counted.PathCount)
			if listed.Status == oracle.Optimal {
				require.InDelta(t, listed.Objective, counted.Objective, 1e-11*listed.Objective)
				require.InDeltaSlice(t, listed.Loads, counted.Loads, 1e-9)
			}
		}
	})
}
