// Cover finds the least total weight on 100 items such that any 10 of them weigh at
// least 1. That is 17 trillion constraints, but only the lightest ten can fail.
package main

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/oracle"
)

func lightestTen(_ context.Context, x []float64) ([]oracle.Cut, error) {
	items := make([]int, len(x))
	for i := range items {
		items[i] = i
	}
	slices.SortFunc(items, func(a, b int) int { return cmp.Compare(x[a], x[b]) })
	cut := oracle.Cut{Index: items[:10], Coef: slices.Repeat([]float64{1}, 10), RHS: 1}
	if cut.Violation(x) > 1e-9 {
		return []oracle.Cut{cut}, nil
	}
	return nil, nil
}

func main() {
	problem := oracle.Problem{Objective: slices.Repeat([]float64{1}, 100), Oracle: oracle.Func(lightestTen)}
	result, err := cutting.Solve(context.Background(), problem, cutting.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.6g\n", result.Status, result.Objective) // optimal 10
}
