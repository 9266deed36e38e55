package branch

import (
	"context"
	"math"
	"slices"
)

// A given point is a heuristic's proposal, so it meets the same checks as any solution. A partial one is completed
// by a search of the node that fixes the values that it has.

// startNodes may be spent on a partial start.
const startNodes = 2000

// begin takes the points that the search is given.
func (s *search) begin(ctx context.Context) error {
	m, start := s.model, s.settings.Start
	if m.Known != nil && m.isWhole(m.Known) {
		d := s.newDive()
		d.next, d.heuristic = &node{bound: math.Inf(-1)}, &heuristic{proposal: m.Known}
		if err := s.runBatch(ctx, []*dive{d}); err != nil {
			return err
		}
	}
	if start == nil {
		return nil
	}
	var given []limit
	partial := m.pricesIntegers()
	for j, value := range start {
		if m.integer[j] && math.IsNaN(value) {
			partial = true
		} else if m.integer[j] {
			given = append(given, limit{j, math.Round(value), math.Round(value)})
		}
	}
	d := s.newDive()
	d.best, d.next = noSolution(), &node{bound: math.Inf(-1)}
	d.heuristic = &heuristic{proposal: withoutNaN(start), work: math.MaxInt, exhausted: !partial}
	if partial {
		d.next.decisions, d.heuristic.nodes = &decisions{limits: given}, startNodes
	}
	if !m.isWhole(d.heuristic.proposal) {
		return badInput("the starting solution is fractional")
	}
	if err := s.runBatch(ctx, []*dive{d}); err != nil || d.best.x != nil {
		return err
	}
	if d.heuristic.exhausted {
		return badInput("the starting solution is none: it breaks a bound, a row or a cut of the oracle")
	}
	m.warnings = append(m.warnings, "the partial start could not be completed, and is not used")
	return nil
}

func withoutNaN(x []float64) []float64 {
	known := slices.Clone(x)
	for j, value := range known {
		if math.IsNaN(value) {
			known[j] = 0
		}
	}
	return known
}
