// Cutstock bounds the number of rolls from which the orders in a BPPLIB file can be cut, by Gilmore
// and Gomory's LP. It has a row for each size, and a variable for each pattern that fits a roll and
// holds no more of a size than is wanted. With -integer it finds the least number, by branch and price.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/sepopt/sepopt/branch"
	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/examples/internal/program"
	"github.com/sepopt/sepopt/oracle"
)

type order struct{ size, demand int }

type stock struct {
	width  int
	orders []order
}

// A pattern lays its pieces along the roll in the order of the orders. So it is a path, and its original
// variables are the arcs: a piece of an order at a position. Whole arcs add up to whole patterns.
func (s *stock) arc(order, position int) int { return order*s.width + position }

func (s *stock) arcs(pattern oracle.Column) (arcs []int, ones []float64) {
	position := 0
	for k, i := range slices.Backward(pattern.Index) {
		for range int(pattern.Coef[k]) {
			arcs, ones = append(arcs, s.arc(i, position)), append(ones, 1)
			position += s.orders[i].size
		}
	}
	return arcs, ones
}

// bundle is some pieces of one order. Bundles of 1, 2, 4 and so on can make any count, which turns a bounded
// knapsack into a 0/1 knapsack. Pieces whose worth depends on their position go one by one.
type bundle struct{ order, count int }

func (s *stock) bundles(node *branch.Node, prices []float64, extras map[int][]float64) []bundle {
	var bundles []bundle
	for i, o := range s.orders {
		left := min(o.demand-int(node.Taken(i)), s.width/o.size)
		for count := 1; left > 0 && (prices[i] > 0 || len(extras) > 0); {
			bundles = append(bundles, bundle{i, min(count, left)})
			left -= count
			if extras[i] == nil {
				count *= 2
			}
		}
	}
	return bundles
}

// extras returns what the branches add to a piece's price, by order and position.
func (s *stock) extras(node *branch.Node) map[int][]float64 {
	extras := map[int][]float64{}
	for _, arc := range node.Originals() {
		order, position := arc.Index/s.width, arc.Index%s.width
		if extras[order] == nil {
			extras[order] = make([]float64, s.width)
		}
		extras[order][position] = arc.Price
	}
	return extras
}

// bestPattern returns the pattern whose pieces are worth most, and their worth.
func (s *stock) bestPattern(node *branch.Node, prices []float64) (oracle.Column, float64) {
	extras := s.extras(node)
	bundles := s.bundles(node, prices, extras)
	best := slices.Repeat([]float64{math.Inf(-1)}, s.width+1) // by the width used
	best[0] = 0
	taken := make([]bool, len(bundles)*len(best))
	for k, b := range bundles {
		size := b.count * s.orders[b.order].size
		worth, extra := float64(b.count)*prices[b.order], extras[b.order]
		for position := s.width - size; position >= 0; position-- {
			with := best[position] + worth
			if extra != nil {
				with += extra[position]
			}
			if with > best[position+size] {
				best[position+size] = with
				taken[k*len(best)+position+size] = true
			}
		}
	}
	pattern, worth := oracle.Column{Cost: 1}, slices.Max(best)
	width := slices.Index(best, worth)
	for k, b := range slices.Backward(bundles) {
		if taken[k*len(best)+width] {
			pattern.Index = append(pattern.Index, b.order)
			pattern.Coef = append(pattern.Coef, float64(b.count))
			width -= b.count * s.orders[b.order].size
		}
	}
	return pattern, worth
}

// Price offers the best pattern, if it is worth more than a roll. While the master is infeasible
// a roll costs nothing, so no starting patterns are needed.
func (s *stock) Price(ctx context.Context, duals oracle.Duals) (oracle.Pricing, error) {
	pattern, worth := s.bestPattern(branch.NodeOf(ctx), duals.Values)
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
	slices.SortStableFunc(s.orders, func(a, b order) int { return b.size - a.size })
	return s, err
}

var integer = flag.Bool("integer", false, "find the least number of rolls, and not only a bound")

func solve(ctx context.Context, r io.Reader) (oracle.Summary, error) {
	s, err := read(r)
	if err != nil {
		return oracle.Summary{}, err
	}
	if *integer {
		settings := branch.Settings{Originals: s.arcs, WholeObjective: true, Concurrent: true}
		result, err := branch.Solve(ctx, s.problem(), nil, settings)
		return result.Summary, err
	}
	result, err := cutting.Solve(ctx, s.problem(), cutting.Settings{})
	return result.Summary, err
}

func main() { program.Main(solve) }
