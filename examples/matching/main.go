// Matching finds the cheapest perfect matching of the cities in a TSPLIB or CSV file, by
// Edmonds' LP: each city has one unit of edges, and each odd set S has x(E(S)) ≤ (|S| - 1)/2.
package main

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/examples/internal/program"
	"github.com/sepopt/sepopt/graphs"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/tsp"
)

// matching has a variable for each pair of cities.
type matching struct {
	cities int
	cuts   graphs.Cuts
}

// variable numbers the pairs u < v in the order (0,1), (0,2), (1,2), (0,3) and so on.
func variable(u, v int) int {
	u, v = min(u, v), max(u, v)
	return v*(v-1)/2 + u
}

func formulate(in *tsp.Instance) oracle.Problem {
	n := in.Cities()
	problem := oracle.Problem{Objective: make([]float64, n*(n-1)/2), Oracle: &matching{cities: n}}
	problem.Upper = make([]float64, len(problem.Objective))
	ones := slices.Repeat([]float64{1}, n-1)
	for v := range n {
		edges := make([]int, 0, n-1)
		for u := range n {
			if u != v {
				edges = append(edges, variable(u, v))
			}
			if u < v && !math.IsInf(in.Weight(u, v), 1) {
				problem.Objective[variable(u, v)] = in.Weight(u, v)
				problem.Upper[variable(u, v)] = 1
			}
		}
		problem.Rows = append(problem.Rows, oracle.Equal(edges, ones, 1))
	}
	return problem
}

// Separate finds the odd sets that less than one unit leaves. Only the edges in use matter to that.
func (m *matching) Separate(ctx context.Context, x []float64) ([]oracle.Cut, error) {
	var support []graphs.Edge
	for v := range m.cities {
		for u, value := range x[v*(v-1)/2:][:v] {
			if value > 1e-9 {
				support = append(support, graphs.Edge{From: u, To: v, Weight: value})
			}
		}
	}
	everyCity := slices.Repeat([]bool{true}, m.cities)
	sets, err := m.cuts.Odd(ctx, support, everyCity, 1-1e-6)
	var cuts []oracle.Cut
	for _, set := range sets {
		cuts = append(cuts, insideCut(m.smallerSide(set)))
	}
	return cuts, err
}

// insideCut returns -x(E(S)) ≥ -(|S| - 1)/2.
func insideCut(set []int) oracle.Cut {
	cut := oracle.Cut{RHS: -float64(len(set)-1) / 2}
	for k, v := range set {
		for _, u := range set[:k] {
			cut.Index = append(cut.Index, variable(u, v))
		}
	}
	cut.Coef = slices.Repeat([]float64{-1}, len(cut.Index))
	return cut
}

// smallerSide returns the set or its complement, whose cuts say the same.
func (m *matching) smallerSide(set []int) []int {
	if 2*len(set) <= m.cities {
		return set
	}
	inside := make([]bool, m.cities)
	for _, v := range set {
		inside[v] = true
	}
	var others []int
	for v := range m.cities {
		if !inside[v] {
			others = append(others, v)
		}
	}
	return others
}

func solve(ctx context.Context, r io.Reader) (oracle.Summary, error) {
	in, err := tsp.Read(r, tsp.ReadSettings{})
	if err != nil {
		return oracle.Summary{}, err
	}
	if in.Directed() || in.Cities()%2 == 1 {
		return oracle.Summary{}, errors.New("a perfect matching needs undirected edges and an even number of cities")
	}
	result, err := cutting.Solve(ctx, formulate(in), cutting.Settings{})
	return result.Summary, err
}

func main() { program.Main(solve) }
