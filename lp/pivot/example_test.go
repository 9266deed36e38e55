package pivot_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sepopt/sepopt/lp/pivot"
)

// Dantzig's rule visits every vertex of Klee and Minty's cube. A rule of your own
// may do better.
func ExampleSolve() {
	last := pivot.Rule{Entering: func(d *pivot.Dictionary) int {
		columns := d.Improving()
		return columns[len(columns)-1]
	}}
	for _, rule := range []pivot.Rule{pivot.Dantzig(), last} {
		result, err := pivot.Solve(context.Background(), pivot.KleeMinty(6), pivot.Settings{Rule: rule})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result.Status, len(result.Path))
	}
	// Output:
	// optimal 63
	// optimal 1
}

// Dantzig's rule cycles on Beale's LP.
func ExampleBeale() {
	for _, rule := range []pivot.Rule{pivot.Dantzig(), pivot.Bland(), pivot.Lexicographic()} {
		result, err := pivot.Solve(context.Background(), pivot.Beale(), pivot.Settings{Rule: rule})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result.Status, result.Objective, "cycle:", result.Cycle)
	}
	// Output:
	// limit <nil> cycle: 6
	// optimal 1/20 cycle: 0
	// optimal 1/20 cycle: 0
}
