// Benders solves the LP of uncapacitated facility location by Benders' decomposition. The master
// has only how far each site is open, and one more variable for the cost of serving all customers.
// Its file has the numbers of sites and of customers and a seed, from which it makes the instance.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/examples/internal/program"
	"github.com/sepopt/sepopt/oracle"
)

// location is an instance. The variables are the sites, and then the cost of service.
type location struct {
	opening []float64 // by site
	offers  [][]offer // by customer, the cheapest first
}

type offer struct {
	site int
	cost float64
}

// generate scatters sites and customers over the unit square.
func generate(sites, customers int, seed uint64) *location {
	random := rand.New(rand.NewPCG(seed, 0))
	l := &location{offers: make([][]offer, customers)}
	places := make([]complex128, sites)
	for i := range places {
		places[i] = complex(random.Float64(), random.Float64())
		l.opening = append(l.opening, 1+random.Float64())
	}
	for j := range l.offers {
		home := complex(random.Float64(), random.Float64())
		for i, place := range places {
			l.offers[j] = append(l.offers[j], offer{i, cmplx.Abs(place - home)})
		}
		slices.SortFunc(l.offers[j], func(a, b offer) int { return cmp.Compare(a.cost, b.cost) })
	}
	return l
}

// serviceCut returns the bound on the cost of service that is tight at x. A customer takes the
// cheapest offers as far as they are open. If the last of those costs c, the customer pays at least
// c - Σ (c - cost)·open, summed over the cheaper ones, whatever is open.
func (l *location) serviceCut(x []float64) oracle.Cut {
	cut := oracle.Cut{Index: make([]int, len(x)), Coef: make([]float64, len(x))}
	for i := range cut.Index {
		cut.Index[i] = i
	}
	cut.Coef[len(l.opening)] = 1
	for _, offers := range l.offers {
		last := 0
		for served := x[offers[0].site]; served < 1 && last+1 < len(offers); {
			last++
			served += x[offers[last].site]
		}
		cut.RHS += offers[last].cost
		for _, o := range offers[:last] {
			cut.Coef[o.site] += offers[last].cost - o.cost
		}
	}
	return cut
}

// Separate objects if x has too low a cost of service.
func (l *location) Separate(_ context.Context, x []float64) ([]oracle.Cut, error) {
	cut := l.serviceCut(x)
	if cut.Violation(x) <= 1e-9*cut.RHS {
		return nil, nil
	}
	return []oracle.Cut{cut}, nil
}

// Repair raises the cost of service to the true one. With that, a solve has an answer at any time.
//
//nolint:unparam // oracle.RepairOracle
func (l *location) Repair(_ context.Context, x []float64) ([]float64, error) {
	repaired := slices.Clone(x)
	repaired[len(l.opening)] += l.serviceCut(x).Violation(x)
	return repaired, nil
}

func (l *location) problem() oracle.Problem {
	sites := make([]int, len(l.opening))
	for i := range sites {
		sites[i] = i
	}
	ones := slices.Repeat([]float64{1}, len(sites))
	return oracle.Problem{
		Objective: append(slices.Clone(l.opening), 1),
		Upper:     append(slices.Clone(ones), math.Inf(1)),
		Rows:      []oracle.Row{oracle.AtLeast(sites, ones, 1)},
		Oracle:    l,
	}
}

var gap = flag.Float64("gap", 0, "stop within this relative distance of the bound")

func solve(ctx context.Context, r io.Reader) (oracle.Summary, error) {
	var sites, customers, seed int
	err := program.Lines(r, func(words []string) error {
		if sites > 0 {
			return errors.New("want only one line")
		}
		return program.Counts(words, 20_000, &sites, &customers, &seed)
	})
	if err == nil && sites == 0 {
		err = errors.New("want the numbers of sites and of customers, and a seed")
	}
	if err != nil {
		return oracle.Summary{}, err
	}
	problem := generate(sites, customers, uint64(seed)).problem()
	result, err := cutting.Solve(ctx, problem, cutting.Settings{Gap: *gap})
	return result.Summary, err
}

func main() { program.Main(solve) }
