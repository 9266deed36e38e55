package cutting

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/inspect"
	"github.com/sepopt/sepopt/oracle"
)

// Settings tune a solve. The zero value solves to optimality.
type Settings struct {
	// Center asks the oracle at the analytic centre of the master, weighted towards
	// the objective, and at its vertex only to finish. Each round then costs an
	// interior-point solve, but the cuts are deeper, and feasible points come early.
	Center bool
	// Exact goes on in rational arithmetic to the exact answer, and ignores Gap. See
	// [oracle.Exact], [oracle.ExactOracle] and [oracle.ExactPricer].
	Exact bool
	// Gap ends the solve once a feasible point is within this relative distance
	// of the bound.
	Gap float64
	// MaxIterations limits the rounds; 0 means no limit. To limit the time, give
	// the context a deadline.
	MaxIterations int
	// Progress, if not nil, is called after each round.
	Progress func(oracle.Summary)
}

// maxStalls is the number of rounds in a row whose additions may leave the
// master's solution as it was. One would already be a sign of trouble.
const maxStalls = 5

// Solve solves the problem. If the context ends first, the status is
// [oracle.Limit] and the result holds the best point and the best valid bound.
func Solve(ctx context.Context, problem oracle.Problem, settings Settings) (oracle.Result, error) {
	l := &loop{problem: problem, settings: settings, started: time.Now()}
	l.result.Objective, l.result.Bound = math.NaN(), math.NaN()
	if err := problem.Validate(); err != nil {
		return l.result, err
	}
	if !(settings.Gap >= 0) || settings.MaxIterations < 0 {
		return l.result, fmt.Errorf("%w: the gap and the iteration limit must not be negative", oracle.ErrInput)
	}
	if inspect.CrossedBounds(problem) {
		if l.result.Status = oracle.Infeasible; settings.Exact {
			l.result.Exact = &oracle.Exact{Complete: true}
		}
		return l.result, nil
	}
	l.asker = inspect.Asker{Oracle: problem.Oracle, Stats: &l.result.Stats}
	l.master = newMaster(problem)
	l.result.Stats.Times.Start = time.Since(l.started)

	if settings.Exact {
		l.settings.Gap = 0
	}
	err := l.run(ctx)
	if err == nil && settings.Exact && l.result.Status != oracle.Limit {
		err = l.finishExactly(ctx)
	}
	l.updateStats()
	if ctx.Err() != nil {
		err = nil // an oracle that fails on cancellation has done its duty
	}
	return l.result, err
}

// loop is the state of one solve.
type loop struct {
	problem  oracle.Problem
	settings Settings
	master   *master
	asker    inspect.Asker
	result   oracle.Result
	started  time.Time

	nextPricing int // the round in which to price even if there are cuts
	stalls      int
	centerGap   float64 // how far above the master's optimum the next centre may be
}

func (l *loop) run(ctx context.Context) error {
	for stats := &l.result.Stats; stats.Iterations < l.settings.MaxIterations || l.settings.MaxIterations == 0; {
		status, err := l.solveMaster(ctx)
		if err != nil || status == simplex.Interrupted {
			return err
		}
		stats.Iterations++
		switch status {
		case simplex.Infeasible:
			err = l.mendInfeasible(ctx)
		case simplex.Unbounded:
			err = l.cutRay(ctx)
		default:
			err = l.refine(ctx)
		}
		if err != nil {
			return err
		}
		if l.settings.Progress != nil {
			l.updateStats()
			l.settings.Progress(l.result.Summary)
		}
		if l.result.Status != oracle.Limit {
			break
		}
	}
	return nil
}

func (l *loop) solveMaster(ctx context.Context) (simplex.Status, error) {
	start := time.Now()
	status, moved, err := l.master.solve(ctx)
	l.result.Stats.Times.Simplex += time.Since(start)
	if err != nil {
		return status, fmt.Errorf("%w in round %d: %w", oracle.ErrNumerical, l.result.Stats.Iterations+1, err)
	}
	if l.stalls++; moved {
		l.stalls = 0
	}
	if l.stalls > maxStalls {
		return status, fmt.Errorf("%w: the same cuts or columns come again and again, but are too slight to "+
			"move the solution; scale them", oracle.ErrNumerical)
	}
	return status, nil
}

// refine adds to a master that has an optimum, or finds that optimum final.
func (l *loop) refine(ctx context.Context) error {
	m, round := l.master, l.result.Stats.Iterations
	m.age()
	priced := l.problem.Pricer == nil || round >= l.nextPricing
	var columns int
	var err error
	if priced {
		// Pricing comes first, so that this round's cuts cover its columns.
		if columns, err = l.priceOptimum(ctx); err != nil {
			return err
		}
	}
	if l.settings.Center {
		if asked, err := l.askAtCenter(ctx); asked || err != nil {
			return err
		}
	}
	cuts, err := l.asker.Violations(ctx, m.point, m.bounds)
	if err != nil {
		return err
	}
	if len(cuts) == 0 {
		l.acceptPoint()
		if !priced {
			if columns, err = l.priceOptimum(ctx); err != nil {
				return err
			}
		}
	}
	if len(cuts)+columns == 0 || l.result.Gap() <= l.settings.Gap {
		if len(cuts)+columns > 0 || m.confirm(ctx) {
			l.result.Status = oracle.Optimal
		}
		return nil
	}
	l.result.Stats.Cuts += m.addCuts(cuts)
	m.dropIdle(round)
	return nil
}

// mendInfeasible adds columns that spoil the master's proof of infeasibility.
// If there are none, the proof holds for the whole problem.
func (l *loop) mendInfeasible(ctx context.Context) error {
	pricing, err := l.price(ctx, 0)
	if err == nil && len(pricing.Columns) == 0 {
		l.result = oracle.Result{Summary: oracle.Summary{
			Status: oracle.Infeasible, Objective: math.NaN(), Bound: math.NaN(), Stats: l.result.Stats}}
		l.result.RowDuals, l.result.Cuts = l.master.proof(1)
	}
	return err
}

// cutRay adds cuts that remove the master's point or its ray. If there are none,
// the whole problem is unbounded: more columns could only help.
func (l *loop) cutRay(ctx context.Context) error {
	m := l.master
	cuts, err := l.asker.Violations(ctx, m.point, m.bounds)
	if err != nil || len(cuts) > 0 {
		l.result.Stats.Cuts += m.addCuts(cuts)
		return err
	}
	l.acceptPoint()
	ray := m.ray()
	if cuts, err = l.asker.RayViolations(ctx, m.point, ray); err == nil && len(cuts) == 0 {
		l.result.Status, l.result.Ray = oracle.Unbounded, ray
	}
	l.result.Stats.Cuts += m.addCuts(cuts)
	return err
}

// acceptPoint records the master's point, which the oracle has accepted, unless
// an earlier one was better.
func (l *loop) acceptPoint() {
	m := l.master
	if objective := m.sense*m.value + l.problem.Constant; !(m.sense*objective > m.sense*l.result.Objective) {
		l.result.Objective = objective
		l.result.X = append([]float64{}, m.point...)
		l.result.Priced = m.pricedInUse()
	}
}

// acceptBound records the bound that the master's duals prove when the absent
// columns can gain at most that much, unless an earlier one was better.
func (l *loop) acceptBound(gain float64) {
	m := l.master
	bound := m.sense*(m.dualValue-gain) + l.problem.Constant
	if gain == 0 || !(m.sense*bound < m.sense*l.result.Bound) {
		l.result.Bound = bound
		l.result.RowDuals, l.result.Cuts = m.proof(m.sense)
	}
}

func (l *loop) updateStats() {
	stats, lp := &l.result.Stats, &l.master.lp
	lp.Stats().CopyTo(stats)
	stats.MasterRows, stats.MasterColumns, stats.MasterNonZeros = lp.Rows(), lp.Columns(), lp.NonZeros()
	stats.Times.Total = time.Since(l.started)
}
