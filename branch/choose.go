package branch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/oracle"
)

// The choice of a split decides the size of the tree. Strong branching probes both sides of each candidate with
// a few dual pivots, and takes the best product of their gains. That is dear, so a variable's gain is foretold
// from those seen so far, its pseudocosts, and probed only while those are few: reliability branching
// (Achterberg, Koch and Martin, 2005). A rule's splits are never taken on trust, but their pseudocosts tell which to
// probe first, so a rule can offer many. A probe only steers, and gives no bound.
const (
	reliable = 4 // observations in each direction
	// Above probedDepth, where a choice matters most, every candidate is probed, unless there is a pricer.
	probedDepth = 5
	// Probing ends after mostProbes splits, or lookahead that are no better than the best.
	mostProbes, lookahead = 40, 8
	// ruleLookahead is that for a rule's splits, of which the root probes all.
	ruleLookahead = 12
	// A probe takes up to probePivots. On a restricted master it tells less, and takes pricedProbePivots.
	probePivots, pricedProbePivots = 40, 15
	// ruleProbes is the number of a column rule's branches that are probed.
	ruleProbes = 3
	// slightGain is the share of the larger gain that the smaller counts as at least.
	slightGain = 1e-3
)

// choice is a split with the gains that are expected of its sides.
type choice struct {
	Split
	gains   [2]float64
	trusted bool
	// rule, if not nil, has the sides in the split's stead. The more even they are at the point, the better.
	rule     *[2]decisions
	evenness float64
	// moves are what the sides do to their subject. Their distances are 0 if they have none.
	moves [2]move
}

func (s Split) side(direction int) oracle.Row {
	if direction == down {
		return oracle.AtMost(s.Index, s.Coef, s.Below)
	}
	return oracle.AtLeast(s.Index, s.Coef, s.Above)
}

// variable reports whether the split is on one variable, and which.
func (s Split) variable() (variable int, single bool) {
	if len(s.Index) == 1 && len(s.Coef) == 1 && s.Coef[0] == 1 {
		return s.Index[0], true
	}
	return 0, false
}

// moveFrom returns what a side does to a variable at x.
func (c choice) moveFrom(x []float64, direction int) move {
	j, single := c.variable()
	if !single {
		return c.moves[direction]
	}
	side := c.side(direction)
	return move{branched{index: j}, direction, max(side.Lower-x[j], x[j]-side.Upper)}
}

func (c choice) score() float64 {
	larger := max(c.gains[down], c.gains[up])
	return larger * max(min(c.gains[down], c.gains[up]), slightGain*larger)
}

func sortByScore(choices []choice) {
	slices.SortStableFunc(choices, func(a, b choice) int { return cmp.Compare(b.score(), a.score()) })
}

// candidates returns the ways to branch at x, and how many in a row may be no better than the best.
func (w *worker) candidates(ctx context.Context, x []float64) (choices []choice, patience int, err error) {
	m := w.model
	if choices, err = w.askRule(ctx, x); len(choices) > 0 || err != nil {
		sortByScore(choices)
		if w.node.depth == 0 {
			return choices, len(choices), err
		}
		return choices, ruleLookahead, err
	}
	fractional := m.fractional(x[:m.listed], integerTolerance)
	if len(fractional) == 0 && !w.poolOnly() {
		if choices = m.originalSplits(x, integerTolerance); len(choices) == 0 {
			choices = m.pairSplits(x, integerTolerance)
		}
		if len(choices) > 0 || m.convexColumns {
			return choices[:min(len(choices), ruleProbes)], ruleProbes, nil
		}
	}
	if len(fractional) == 0 {
		fractional = m.fractional(x, integerTolerance)
	}
	for _, j := range fractional {
		choices = append(choices, w.foretell(j, x[j]))
	}
	sortByScore(choices)
	return choices[:min(len(choices), mostProbes)], lookahead, nil
}

// choose returns the branch that promises most, or nil if the original variables are whole.
// A heuristic does not probe.
func (w *worker) choose(ctx context.Context, r cutting.Relaxation) (*choice, error) {
	choices, patience, err := w.candidates(ctx, r.X)
	if len(choices) == 0 {
		return nil, err
	}
	probesAll := w.node.depth < probedDepth && w.model.Pricer == nil
	best := 0
	for k := 0; k < len(choices) && k-best <= patience && len(choices) > 1 && w.heuristic == nil; k++ {
		if !choices[k].trusted || probesAll {
			if err := w.probe(ctx, r, &choices[k]); err != nil {
				return nil, err
			}
		}
		if choices[k].score() > choices[best].score() {
			best = k
		}
	}
	return &choices[best], ctx.Err()
}

// splitOnVariable returns the split between the whole numbers around a value, or just above it.
func splitOnVariable(variable int, value float64) choice {
	return choice{Split: Split{Index: []int{variable}, Coef: []float64{1}, Below: math.Floor(value), Above: math.Floor(value) + 1}}
}

// probe finds the gains by strong branching. A side that would be pruned gains the whole gap.
func (w *worker) probe(ctx context.Context, r cutting.Relaxation, c *choice) error {
	value := w.model.sense * r.Objective
	for direction := range c.gains {
		side := c.side(direction)
		if c.rule != nil {
			side = w.rowOf(c.rule[direction])
		}
		estimate, err := w.estimate(ctx, side)
		if err != nil {
			return err
		}
		gain := max(estimate-value, 0)
		w.observe(c.moveFrom(r.X, direction), gain)
		c.gains[direction] = min(gain, w.best.cutoff-value, 1+math.Abs(value))
	}
	return nil
}

// askRule returns the rule's splits, which it checks.
func (w *worker) askRule(ctx context.Context, x []float64) ([]choice, error) {
	rule := w.search.settings.Rule
	if rule == nil || w.heuristic != nil {
		return nil, nil
	}
	var splits []Split
	var err error
	w.put(question{kind: aboutCuts, ask: func() {
		splits, err = rule(ctx, slices.Clone(w.padded(x)))
		splits = slices.Clone(splits)
		for k, s := range splits {
			splits[k].Index, splits[k].Coef = slices.Clone(s.Index), slices.Clone(s.Coef)
		}
	}})
	if err != nil {
		return nil, fmt.Errorf("branching rule: %w", err)
	}
	choices := make([]choice, len(splits))
	for k, s := range splits {
		if s.Original {
			choices[k], err = w.originalChoice(s, w.padded(x))
		} else {
			choices[k], err = w.splitChoice(s, w.padded(x))
		}
		if err != nil {
			return nil, brokenContract("the branching rule's split %d %w", k, err)
		}
	}
	return choices, nil
}

// splitChoice checks a rule's split on a variable or a row. Its errors complete a sentence about that.
func (w *worker) splitChoice(s Split, x []float64) (choice, error) {
	row := oracle.Cut{Index: s.Index, Coef: s.Coef, RHS: s.Above}
	if err := cmp.Or(row.Validate(len(x)), oracle.Cut{RHS: s.Below}.Validate(0)); err != nil {
		return choice{}, err
	}
	row.RHS = 0
	sum := -row.Violation(x)
	j, single := s.variable()
	switch {
	case !single && w.model.Pricer != nil:
		return choice{}, errors.New("is on a row, which the pricer would not know")
	case single && w.model.integer[j] && s.Below+s.Above != math.Floor(s.Below)+math.Floor(s.Above):
		return choice{}, errors.New("gives an integer variable a fractional bound")
	case min(sum-s.Below, s.Above-sum) <= ask.StepTolerance:
		return choice{}, fmt.Errorf("does not cut off the point: its sum %v is not well between %v and %v", sum, s.Below, s.Above)
	}
	return w.foretellSplit(s, sum), nil
}
