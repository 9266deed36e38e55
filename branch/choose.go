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

// Reliability branching, after Achterberg, Koch and Martin: a variable's gain in the bound is foretold
// from those seen so far, and is probed while those are few.
const (
	reliable = 4 // observations in each direction
	// Probing ends after mostProbes splits, or lookahead that are no better than the best.
	mostProbes, lookahead = 40, 8
	probePivots           = 40
	// slightGain is the share of the larger gain that the smaller counts as at least.
	slightGain = 1e-3
)

// observation is the gain in the bound for each unit by which a variable was moved.
type observation struct {
	variable, direction int
	rate                float64
}

type tally struct {
	sum   float64
	count int
}

func (t *tally) add(rate float64) {
	t.sum += rate
	t.count++
}

// pseudocosts tally the observations by variable and direction.
type pseudocosts struct {
	of  map[int][2]tally
	all tally
}

func (p *pseudocosts) add(o observation) {
	if p.of == nil {
		p.of = map[int][2]tally{}
	}
	tallies := p.of[o.variable]
	tallies[o.direction].add(o.rate)
	p.of[o.variable] = tallies
	p.all.add(o.rate)
}

func (l *lane) observe(m move, gain float64) {
	if m.distance > integerTolerance && !math.IsInf(gain, 0) {
		o := observation{m.variable, m.direction, max(gain, 0) / m.distance}
		l.observations = append(l.observations, o)
		l.learned.add(o)
	}
}

// choice is a split with the gains that are expected of its sides.
type choice struct {
	Split
	gains   [2]float64
	trusted bool
}

func (s Split) side(direction int) oracle.Row {
	if direction == down {
		return oracle.AtMost(s.Index, s.Coef, s.Below)
	}
	return oracle.AtLeast(s.Index, s.Coef, s.Above)
}

// variable reports whether the split is on one variable, and which.
func (s Split) variable() (variable int, single bool) {
	if len(s.Index) == 1 && s.Coef[0] == 1 {
		return s.Index[0], true
	}
	return 0, false
}

func (c choice) score() float64 {
	larger := max(c.gains[down], c.gains[up])
	return larger * max(min(c.gains[down], c.gains[up]), slightGain*larger)
}

// choose returns the split that promises most.
func (l *lane) choose(ctx context.Context, r cutting.Relaxation, fractional []int) (*choice, error) {
	choices, err := l.askRule(ctx, r.X)
	if err != nil {
		return nil, err
	}
	patience := len(choices)
	if len(choices) == 0 {
		patience = lookahead
		for _, j := range fractional {
			choices = append(choices, l.foretell(j, r.X[j]))
		}
		slices.SortStableFunc(choices, func(a, b choice) int { return cmp.Compare(b.score(), a.score()) })
		choices = choices[:min(len(choices), mostProbes)]
	}
	best := 0
	for k := 0; k < len(choices) && k-best <= patience && len(choices) > 1; k++ {
		if !choices[k].trusted {
			if err := l.probe(ctx, r, &choices[k]); err != nil {
				return nil, err
			}
		}
		if choices[k].score() > choices[best].score() {
			best = k
		}
	}
	return &choices[best], ctx.Err()
}

func (l *lane) foretell(variable int, value float64) choice {
	c := choice{Split: Split{[]int{variable}, []float64{1}, math.Floor(value), math.Ceil(value)}, trusted: true}
	shared, own := &l.search.pseudocosts, &l.learned
	for direction, distance := range [2]float64{value - c.Below, c.Above - value} {
		a, b := shared.of[variable][direction], own.of[variable][direction]
		c.trusted = c.trusted && a.count+b.count >= reliable
		if a.count+b.count == 0 {
			a, b = shared.all, own.all
		}
		c.gains[direction] = distance * cmp.Or(a.sum+b.sum, 1e-100) / float64(max(a.count+b.count, 1))
	}
	return c
}

// probe finds the gains by strong branching. A side that would be pruned gains the whole gap.
func (l *lane) probe(ctx context.Context, r cutting.Relaxation, c *choice) error {
	value := l.model.sense * r.Objective
	for direction := range c.gains {
		side := c.side(direction)
		estimate, err := l.solver.Probe(ctx, side, probePivots)
		if err != nil {
			return err
		}
		gain := max(l.model.sense*estimate-value, 0)
		if j, single := c.variable(); single {
			l.observe(move{j, direction, max(side.Lower-r.X[j], r.X[j]-side.Upper)}, gain)
		}
		c.gains[direction] = min(gain, l.best.cutoff-value, 1+math.Abs(value))
	}
	return nil
}

// askRule returns the rule's splits, which it checks.
func (l *lane) askRule(ctx context.Context, x []float64) ([]choice, error) {
	rule := l.search.settings.Rule
	if rule == nil {
		return nil, nil
	}
	defer l.search.takeTurn()()
	splits, err := rule(ctx, slices.Clone(x))
	if err != nil {
		return nil, fmt.Errorf("branching rule: %w", err)
	}
	choices := make([]choice, len(splits))
	for k, s := range splits {
		if err := l.checkSplit(s, x); err != nil {
			return nil, fmt.Errorf("%w: the branching rule's split %d %w", oracle.ErrContract, k, err)
		}
		choices[k].Split = Split{slices.Clone(s.Index), slices.Clone(s.Coef), s.Below, s.Above}
	}
	return choices, nil
}

func (l *lane) checkSplit(s Split, x []float64) error {
	above := oracle.Cut{Index: s.Index, Coef: s.Coef, RHS: s.Above}
	if err := cmp.Or(above.Validate(len(x)), oracle.Cut{RHS: s.Below}.Validate(0)); err != nil {
		return err
	}
	j, single := s.variable()
	switch sum := s.Above - above.Violation(x); {
	case !single && l.model.Pricer != nil:
		return errors.New("is on a row, which the pricer would not know")
	case single && l.model.integer[j] && s.Below+s.Above != math.Floor(s.Below)+math.Floor(s.Above):
		return errors.New("gives an integer variable a fractional bound")
	case min(sum-s.Below, s.Above-sum) <= ask.StepTolerance:
		return fmt.Errorf("does not cut off the point: its sum %v is not well between %v and %v", sum, s.Below, s.Above)
	}
	return nil
}
