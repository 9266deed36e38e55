package lp_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/sepopt/sepopt/lp"
	"github.com/sepopt/sepopt/oracle"
)

func ExampleSolve() {
	m := &lp.Model{Maximize: true}
	x := m.AddVariable("x", 5, 0, math.Inf(1))
	y := m.AddVariable("y", 1, math.Inf(-1), 3)
	machine := m.AddConstraint("machine", oracle.AtMost([]int{x, y}, []float64{1, 1}, 7))
	m.AddConstraint("mix", oracle.AtLeast([]int{x, y}, []float64{-2, 3}, -4))

	var settings lp.Settings
	for range 2 {
		result, err := lp.Solve(context.Background(), m, settings)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.4g at %.4g; an hour is worth %.4g\n", result.Objective, result.X, result.RowDuals[machine])
		m.Constraints[machine].Upper++
		settings.Basis = result.Basis
	}
	// Output:
	// 27 at [5 2]; an hour is worth 3.4
	// 30.4 at [5.6 2.4]; an hour is worth 3.4
}
