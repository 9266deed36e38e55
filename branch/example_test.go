package branch_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/sepopt/sepopt/branch"
	"github.com/sepopt/sepopt/oracle"
)

// Choose the most valuable items such that no three neighbours are all taken. The oracle
// states that rule only where it is broken.
func Example() {
	values := []float64{3, 5, 4, 6, 2, 7, 4}
	noThreeInARow := func(_ context.Context, x []float64) ([]oracle.Cut, error) {
		var cuts []oracle.Cut
		for j := range len(x) - 2 {
			if x[j]+x[j+1]+x[j+2] > 2+1e-9 {
				cuts = append(cuts, oracle.Cut{Index: []int{j, j + 1, j + 2}, Coef: []float64{-1, -1, -1}, RHS: -2})
			}
		}
		return cuts, nil
	}
	items := []int{0, 1, 2, 3, 4, 5, 6}
	problem := oracle.Problem{
		Objective: values,
		Maximize:  true,
		Upper:     slices.Repeat([]float64{1}, len(items)),
		Rows:      []oracle.Row{oracle.AtMost(items, []float64{2, 4, 3, 5, 1, 6, 3}, 16)},
		Oracle:    oracle.Func(noThreeInARow),
	}
	result, err := branch.Solve(context.Background(), problem, items, branch.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Objective, result.Bound)
	// Output: optimal 20 20
}
