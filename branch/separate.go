package branch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/cutpool"
	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/oracle"
)

// A worker's solver asks the pool before the user's oracle. And it gets no answer at a fractional point once
// the node's bound has tailed off: such a point is split anyway, so its cuts only have to pay. That spares a
// node the endless approach to a curved set, and a Benders oracle most of its calls (Fischetti, Ljubić and
// Sinnl, 2017). Only a candidate for a solution must have the oracle's word.

const (
	// mostPooled cuts are taken from the pool at a time.
	mostPooled = 100
	// The pool's entries may number poolShare times those of a node's LP, and leastPool more.
	poolShare, leastPool = 4, 20_000
)

// separation is what a worker knows of its oracle's answers.
type separation struct {
	// asked has the value of each point that the node has been separated at.
	asked []float64
	// repaired is the best point with whole integers that the oracle has offered, or nil.
	repaired      []float64
	repairedValue float64
	// completing tells that the integers are fixed at a candidate's, and the oracle has the last word.
	completing bool
}

// separator is the oracle of a worker's solver.
type separator struct{ *worker }

func (o separator) Separate(ctx context.Context, point []float64) ([]oracle.Cut, error) {
	x := o.onModel(point)
	optional := !o.completing && !o.model.isWhole(x)
	if optional && o.hasTailedOff(x) {
		return nil, nil
	}
	var cuts []*cutpool.Cut
	var err error
	asks := o.model.Oracle != nil && (o.completing || !o.search.settings.Lazy)
	if !asks || !o.atRoot() { // the root's pool is too young to spare the oracle any work
		cuts = o.pooledCuts(x)
	}
	if asks && len(cuts) == 0 {
		cuts, err = o.askOracle(ctx, x)
	}
	return o.cutsOnSolver(cuts), err
}

func (o separator) SeparateRay(ctx context.Context, ray []float64) ([]oracle.Cut, error) {
	inner, able := o.model.Oracle.(oracle.RayOracle)
	switch {
	case o.model.Oracle == nil:
		return nil, nil
	case !able && o.search.settings.Lazy && !o.completing:
		return nil, badInput("with Lazy, the relaxation must be bounded, or the oracle a RayOracle")
	case !able:
		o.asked = nil // the points along the ray must have their answers
		return nil, errors.ErrUnsupported
	}
	cuts, err := o.findCuts("", func() ([]oracle.Cut, error) { return inner.SeparateRay(ctx, o.onModel(ray)) })
	return o.cutsOnSolver(cuts), err
}

func (o separator) SeparateExact(ctx context.Context, x []*big.Rat) ([]oracle.Cut, error) {
	if o.model.Oracle == nil {
		return nil, nil
	}
	inner, able := o.model.Oracle.(oracle.ExactOracle)
	if !able || o.search.settings.Lazy && !o.completing {
		return nil, errors.ErrUnsupported
	}
	cuts, err := o.findCuts("", func() ([]oracle.Cut, error) { return inner.SeparateExact(ctx, o.exactOnModel(x)) })
	return o.cutsOnSolver(cuts), err
}

// hasTailedOff notes the value of a point, and reports whether the last cuts have gained too little. The root's
// LP is solved to its end. So is any whose point goes to a callback, which may rely on the oracle's constraints.
func (w *worker) hasTailedOff(x []float64) bool {
	s := w.search.settings
	seeksFirst := w.heuristic != nil && w.best.x == nil // a dive that overlooks cuts ends in a dead end
	if w.node.state == nil || seeksFirst || s.Tightener != nil || s.Heuristic != nil || s.Rule != nil {
		return false
	}
	w.asked = append(w.asked, w.model.sense*kernel.Dot(w.model.Objective, x))
	return w.tailsOff(w.asked, oracleRounds, oracleShare)
}

// pooledCuts returns the deepest of the pool's cuts that x violates.
func (w *worker) pooledCuts(x []float64) []*cutpool.Cut {
	x = w.padded(x)
	cuts := w.search.cuts.Violated(x)
	if len(cuts) > mostPooled {
		depths := make(map[*cutpool.Cut]float64, len(cuts))
		for _, c := range cuts {
			depths[c] = c.Violation(x) / c.Norm
		}
		slices.SortStableFunc(cuts, func(a, b *cutpool.Cut) int { return cmp.Compare(depths[b], depths[a]) })
		cuts = cuts[:mostPooled]
	}
	w.cuts = append(w.cuts, cuts...)
	return cuts
}

// askOracle returns the oracle's cuts at x, and notes what it repairs x to.
func (w *worker) askOracle(ctx context.Context, x []float64) ([]*cutpool.Cut, error) {
	return w.findCuts("", func() ([]oracle.Cut, error) {
		cuts, err := w.model.Oracle.Separate(ctx, w.padded(x))
		repairer, able := w.model.Oracle.(oracle.RepairOracle)
		if !able || len(cuts) == 0 || err != nil || w.completing {
			return cuts, err
		}
		cuts = slices.Clone(cuts)
		for k, c := range cuts {
			cuts[k] = ask.Clone(c)
		}
		repaired, err := repairer.Repair(ctx, slices.Clone(w.padded(x)))
		return cuts, cmp.Or(err, w.noteRepair(repaired))
	})
}

func (w *worker) noteRepair(x []float64) error {
	m := w.model
	if x == nil {
		return nil
	}
	if !wellFormed(x, len(m.Objective)) {
		return brokenContract("a repaired point needs %d finite values", len(m.Objective))
	}
	least := w.best.cutoff
	if w.repaired != nil {
		least = math.Min(least, w.repairedValue)
	}
	if value := m.sense * kernel.Dot(m.Objective, x); value < least && w.model.isWhole(x) {
		w.repaired, w.repairedValue = slices.Clone(x), value
	}
	return nil
}

// findCuts puts a question about cuts, and returns checked copies of the answer, which the pool gets too.
// The source names who answers, unless that is the oracle.
func (w *worker) findCuts(source string, separate func() ([]oracle.Cut, error)) (cuts []*cutpool.Cut, err error) {
	copyAnswer := func() {
		var found []oracle.Cut
		found, err = separate()
		for k := 0; k < len(found) && err == nil; k++ {
			if err = found[k].Validate(len(w.model.Objective)); err != nil {
				err = brokenContract("%s%s %w", source, ask.Name(k, found[k]), err)
				return
			}
			cuts = append(cuts, cutpool.Describe(ask.Clone(found[k])))
		}
	}
	w.put(question{kind: aboutCuts, ask: copyAnswer, record: func() {
		w.cuts = append(w.cuts, cuts...)
		if w.model.Pricer != nil {
			w.search.addCuts(cuts)
		}
	}})
	return cuts, err
}

// userCuts returns the tightener's cuts that x violates.
func (w *worker) userCuts(ctx context.Context, x []float64, binding []oracle.Cut) ([]*cutpool.Cut, error) {
	cuts, err := w.findCuts("the tightener's ", func() ([]oracle.Cut, error) {
		found, err := w.search.settings.Tightener(ctx, w.padded(x), binding)
		if err != nil {
			return nil, fmt.Errorf("tightener: %w", err)
		}
		return found, nil
	})
	x = w.padded(x)
	return slices.DeleteFunc(cuts, func(c *cutpool.Cut) bool { return !ask.ClearlyViolated(c.Cut, x) }), err
}

// addCuts gives the solver cuts that the pool has, or will have.
func (w *worker) addCuts(cuts []*cutpool.Cut) error {
	if len(cuts) == 0 {
		return nil
	}
	w.stats.Cuts += len(cuts)
	return w.solver.AddCuts(w.cutsOnSolver(cuts))
}
