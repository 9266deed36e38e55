// Colouring finds the fractional chromatic number of a DIMACS graph: the least total weight on
// stable sets that covers each node once. The sets come from a pricer. With -integer it finds the
// chromatic number, by branch and price.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sepopt/sepopt/branch"
	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/examples/internal/program"
	"github.com/sepopt/sepopt/oracle"
)

// graph is a matrix of adjacency.
type graph [][]bool

// search looks for stable sets that weigh more than a threshold, by branch and bound.
type search struct {
	graph
	weights   []float64
	threshold float64
	found     [][]int
	steps     int
}

// patience is the number of steps after which a search is content with any set that it has.
const patience = 2000

// extend tries each way to add candidates to a set.
func (s *search) extend(ctx context.Context, set []int, weight float64, candidates []int) {
	s.steps++
	if len(candidates) == 0 && weight > s.threshold {
		s.found = append(s.found, slices.Clone(set))
		s.threshold = weight
	}
	ordered, limits := s.coverByCliques(candidates)
	for k, v := range slices.Backward(ordered) {
		content := len(s.found) > 0 && s.steps > patience
		if weight+limits[k] <= s.threshold || content || ctx.Err() != nil {
			return
		}
		compatible := slices.DeleteFunc(slices.Clone(ordered[:k]), func(u int) bool { return s.graph[v][u] })
		s.extend(ctx, append(set, v), weight+s.weights[v], compatible)
	}
}

// coverByCliques orders the nodes so that a stable set among the first k + 1 weighs at most limits[k].
// It pays off the weights by cliques, of each of which a stable set has one node at most.
func (s *search) coverByCliques(nodes []int) (ordered []int, limits []float64) {
	unpaid := slices.Clone(s.weights)
	var total float64
	for nodes = slices.Clone(nodes); len(nodes) > 0; {
		var clique []int
		payment := math.Inf(1)
		for _, v := range nodes {
			if !slices.ContainsFunc(clique, func(u int) bool { return !s.graph[v][u] }) {
				clique = append(clique, v)
				payment = min(payment, unpaid[v])
			}
		}
		total += payment
		for _, v := range clique {
			unpaid[v] -= payment
			if unpaid[v] == 0 {
				ordered = append(ordered, v)
				limits = append(limits, total)
			}
		}
		nodes = slices.DeleteFunc(nodes, func(v int) bool { return unpaid[v] == 0 })
	}
	return ordered, limits
}

// under returns the graph of a node of the search. Two nodes that must be together become one, and two that
// must be apart get an edge. members has the nodes that each stands for, which are none if it is gone.
func (g graph) under(pairs []branch.Pair) (merged graph, members [][]int) {
	leader := make([]int, len(g))
	for v := range g {
		merged, members, leader[v] = append(merged, slices.Clone(g[v])), append(members, []int{v}), v
	}
	for _, p := range pairs {
		u, v := leader[p.Rows[0]], leader[p.Rows[1]]
		if !p.Together {
			merged[u][v], merged[v][u] = true, true
			continue
		}
		for w := range g {
			merged[u][w] = merged[u][w] || merged[v][w]
			merged[w][u] = merged[u][w]
		}
		for _, w := range members[v] {
			leader[w] = u
		}
		members[u], members[v] = append(members[u], members[v]...), nil
	}
	return merged, members
}

// Price offers stable sets whose duals add up to more than their cost.
func (g graph) Price(ctx context.Context, duals oracle.Duals) (oracle.Pricing, error) {
	merged, members := g.under(branch.NodeOf(ctx).Pairs())
	s := search{graph: merged, weights: make([]float64, len(g)), threshold: duals.CostWeight + duals.Tolerance}
	for v := range g {
		for _, member := range members[v] {
			s.weights[v] += duals.Values[member]
		}
	}
	var candidates []int
	for v, weight := range s.weights {
		if weight > 0 {
			candidates = append(candidates, v)
		}
	}
	slices.SortStableFunc(candidates, func(u, v int) int { return cmp.Compare(s.weights[u], s.weights[v]) })
	s.extend(ctx, nil, 0, candidates)
	var pricing oracle.Pricing
	for _, set := range s.found {
		column := oracle.Column{Cost: 1}
		for _, v := range merged.maximal(set, members) {
			column.Index = append(column.Index, members[v]...)
		}
		column.Coef = slices.Repeat([]float64{1}, len(column.Index))
		pricing.Columns = append(pricing.Columns, column)
	}
	return pricing, nil
}

// maximal adds the nodes that fit, which cost nothing and may be of use later.
func (g graph) maximal(set []int, members [][]int) []int {
	for v := range g {
		if members[v] != nil && !slices.ContainsFunc(set, func(u int) bool { return u == v || g[u][v] }) {
			set = append(set, v)
		}
	}
	return set
}

func read(r io.Reader) (graph, error) {
	var g graph
	err := program.Lines(r, func(words []string) error {
		var n, u, v int
		switch {
		case words[0] == "p" && len(words) == 4 && g == nil:
			err := program.Counts(words[2:3], 20_000, &n)
			for range n {
				g = append(g, make([]bool, n))
			}
			return err
		case words[0] == "e":
			if err := program.Counts(words[1:], len(g), &u, &v); err != nil {
				return err
			}
			if u == v {
				return fmt.Errorf("node %d is its own neighbour, so there is no colouring", u)
			}
			g[u-1][v-1], g[v-1][u-1] = true, true
			return nil
		case strings.HasPrefix(words[0], "c"):
			return nil
		}
		return errors.New(`want one line "p edge NODES EDGES", and then lines "e U V"`)
	})
	if err == nil && g == nil {
		err = errors.New(`there is no line "p edge NODES EDGES"`)
	}
	return g, err
}

var integer = flag.Bool("integer", false, "find the chromatic number, and not only a bound")

func solve(ctx context.Context, r io.Reader) (oracle.Summary, error) {
	g, err := read(r)
	if err != nil {
		return oracle.Summary{}, err
	}
	covered := slices.Repeat([]oracle.Row{oracle.AtLeast(nil, nil, 1)}, len(g))
	problem := oracle.Problem{Rows: covered, Pricer: g}
	if *integer {
		settings := branch.Settings{WholeObjective: true, Concurrent: true}
		for v := range g {
			settings.RyanFoster = append(settings.RyanFoster, v)
		}
		result, err := branch.Solve(ctx, problem, nil, settings)
		return result.Summary, err
	}
	result, err := cutting.Solve(ctx, problem, cutting.Settings{})
	return result.Summary, err
}

func main() { program.Main(solve) }
