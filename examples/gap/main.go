// Gap computes the integrality gap of the subtour LP on N cities: the greatest ratio, under costs that meet the
// triangle inequality, of a shortest tour to the LP's optimum. As Benoit and Boyd did, it takes one vertex x of
// each orbit of the LP's polytope, and finds the least c·x for costs c under which no tour is shorter than 1.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math/big"
	"slices"
	"strconv"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/polytope"
	"github.com/sepopt/sepopt/problems/tsp"
)

// edges numbers those of the complete graph.
type edges struct {
	cities int
	ends   [][2]int
}

func newEdges(cities int) edges {
	e := edges{cities: cities}
	for v := range cities {
		for u := range v {
			e.ends = append(e.ends, [2]int{u, v})
		}
	}
	return e
}

func (edges) number(u, v int) int { return max(u, v)*(max(u, v)-1)/2 + min(u, v) }

// row returns the constant, and then 1 for each edge that is chosen.
func (e edges) row(constant int64, chosen func(u, v int) bool) []*big.Rat {
	row := []*big.Rat{big.NewRat(constant, 1)}
	for _, ends := range e.ends {
		entry := new(big.Rat)
		if chosen(ends[0], ends[1]) {
			entry.SetInt64(1)
		}
		row = append(row, entry)
	}
	return row
}

func (e edges) subtourPolytope() (*polytope.Representation, error) {
	var inequalities, equations [][]*big.Rat
	for _, ends := range e.ends {
		inequalities = append(inequalities, e.row(0, func(u, v int) bool { return ends == [2]int{u, v} }))
	}
	for set := 1; set < 1<<(e.cities-1); set++ {
		inequalities = append(inequalities, e.row(-2, func(u, v int) bool { return set>>u&1 != set>>v&1 }))
	}
	for city := range e.cities {
		equations = append(equations, e.row(-2, func(u, v int) bool { return u == city || v == city }))
	}
	return polytope.New(polytope.H, len(e.ends), inequalities, equations)
}

func (e edges) triangleRows() (rows []oracle.Row) {
	for direct, ends := range e.ends {
		for via := range e.cities {
			if via != ends[0] && via != ends[1] {
				index := []int{e.number(ends[0], via), e.number(via, ends[1]), direct}
				rows = append(rows, oracle.AtLeast(index, []float64{1, 1, -1}, 0))
			}
		}
	}
	return rows
}

// tourBelow returns the cut of a shortest tour, if that is shorter than the given length.
func (e edges) tourBelow(ctx context.Context, costs []float64, length float64) ([]oracle.Cut, error) {
	instance, err := tsp.FromFunc(e.cities, false, func(u, v int) float64 { return costs[e.number(u, v)] })
	if err != nil {
		return nil, err
	}
	shortest, err := tsp.ShortestTour(ctx, instance, tsp.TourSettings{Threads: 1})
	if err != nil || shortest.Status != oracle.Optimal || shortest.Objective >= length {
		return nil, cmp.Or(err, ctx.Err())
	}
	cut := oracle.Cut{Coef: slices.Repeat([]float64{1}, e.cities), RHS: 1}
	for k, city := range shortest.Tour {
		cut.Index = append(cut.Index, e.number(city, shortest.Tour[(k+1)%e.cities]))
	}
	return []oracle.Cut{cut}, nil
}

func (e edges) Separate(ctx context.Context, costs []float64) ([]oracle.Cut, error) {
	return e.tourBelow(ctx, costs, 1-1e-7)
}

// SeparateExact scales the costs to whole numbers, for which a shortest tour is exact.
func (e edges) SeparateExact(ctx context.Context, costs []*big.Rat) ([]oracle.Cut, error) {
	whole, unit, err := scaled(costs)
	if err != nil {
		return nil, err
	}
	return e.tourBelow(ctx, whole, float64(unit))
}

// scaled returns the fractions times their least common denominator, and that.
func scaled(fractions []*big.Rat) (whole []float64, unit int64, err error) {
	multiple := big.NewRat(1, 1)
	for _, x := range fractions {
		multiple.Mul(multiple, new(big.Rat).SetInt(new(big.Rat).Mul(multiple, x).Denom()))
	}
	for _, x := range fractions {
		value, _ := new(big.Rat).Mul(multiple, x).Float64()
		whole = append(whole, value)
	}
	if multiple.Num().BitLen() > 30 || slices.Max(whole) > 1e10 {
		return nil, 0, errors.New("the fractions are too long for floats")
	}
	return whole, multiple.Num().Int64(), nil
}

// gapAt returns the greatest ratio of a shortest tour to the cost of a vertex.
func (e edges) gapAt(ctx context.Context, vertex []*big.Rat) (*big.Rat, error) {
	objective, unit, err := scaled(vertex)
	if err != nil {
		return nil, err
	}
	problem := oracle.Problem{Objective: objective, Rows: e.triangleRows(), Oracle: e}
	result, err := cutting.Solve(ctx, problem, cutting.Settings{Exact: true})
	if err != nil || result.Status != oracle.Optimal {
		return nil, cmp.Or(err, fmt.Errorf("an LP has the status %v", result.Status))
	}
	return new(big.Rat).Quo(big.NewRat(unit, 1), result.Exact.Objective), nil
}

func integralityGap(ctx context.Context, cities int) (gap *big.Rat, orbits int, err error) {
	e := newEdges(cities)
	subtour, err := e.subtourPolytope()
	if err != nil {
		return nil, 0, err
	}
	found, err := polytope.FindOrbits(ctx, subtour, polytope.OrbitSettings{})
	if err != nil {
		return nil, 0, err
	}
	gap = new(big.Rat)
	for _, orbit := range found.Vertices {
		ratio, err := e.gapAt(ctx, orbit.Row[1:])
		if err != nil {
			return nil, 0, err
		}
		if ratio.Cmp(gap) > 0 {
			gap = ratio
		}
	}
	return gap, len(found.Vertices), nil
}

func main() {
	asJSON := flag.Bool("json", false, "print one JSON object")
	flag.Parse()
	log.SetFlags(0)
	cities, err := strconv.Atoi(flag.Arg(0))
	if err != nil || flag.NArg() != 1 || cities < 3 || cities > 12 {
		log.Fatal("usage: gap [-json] N, for 3 to 12 cities")
	}
	gap, orbits, err := integralityGap(context.Background(), cities)
	if err != nil {
		log.Fatal(err)
	}
	format := "cities  %d\norbits  %d\ngap     %s\n"
	if *asJSON {
		format = `{"cities": %d, "orbits": %d, "gap": %q}` + "\n"
	}
	fmt.Printf(format, cities, orbits, gap.RatString())
}
