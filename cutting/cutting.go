package cutting

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/engine/audit"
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
	// Guess, if not nil, is a warm start.
	Guess *Guess
	// MaxIterations limits the rounds; 0 means no limit. To limit the time, give
	// the context a deadline.
	MaxIterations int
	// Progress, if not nil, is called after each round.
	Progress func(oracle.Summary)
}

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
	if err := settings.Guess.validate(problem); err != nil {
		return l.result, err
	}
	if audit.CrossedBounds(problem) {
		l.result.Status = oracle.Infeasible
		if settings.Exact {
			l.result.Exact = &oracle.Exact{Complete: true}
		}
		return l.result, nil
	}
	l.asker = ask.Asker{Oracle: problem.Oracle, Stats: &l.result.Stats}
	l.master = newMaster(problem)
	l.master.startFrom(settings.Guess)
	l.result.Stats.Times.Start = time.Since(l.started)

	if settings.Exact {
		l.settings.Gap = 0
	}
	err := l.run(ctx)
	l.updateStats()
	if ctx.Err() != nil && l.result.Status == oracle.Limit {
		l.result.StoppedBy = ask.Stopped(ctx)
		err = nil // an oracle that fails on cancellation has done its duty
	}
	return l.result, err
}
