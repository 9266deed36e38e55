package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sepopt/sepopt/examples/internal/programtest"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

func TestAgainstAllStableSets(t *testing.T) {
	testkit.ForSeeds(t, 40, func(random *rand.Rand) {
		n := 1 + random.IntN(10)
		input := fmt.Sprintf("c a random graph\np edge %d 0\n", n)
		var edges []int // as sets
		for v := range n {
			for u := range v {
				if random.IntN(5) < 2 {
					input += fmt.Sprintf("e %d %d\n", u+1, v+1)
					edges = append(edges, 1<<u|1<<v)
				}
			}
		}
		var stable []int
		for set := range 1 << n {
			if !slices.ContainsFunc(edges, func(edge int) bool { return set&edge == edge }) {
				stable = append(stable, set)
			}
		}
		p := oracle.Problem{Objective: slices.Repeat([]float64{1}, len(stable))}
		for v := range n {
			index, coef := programtest.Sum(len(stable), func(j int) bool { return programtest.Has(stable[j], v) })
			p.Rows = append(p.Rows, oracle.AtLeast(index, coef, 1))
		}
		programtest.Agrees(t, solve, input, p)

		*integer = true
		defer func() { *integer = false }()
		least := programtest.FewestParts(n, func(set int) bool { return slices.Contains(stable, set) })
		programtest.Finds(t, solve, input, least)
	})
}
