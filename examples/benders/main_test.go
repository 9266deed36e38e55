package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/examples/internal/programtest"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

func TestAgainstTheLPWithAllAssignments(t *testing.T) {
	testkit.ForSeeds(t, 20, func(random *rand.Rand) {
		sites, customers, seed := 1+random.IntN(6), 1+random.IntN(25), 1+random.IntN(1000)
		l := generate(sites, customers, uint64(seed))
		p := oracle.Problem{Objective: slices.Clone(l.opening)}
		for _, offers := range l.offers {
			served := oracle.Equal(nil, nil, 1)
			for _, o := range offers {
				share := len(p.Objective)
				p.Objective = append(p.Objective, o.cost)
				p.Rows = append(p.Rows, oracle.AtMost([]int{share, o.site}, []float64{1, -1}, 0))
				served.Index = append(served.Index, share)
				served.Coef = append(served.Coef, 1)
			}
			p.Rows = append(p.Rows, served)
		}
		programtest.Agrees(t, solve, fmt.Sprintln(sites, customers, seed), p)
	})
}

func TestAGapEndsTheSolveEarlyWithAnAnswer(t *testing.T) {
	problem := generate(60, 200, 1).problem()
	whole, err := cutting.Solve(t.Context(), problem, cutting.Settings{})
	require.NoError(t, err)
	early, err := cutting.Solve(t.Context(), problem, cutting.Settings{Gap: 0.05})
	require.NoError(t, err)
	require.Less(t, early.Stats.Iterations, whole.Stats.Iterations)
	require.LessOrEqual(t, early.Gap(), 0.05)
	require.LessOrEqual(t, early.Bound, whole.Objective)
	require.GreaterOrEqual(t, early.Objective, whole.Bound)
}
