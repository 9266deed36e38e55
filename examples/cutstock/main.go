// Cutstock bounds the number of rolls from which the orders in a BPPLIB file can be cut, by Gilmore
// and Gomory's LP. It has a row for each size, and a variable for each pattern that fits a roll and
// holds no more of a size than is wanted.
package main

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/examples/internal/program"
	"github.com/sepopt/sepopt/oracle"
)

type order struct{ size, demand int }

type stock struct {
	width  int
	orders []order
}

// bundle is some pieces of one order. Bundles of 1, 2, 4 and so on can make any count,
// which turns a bounded knapsack into a 0/1 knapsack.
type bundle struct{ order, count int }

func (s *stock) bundles(prices []float64) []bundle {
	var bundles []bundle
	for i, o := range s.orders {
		left := min(o.demand, s.width/o.size)
		for count := 1; left > 0 && prices[i] > 0; count *= 2 {
			bundles = append(bundles, bundle{i, min(count, left)})
			left -= count
		}
	}
	return bundles
}

// bestPattern returns the pattern whose pieces are worth most, and their worth.
func (s *stock) bestPattern(prices []float64) (oracle.Column, float64) {
	bundles := s.bundles(prices)
	best := make([]float64, s.width+1) // by the width allowed
	taken := make([]bool, len(bundles)*len(best))
	for k, b := range bundles {
		size := b.count * s.orders[b.order].size
		worth := float64(b.count) * prices[b.order]
		for width := s.width; width >= size; width-- {
			if with := best[width-size] + worth; with > best[width] {
				best[width] = with
				taken[k*len(best)+width] = true
			}
		}
	}
	pattern := oracle.Column{Cost: 1}
	width := s.width
	for k, b := range slices.Backward(bundles) {
		if taken[k*len(best)+width] {
			pattern.Index = append(pattern.Index, b.order)
			pattern.Coef = append(pattern.Coef, float64(b.count))
			width -= b.count * s.orders[b.order].size
		}
	}
	return pattern, best[s.width]
}

// Price offers the best pattern, if it is worth more than a roll. While the master is infeasible
// a roll costs nothing, so no starting patterns are needed.
func (s *stock) Price(_ context.Context, duals oracle.Duals) (oracle.Pricing, error) {
	pattern, worth := s.bestPattern(duals.Values)
	excess := worth - duals.CostWeight
	if excess <= duals.Tolerance {
		return oracle.Pricing{}, nil
	}
	pricing := oracle.Pricing{Columns: []oracle.Column{pattern}}
	if duals.CostWeight > 0 { // the optimum has at most Objective rolls, and none gains more than this one
		pricing.Gain = excess * duals.Objective
	}
	return pricing, nil
}

func (s *stock) problem() oracle.Problem {
	problem := oracle.Problem{Pricer: s}
	for _, o := range s.orders {
		problem.Rows = append(problem.Rows, oracle.AtLeast(nil, nil, float64(o.demand)))
	}
	return problem
}

// read takes the number of sizes, the roll's width, and then on each line a size and its
// demand, which is 1 if it is left out.
func read(r io.Reader) (*stock, error) {
	const most = 1e7
	s := &stock{}
	var sizes int
	err := program.Lines(r, func(words []string) error {
		switch {
		case sizes == 0:
			return program.Counts(words, most, &sizes)
		case s.width == 0:
			return program.Counts(words, most, &s.width)
		case len(words) == 1:
			words = append(words, "1")
		}
		var o order
		err := program.Counts(words, most, &o.size, &o.demand)
		s.orders = append(s.orders, o)
		return err
	})
	if err == nil && (sizes == 0 || len(s.orders) != sizes) {
		err = fmt.Errorf("the file promises %d sizes, and has %d", sizes, len(s.orders))
	}
	return s, err
}

func solve(ctx context.Context, r io.Reader) (oracle.Summary, error) {
	s, err := read(r)
	if err != nil {
		return oracle.Summary{}, err
	}
	result, err := cutting.Solve(ctx, s.problem(), cutting.Settings{})
	return result.Summary, err
}

func main() { program.Main(solve) }
