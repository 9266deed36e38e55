package main

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/sepopt/sepopt/examples/internal/programtest"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

func TestAgainstTheLPWithAllOddCuts(t *testing.T) {
	testkit.ForSeeds(t, 20, func(random *rand.Rand) {
		n := 4 + 2*random.IntN(3)
		input := "from,to,weight\n"
		var p oracle.Problem
		var ends [][2]int
		for v := range n {
			for u := range v {
				weight := random.IntN(10)
				if u/3 != v/3 { // triangles are cheap
					weight += 20
				}
				input += fmt.Sprintf("c%d,c%d,%d\n", u, v, weight)
				p.Objective = append(p.Objective, float64(weight))
				ends = append(ends, [2]int{u, v})
			}
		}
		for set := range 1 << n {
			index, coef := programtest.Sum(len(ends), func(j int) bool {
				return programtest.Has(set, ends[j][0]) != programtest.Has(set, ends[j][1])
			})
			switch size := bits.OnesCount(uint(set)); {
			case size == 1:
				p.Rows = append(p.Rows, oracle.Equal(index, coef, 1))
			case size%2 == 1:
				p.Rows = append(p.Rows, oracle.AtLeast(index, coef, 1))
			}
		}
		programtest.Agrees(t, solve, input, p)
	})
}
