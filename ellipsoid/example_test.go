package ellipsoid_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/sepopt/sepopt/ellipsoid"
	"github.com/sepopt/sepopt/oracle"
)

func ExampleSolve() {
	problem := oracle.Problem{
		Objective: []float64{5, 1}, Maximize: true, Upper: []float64{10, 3},
		Oracle: oracle.FromRows([]oracle.Row{
			oracle.AtMost([]int{0, 1}, []float64{1, 1}, 7),
			oracle.AtLeast([]int{0, 1}, []float64{-2, 3}, -4),
		}),
	}
	result, err := ellipsoid.Solve(context.Background(), problem, ellipsoid.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.6g at %.6g\n", result.Status, result.Objective, result.X)
	// Output: optimal 27 at [5 2]
}

var edges = [][2]int64{{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}

// kruskal returns the heaviest spanning tree of the complete graph on 4 nodes.
func kruskal(_ context.Context, weights []float64) ([]float64, error) {
	g := simple.NewWeightedUndirectedGraph(0, 0)
	tree := simple.NewWeightedUndirectedGraph(0, 0)
	for k, e := range edges {
		g.SetWeightedEdge(g.NewWeightedEdge(simple.Node(e[0]), simple.Node(e[1]), -weights[k]))
	}
	path.Kruskal(tree, g)
	y := make([]float64, len(edges))
	for k, e := range edges {
		if tree.HasEdgeBetween(e[0], e[1]) {
			y[k] = 1
		}
	}
	return y, nil
}

// Separate over the spanning-tree polytope with nothing but Kruskal's algorithm.
func ExampleSeparator() {
	trees := ellipsoid.Separator{Maximize: kruskal}
	for _, x := range [][]float64{{.5, .5, .5, .5, .5, .5}, {.9, .9, .1, .9, .1, .1}} {
		terms, cuts, err := trees.Decompose(context.Background(), x)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println("a mix of trees:", len(terms) > 0, " cut off:", len(cuts) > 0)
	}
	// Output:
	// a mix of trees: true  cut off: false
	// a mix of trees: false  cut off: true
}
