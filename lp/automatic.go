package lp

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/sepopt/sepopt/internal/engine/interior"
	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
)

// The interior method's work can be foreseen from the layout of its factor, and the simplex method's
// cannot. So the simplex method starts, and gives way once its counted work shows it to be the slower.
// A second core meanwhile runs the interior method, which changes the time and not the choice.

const (
	// typicalPivots is the number of pivots for each row that a solve is expected to take.
	typicalPivots = 2
	// mostBytesAhead limits the memory that the interior method takes before it is chosen.
	mostBytesAhead = 256 << 20
	// usableDistance is the relative residual and gap up to which an interior point is worth a crossover.
	usableDistance = 1e-4
)

// contest decides between the two methods on one problem.
type contest struct {
	rows, leastWork int
	plan            func() (*interior.Plan, error)
	solve           func() (interior.Solution, error)
	iterations      int
	chosen          atomic.Bool // from then on, the interior method may report its progress

	ahead       sync.WaitGroup
	mayRunAhead bool
	last        simplex.Stats
}

// runAutomatically returns a solver that has been run, by itself or from the interior method's point.
func (s *solver) runAutomatically(ctx context.Context, p oracle.Problem) (*simplex.Solver, simplex.Status) {
	interiorCtx, stopInterior := context.WithCancel(ctx)
	c := s.newContest(interiorCtx, p)
	defer c.ahead.Wait()
	defer stopInterior()
	simplexCtx, stopSimplex := context.WithCancel(ctx)
	defer stopSimplex()

	lp := crashed(p)
	status := s.runWatched(simplexCtx, lp, func() {
		if c.favoursInterior(lp.Stats()) {
			stopSimplex()
		}
	})
	if status != simplex.Interrupted || ctx.Err() != nil {
		return lp, status
	}
	c.chosen.Store(true)
	solved, err := c.solve()
	provesNoOptimum := solved.Status == oracle.Infeasible || solved.Status == oracle.Unbounded
	if err == nil && !provesNoOptimum && solved.Distance <= usableDistance {
		s.result.Method, s.result.Stats.Iterations = Interior, c.iterations
		lp = s.crossover(ctx, p, solved)
	}
	return lp, s.run(ctx, lp)
}

func (s *solver) newContest(ctx context.Context, p oracle.Problem) *contest {
	c := &contest{rows: len(p.Rows), leastWork: interior.LeastWork(p)}
	c.mayRunAhead = parallel.Workers(s.settings.Threads) > 1
	observe := func(interior.Iterate) {
		c.iterations++
		if c.chosen.Load() && s.settings.Progress != nil {
			summary := s.result.Summary
			summary.Stats.Iterations = c.iterations
			s.settings.Progress(summary)
		}
	}
	c.plan = sync.OnceValues(func() (*interior.Plan, error) { return s.planInterior(ctx, p, observe) })
	c.solve = sync.OnceValues(func() (interior.Solution, error) {
		plan, err := c.plan()
		if err != nil {
			return interior.Solution{}, err
		}
		return plan.Solve(ctx)
	})
	return c
}

// favoursInterior is told the simplex method's work so far. That loses once it has done as much as the
// interior method would, or a quarter of that with twice as much ahead.
func (c *contest) favoursInterior(now simplex.Stats) bool {
	perPivot := (now.Work - c.last.Work) / max(now.Pivots-c.last.Pivots, 1)
	c.last = now
	if c.mayRunAhead && now.Work > c.leastWork/32 {
		c.mayRunAhead = false
		c.ahead.Go(c.runAhead)
	}
	if now.Work < c.leastWork/2 {
		return false
	}
	plan, err := c.plan()
	if err != nil {
		return false
	}
	work, ahead := plan.Work, perPivot*(typicalPivots*c.rows-now.Pivots)
	hopeless := now.Work > work/4 && ahead > 2*work
	return now.Work > work || hopeless
}

func (c *contest) runAhead() {
	if plan, err := c.plan(); err == nil && plan.Bytes <= mostBytesAhead {
		_, _ = c.solve() // which keeps its outcome
	}
}
