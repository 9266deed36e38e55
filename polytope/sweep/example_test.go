package sweep_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sepopt/sepopt/polytope/sweep"
)

// Each shard could run on a machine of its own.
func ExampleRun() {
	family, err := sweep.ZeroOne(3)
	if err != nil {
		log.Fatal(err)
	}
	shards := []*sweep.State{sweep.NewState(family.ID, 1, 2), sweep.NewState(family.ID, 2, 2)}
	for _, shard := range shards {
		if err := sweep.Run(context.Background(), family, shard, sweep.Settings{}); err != nil {
			log.Fatal(err)
		}
	}
	whole, err := sweep.Merge(shards...)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(whole.Polytopes, "polytopes,", whole.Violations, "violations")
	// Output: 12 polytopes, 0 violations
}

func ExampleZeroOne() {
	for dim := 2; dim <= 4; dim++ {
		family, err := sweep.ZeroOne(dim)
		if err != nil {
			log.Fatal(err)
		}
		state := sweep.NewState(family.ID, 1, 1)
		if err := sweep.Run(context.Background(), family, state, sweep.Settings{}); err != nil {
			log.Fatal(err)
		}
		fmt.Println(state.Polytopes, "polytopes,", state.Violations, "violations")
	}
	// Output:
	// 2 polytopes, 0 violations
	// 12 polytopes, 0 violations
	// 347 polytopes, 0 violations
}
