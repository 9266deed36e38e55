package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/branch"
	"github.com/sepopt/sepopt/examples/internal/programtest"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

// randomInstance returns a file whose first three nodes are the terminals, and the LP with all its cuts.
func randomInstance(random *rand.Rand) (string, oracle.Problem) {
	n := 4 + random.IntN(4)
	input := fmt.Sprintf("SECTION Graph\nNodes %d\n", n)
	var p oracle.Problem
	var arcs [][2]int
	for v := range n {
		for u := range v {
			if v >= 3 && random.IntN(4) > 0 {
				cost := float64(2 + random.IntN(3))
				input += fmt.Sprintf("E %d %d %g\n", u+1, v+1, cost)
				p.Objective = append(p.Objective, cost, cost)
				arcs = append(arcs, [2]int{u, v}, [2]int{v, u})
			}
		}
	}
	for side := 1; side < 1<<n; side += 2 {
		if side&7 != 7 {
			index, coef := programtest.Sum(len(arcs), func(a int) bool {
				return programtest.Has(side, arcs[a][0]) && !programtest.Has(side, arcs[a][1])
			})
			p.Rows = append(p.Rows, oracle.AtLeast(index, coef, 1))
		}
	}
	return input + "END\nSECTION Terminals\nT 1\nT 2\nT 3\nEND\n", p
}

func TestAgainstTheLPWithAllCuts(t *testing.T) {
	testkit.ForSeeds(t, 40, func(random *rand.Rand) {
		input, p := randomInstance(random)
		programtest.Agrees(t, solve, input, p)
	})
}

func TestABadLineIsNamed(t *testing.T) {
	_, err := read(strings.NewReader("Nodes 2\nE 1 3 5\n"))
	require.ErrorContains(t, err, "line 2")
}

func TestTheCheapestTreeIsThatOfTheIntegerProgramWithAllCuts(t *testing.T) {
	testkit.ForSeeds(t, 40, func(random *rand.Rand) {
		input, p := randomInstance(random)
		want, err := branch.Solve(t.Context(), p, random.Perm(len(p.Objective)), branch.Settings{})
		require.NoError(t, err)
		s, err := read(strings.NewReader(input))
		require.NoError(t, err)
		got, err := s.cheapestTree(t.Context())
		require.NoError(t, err)
		require.Equal(t, want.Status, got.Status)
		if want.Status == oracle.Optimal {
			require.InDelta(t, want.Objective, got.Objective, 0)
		}
	})
}
