// This program uses sepopt from another module, beside github.com/yourbasic/graph.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/yourbasic/graph"

	"github.com/sepopt/sepopt/polytope"
	"github.com/sepopt/sepopt/problems/flow"
	"github.com/sepopt/sepopt/problems/tsp"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func expect(what string, got, want float64) {
	if !(math.Abs(got-want) <= 1e-6) {
		log.Fatalf("%s is %v, want %v", what, got, want)
	}
}

func main() {
	ctx, random := context.Background(), rand.New(rand.NewPCG(1, 1))
	for range 50 {
		g := graph.New(12)
		for range 50 {
			g.AddCost(random.IntN(12), random.IntN(12), random.Int64N(20))
		}
		network := flow.FromIterator(g)
		network.Demands = []flow.Demand{{From: 0, To: 11, Amount: math.Inf(1)}}
		want, _ := graph.MaxFlow(g, 0, 11)
		expect("the maximum flow", must(flow.Solve(ctx, network, flow.Settings{Objective: flow.Max})).Objective, float64(want))
	}

	ring := graph.New(9)
	for v := range 9 {
		ring.AddBothCost(v, (v+1)%9, 2)
		ring.AddBothCost(v, (v+3)%9, 5)
	}
	expect("the Held-Karp bound", must(tsp.Solve(ctx, must(tsp.FromIterator(ring)), tsp.Settings{})).Bound, 18)

	cube := must(polytope.NewGraph(ctx, must(polytope.Read(must(os.Open(os.Args[1])), polytope.ReadSettings{})), polytope.Settings{}))
	depth := make([]float64, cube.Order())
	graph.BFS(cube, 0, func(v, w int, _ int64) { depth[w] = depth[v] + 1 })
	expect("the depth of the cube", slices.Max(depth), 3)

	fmt.Println("ok")
}
