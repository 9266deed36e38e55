package oracle_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sepopt/sepopt/oracle"
)

func ExampleFirstOf() {
	atMost := func(limit float64) oracle.Oracle {
		return oracle.FromRows([]oracle.Row{oracle.AtMost([]int{0}, []float64{1}, limit)})
	}
	exact := &oracle.Meter{Oracle: oracle.Intersect(atMost(3), atMost(2))}
	cheapFirst := oracle.FirstOf(atMost(10), exact)
	for _, x := range []float64{20, 5, 1} {
		cuts, err := cheapFirst.Separate(context.Background(), []float64{x})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("x = %v: %d cuts; %d exact calls gave %d cuts\n", x, len(cuts), exact.Calls(), exact.Cuts())
	}
	// Output:
	// x = 20: 1 cuts; 0 exact calls gave 0 cuts
	// x = 5: 2 cuts; 1 exact calls gave 2 cuts
	// x = 1: 0 cuts; 2 exact calls gave 2 cuts
}
