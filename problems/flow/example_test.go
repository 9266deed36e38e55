package flow_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sepopt/sepopt/problems/flow"
)

func ExampleSolve() {
	var b flow.Builder
	b.Link("mill", "port", 10, 1)
	b.Arc("mill", "depot", 8, 2)
	b.Arc("depot", "port", 8, 2)
	b.Demand("mill", "port", 9)
	b.Demand("port", "mill", 4)
	result, err := flow.Solve(context.Background(), &b.Network, flow.Settings{Objective: flow.MinCost})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.4g, loads %.4g, prices %.4g\n", result.Status, result.Objective, result.Loads, result.Prices)
	// Output: optimal 22, loads [10 3 3], prices [3 0 0]
}
