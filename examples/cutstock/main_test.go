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

func TestAgainstTheLPWithAllPatterns(t *testing.T) {
	testkit.ForSeeds(t, 40, func(random *rand.Rand) {
		const width = 30
		orders := make([]order, 1+random.IntN(5))
		input := fmt.Sprintf("%d\n%d\n", len(orders), width)
		var p oracle.Problem
		for i := range orders {
			orders[i] = order{3 + random.IntN(width), 1 + random.IntN(6)}
			input += fmt.Sprintf("%d %d\n", orders[i].size, orders[i].demand)
			p.Rows = append(p.Rows, oracle.AtLeast(nil, nil, float64(orders[i].demand)))
		}
		var enumerate func(counts []float64, left int)
		enumerate = func(counts []float64, left int) {
			if len(counts) == len(orders) {
				for i, count := range counts {
					p.Rows[i].Index = append(p.Rows[i].Index, len(p.Objective))
					p.Rows[i].Coef = append(p.Rows[i].Coef, count)
				}
				p.Objective = append(p.Objective, 1)
				return
			}
			o := orders[len(counts)]
			for count := range min(o.demand, left/o.size) + 1 {
				enumerate(append(counts, float64(count)), left-count*o.size)
			}
		}
		enumerate(nil, width)
		programtest.Agrees(t, solve, input, p)
	})
}

func TestIntegerAgainstAllPackings(t *testing.T) {
	*integer = true
	defer func() { *integer = false }()
	testkit.ForSeeds(t, testkit.Seeds(60), func(random *rand.Rand) {
		const width = 40
		var pieces []int
		sizes := 1 + random.IntN(5)
		input := fmt.Sprintf("%d\n%d\n", sizes, width)
		for range sizes {
			size, demand := 5+random.IntN(20), 1+random.IntN(2)
			input += fmt.Sprintf("%d %d\n", size, demand)
			pieces = append(pieces, slices.Repeat([]int{size}, demand)...)
		}
		least := programtest.FewestParts(len(pieces), func(set int) bool {
			used := 0
			for k, size := range pieces {
				used += size * (set >> k & 1)
			}
			return used <= width
		})
		programtest.Finds(t, solve, input, least)
	})
}
