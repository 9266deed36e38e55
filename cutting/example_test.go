package cutting_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/oracle"
)

// Buy items of total size at least 10 at least cost. The plain LP gives 8.25.
// The knapsack-cover inequalities, one for each subset, raise that to 10.
func Example_knapsackCover() {
	cost := []float64{7, 5, 4, 3}
	size := []float64{9, 4, 3, 2}
	demand := 10.0

	// Whatever set is bought already, the other items must cover the rest.
	covers := func(_ context.Context, x []float64) (cuts []oracle.Cut, _ error) {
		for bought := range 1 << len(x) {
			cut := oracle.Cut{RHS: demand, Tag: bought}
			for i := range x {
				cut.RHS -= size[i] * float64(bought>>i&1)
			}
			for i := range x {
				if bought>>i&1 == 0 {
					cut.Index = append(cut.Index, i)
					cut.Coef = append(cut.Coef, min(size[i], cut.RHS))
				}
			}
			if cut.RHS > 0 && cut.Violation(x) > 1e-9 {
				cuts = append(cuts, cut)
			}
		}
		return cuts, nil
	}

	problem := oracle.Problem{Objective: cost, Upper: []float64{1, 1, 1, 1}, Oracle: oracle.Func(covers)}
	result, err := cutting.Solve(context.Background(), problem, cutting.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.4g\n", result.Status, result.Objective)
	// Output: optimal 10
}

// patterns prices the ways to cut a roll, by solving a knapsack problem.
type patterns struct {
	widths []int
	roll   int
}

func (p patterns) Price(_ context.Context, duals oracle.Duals) (oracle.Pricing, error) {
	value := make([]float64, p.roll+1)
	pieces := make([][]int, p.roll+1)
	for length := range value {
		for i, width := range p.widths {
			if width <= length && value[length-width]+duals.Values[i] > value[length] {
				value[length] = value[length-width] + duals.Values[i]
				pieces[length] = append(slices.Clone(pieces[length-width]), i)
			}
		}
	}
	if duals.CostWeight-value[p.roll] >= -duals.Tolerance {
		return oracle.Pricing{}, nil
	}
	best := pieces[p.roll]
	column := oracle.Column{Cost: 1, Index: best, Coef: slices.Repeat([]float64{1}, len(best)), Tag: best}
	return oracle.Pricing{Columns: []oracle.Column{column}}, nil
}

// Cut one piece of each width from as few rolls as possible. The problem lists no
// variable: the pricer supplies a pattern whenever one helps.
func Example_cuttingStock() {
	problem := oracle.Problem{Pricer: patterns{widths: []int{1, 2, 3, 4}, roll: 10}}
	for range 4 {
		problem.Rows = append(problem.Rows, oracle.AtLeast(nil, nil, 1))
	}
	result, err := cutting.Solve(context.Background(), problem, cutting.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.4g\n", result.Status, result.Objective)
	// Output: optimal 1
}

// A solver keeps its basis and cuts, so a changed problem is solved from where the last one ended.
func ExampleSolver() {
	hidden := oracle.FromRows([]oracle.Row{oracle.AtLeast([]int{0, 1}, []float64{1, 1}, 4)})
	solver, err := cutting.NewSolver(oracle.Problem{Objective: []float64{1, 2}, Oracle: hidden}, cutting.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	for _, most := range []float64{5, 3, 1} {
		if err := solver.SetBounds(0, 0, most); err != nil {
			log.Fatal(err)
		}
		result, err := solver.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result.X, "new cuts:", result.Stats.Cuts)
	}
	// Output:
	// [4 0] new cuts: 1
	// [3 1] new cuts: 0
	// [1 3] new cuts: 0
}
