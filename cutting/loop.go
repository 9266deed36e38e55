package cutting

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/oracle"
)

// maxStalls is the number of rounds in a row whose additions may leave the master's
// settled solution as it was. One would already be a sign of trouble.
const maxStalls = 5

// loop is the state of one solve.
type loop struct {
	problem  oracle.Problem
	settings Settings
	master   *master
	asker    ask.Asker
	result   oracle.Result
	started  time.Time

	nextPricing int     // the round in which to price even if there are cuts
	centerGap   float64 // how far above the master's optimum the next centre may be
	slight      slightCuts

	// mustMove tells that the last round's additions rule out the master's solution.
	mustMove bool
	// careful is set once the simplex method's tolerances have misled the loop. Every
	// solution is then settled before it is used, and not only the last.
	careful bool
	stalls  int
	// inFractions is set once an exact solve has its answer in floating point.
	inFractions bool
}

// run plays rounds until the result has a status, or a limit is reached.
func (l *loop) run(ctx context.Context) error {
	for l.result.Status == oracle.Limit {
		if l.inFractions {
			if err := l.playExactRound(ctx); err != nil {
				return err
			}
			continue
		}
		if l.settings.MaxIterations > 0 && l.result.Stats.Iterations >= l.settings.MaxIterations {
			l.result.StoppedBy = oracle.IterationLimit
			return nil
		}
		if err := l.playRound(ctx); err != nil {
			return err
		}
		if l.settings.Progress != nil {
			l.updateStats()
			l.settings.Progress(l.result.Summary)
		}
		if l.settings.Exact && l.result.Status != oracle.Limit {
			l.result.Status = oracle.Limit
			l.inFractions = true
		}
	}
	return nil
}

// playRound solves the master, and asks about its solution.
func (l *loop) playRound(ctx context.Context) error {
	if err := l.solveMaster(ctx); err != nil {
		return err
	}
	l.result.Stats.Iterations++
	err := l.challenge(ctx)
	if errors.Is(err, ask.ErrMarginal) && l.master.stage == provisional {
		l.careful = true // the oracle may object to nothing but the point's noise
		_, err = l.settle(ctx)
	}
	return err
}

func (l *loop) solveMaster(ctx context.Context) error {
	m := l.master
	if m.stage != outdated {
		return ctx.Err()
	}
	var point, duals []float64
	if l.careful {
		point, duals = slices.Clone(m.point), slices.Clone(m.duals)
	}
	start := time.Now()
	moved := m.solve(ctx)
	l.result.Stats.Times.Simplex += time.Since(start)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	stuck := l.mustMove && !moved
	if m.status == oracle.Limit || stuck {
		l.careful = true
	}
	if !l.careful {
		return nil
	}

	if _, err := l.settle(ctx); err != nil {
		return err
	}
	sameDuals := len(duals) <= len(m.duals) && slices.Equal(duals, m.duals[:len(duals)])
	if l.mustMove && sameDuals && slices.Equal(point, m.point) {
		l.stalls++
	} else {
		l.stalls = 0
	}
	if l.stalls > maxStalls {
		return fmt.Errorf("%w: the same cuts or columns come again and again, but are too slight to "+
			"move the solution; scale them", oracle.ErrNumerical)
	}
	return nil
}

func (l *loop) settle(ctx context.Context) (changed bool, err error) {
	start := time.Now()
	changed, err = l.master.settle(ctx)
	l.result.Stats.Times.Simplex += time.Since(start)
	return changed, err
}

// challenge adds what rules out the master's solution, or finds it final.
func (l *loop) challenge(ctx context.Context) error {
	l.mustMove = true
	switch l.master.status {
	case oracle.Infeasible:
		return l.mendInfeasible(ctx)
	case oracle.Unbounded:
		return l.cutRay(ctx)
	default:
		return l.improve(ctx)
	}
}

// improve adds to a master that has an optimum, or finds that optimum final.
func (l *loop) improve(ctx context.Context) error {
	m, round := l.master, l.result.Stats.Iterations
	m.age()
	// Pricing comes first, so that this round's cuts cover its columns.
	pricesFirst := l.problem.Pricer == nil || round >= l.nextPricing
	var columns int
	var err error
	if pricesFirst {
		if columns, err = l.priceOptimum(ctx); err != nil {
			return err
		}
	}
	if l.settings.Center {
		if asked, err := l.askAtCenter(ctx); asked || err != nil {
			return err
		}
	}
	cuts, err := l.separate(ctx)
	if err != nil {
		return err
	}
	if len(cuts) == 0 {
		l.acceptPoint(m.byColumn)
	}
	if len(cuts) == 0 && !pricesFirst {
		if columns, err = l.priceOptimum(ctx); err != nil {
			return err
		}
	}
	if len(cuts)+columns == 0 {
		return l.conclude(ctx)
	}
	l.stopIfWithinGap()
	l.result.Stats.Cuts += m.addCuts(cuts)
	m.dropIdle(round)
	return nil
}

// mendInfeasible adds columns that spoil the master's proof of infeasibility.
// If there are none, the proof holds for the whole problem.
func (l *loop) mendInfeasible(ctx context.Context) error {
	pricing, err := l.price(ctx, 0)
	if err != nil || len(pricing.Columns) > 0 {
		return err
	}
	return l.conclude(ctx)
}

// cutRay adds cuts that remove the master's point or its ray. If there are none,
// the whole problem is unbounded: more columns could only help.
func (l *loop) cutRay(ctx context.Context) error {
	m := l.master
	cuts, err := l.separate(ctx)
	if err == nil && len(cuts) == 0 {
		l.acceptPoint(m.byColumn)
		cuts, err = l.asker.RayViolations(ctx, m.point, m.ray)
	}
	if err != nil {
		return err
	}
	if len(cuts) == 0 {
		return l.conclude(ctx)
	}
	l.result.Stats.Cuts += m.addCuts(cuts)
	return nil
}

func (l *loop) updateStats() {
	stats, lp := &l.result.Stats, &l.master.lp
	lp.Stats().CopyTo(stats)
	stats.MasterRows = lp.Rows()
	stats.MasterColumns = lp.Columns()
	stats.MasterNonZeros = lp.NonZeros()
	stats.Times.Total = time.Since(l.started)
}
