// Steiner bounds the cheapest tree that joins the terminals of a SteinLib file, by the bidirected
// cut relaxation: each edge is two arcs, and one unit must cross each cut from the first
// terminal to another. With -integer it finds that tree.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sepopt/sepopt/branch"
	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/examples/internal/program"
	"github.com/sepopt/sepopt/graphs"
	"github.com/sepopt/sepopt/oracle"
)

// steiner has a variable x for each arc, and then a variable y for the arcs that enter each node.
type steiner struct {
	nodes     int
	terminals []int
	arcs      []graphs.Edge // with the costs as weights
	network   graphs.Network
}

// Separate returns, for each terminal that gets too little flow, the minimum cut nearest to it.
func (s *steiner) Separate(ctx context.Context, x []float64) ([]oracle.Cut, error) {
	const enough = 1 - 1e-7
	var support []graphs.Edge
	for a, arc := range s.arcs {
		if x[a] > 0 {
			support = append(support, graphs.Edge{From: arc.From, To: arc.To, Weight: x[a]})
		}
	}
	if err := s.network.Load(s.nodes, support); err != nil {
		return nil, err
	}
	var cuts []oracle.Cut
	for _, terminal := range s.terminals[1:] {
		flow, err := s.network.MaxFlow(ctx, s.terminals[0], terminal, enough)
		if err != nil {
			return nil, err
		}
		if flow < enough {
			cuts = append(cuts, s.cut(s.network.SinkSide()))
		}
	}
	return cuts, nil
}

// cut asks for one unit on the arcs that enter a set S. That is x(δ⁻(S)) ≥ 1 or, if it
// has fewer terms, y(S) - x(A(S)) ≥ 1.
func (s *steiner) cut(set []int) oracle.Cut {
	across, within := oracle.Cut{RHS: 1}, oracle.Cut{RHS: 1}
	inside := make([]bool, s.nodes)
	for _, v := range set {
		inside[v] = true
		addTerm(&within, len(s.arcs)+v, 1)
	}
	for a, arc := range s.arcs {
		switch {
		case inside[arc.To] && inside[arc.From]:
			addTerm(&within, a, -1)
		case inside[arc.To]:
			addTerm(&across, a, 1)
		}
	}
	if len(within.Index) < len(across.Index) {
		return within
	}
	return across
}

func addTerm(cut *oracle.Cut, variable int, coef float64) {
	cut.Index = append(cut.Index, variable)
	cut.Coef = append(cut.Coef, coef)
}

// problem brings the point that takes all arcs, from which the loop stabilizes itself.
func (s *steiner) problem() oracle.Problem {
	n := len(s.arcs) + s.nodes
	p := oracle.Problem{Objective: make([]float64, n), Known: make([]float64, n), Oracle: s}
	p.Upper = slices.Repeat([]float64{float64(len(s.arcs))}, n)
	for v := range s.nodes {
		p.Rows = append(p.Rows, oracle.Equal([]int{len(s.arcs) + v}, []float64{-1}, 0))
	}
	for a, arc := range s.arcs {
		p.Objective[a] = arc.Weight
		p.Upper[a] = 1
		p.Known[a] = 1
		p.Known[len(s.arcs)+arc.To]++
		entering := &p.Rows[arc.To]
		entering.Index = append(entering.Index, a)
		entering.Coef = append(entering.Coef, 1)
	}
	return p
}

func read(r io.Reader) (*steiner, error) {
	s := &steiner{}
	err := program.Lines(r, func(words []string) error {
		switch strings.ToLower(words[0]) {
		case "nodes":
			return program.Counts(words[1:], 1e7, &s.nodes)
		case "e":
			return s.readEdge(words[1:])
		case "a":
			return errors.New("directed arcs are not supported")
		case "t":
			var v int
			err := program.Counts(words[1:], s.nodes, &v)
			if !slices.Contains(s.terminals, v-1) {
				s.terminals = append(s.terminals, v-1)
			}
			return err
		}
		return nil
	})
	if err == nil && len(s.terminals) == 0 {
		err = errors.New("there are no terminals")
	}
	return s, err
}

func (s *steiner) readEdge(words []string) error {
	var u, v int
	if err := program.Counts(words[:max(len(words)-1, 0)], s.nodes, &u, &v); err != nil {
		return err
	}
	cost, err := strconv.ParseFloat(words[2], 64)
	if err != nil || !(cost >= 0) {
		return fmt.Errorf("want a cost that is not negative, not %q", words[2])
	}
	forth := graphs.Edge{From: u - 1, To: v - 1, Weight: cost}
	back := graphs.Edge{From: v - 1, To: u - 1, Weight: cost}
	s.arcs = append(s.arcs, forth, back)
	return nil
}

func solve(ctx context.Context, r io.Reader) (oracle.Summary, error) {
	s, err := read(r)
	if err != nil {
		return oracle.Summary{}, err
	}
	if *integer {
		return s.cheapestTree(ctx)
	}
	result, err := cutting.Solve(ctx, s.problem(), cutting.Settings{})
	return result.Summary, err
}

var integer = flag.Bool("integer", false, "find the cheapest tree, and not only a bound")

// cheapestTree solves the same problem with whole arcs.
func (s *steiner) cheapestTree(ctx context.Context) (oracle.Summary, error) {
	arcs := make([]int, len(s.arcs))
	for a := range arcs {
		arcs[a] = a
	}
	result, err := branch.Solve(ctx, s.problem(), arcs, branch.Settings{})
	return result.Summary, err
}

func main() { program.Main(solve) }
