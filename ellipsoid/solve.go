package ellipsoid

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/estimate"
	"github.com/sepopt/sepopt/oracle"
)

const (
	// maxVariables keeps the shape below a gigabyte. No larger search would end.
	maxVariables = 10_000
	// flatRelaxation gives a flat set some volume. It is well within the
	// feasibility tolerance.
	flatRelaxation = ask.StepTolerance / 4
	// Without a radius, the search starts at firstRadius times the size of the
	// data, and moves out by radiusGrowth as often as maxWidenings.
	firstRadius  = 100
	radiusGrowth = 100
	maxWidenings = 6
	// progressPeriod is the number of steps between calls of Progress.
	progressPeriod = 2048
)

// Solve solves a problem. The oracle's set may be any convex
// set, not only a polyhedron. If the context ends first, the status is
// [oracle.Limit] and the result holds the best point and the best valid bound.
//
// A set that is flat, beyond its explicit equations, has no volume to find. It is
// then searched with its inequalities relaxed, and the result's Relaxation tells
// by how much. Where rounding stops the ellipsoids short, the cutting-plane method
// goes on from their cuts, and the result's Stats say so.
//
// With a Pricer, it searches among the variables so far, and anew whenever the duals of its
// cuts bring more. So list few: the time grows with the fourth power of their number.
func Solve(ctx context.Context, problem oracle.Problem, settings Settings) (oracle.Result, error) {
	s := newSolver(problem, settings)
	if err := validate(problem, settings); err != nil {
		return s.result, err
	}
	if audit.CrossedBounds(problem) {
		s.result.Status = oracle.Infeasible
		return s.result, nil
	}
	if problem.Pricer != nil {
		return solvePriced(ctx, problem, settings)
	}
	return s.run(ctx)
}

func newSolver(problem oracle.Problem, settings Settings) *solver {
	s := &solver{problem: problem, settings: settings, sense: audit.Sense(problem), started: time.Now()}
	s.result.Objective, s.result.Bound = math.NaN(), math.NaN()
	return s
}

func (s *solver) run(ctx context.Context) (oracle.Result, error) {
	err := s.solve(ctx)
	s.result.Stats = s.stats
	s.result.Stats.Cuts = len(s.set.pool.archive)
	s.result.Stats.Times.Total = time.Since(s.started)
	if ctx.Err() != nil && s.result.Status == oracle.Limit {
		s.result.StoppedBy = ask.Stopped(ctx)
		err = nil // an oracle that fails on cancellation has done its duty
	}
	return s.result, err
}

func validate(problem oracle.Problem, settings Settings) error {
	soundRadius := settings.Radius >= 0 && settings.Radius <= math.MaxFloat64
	soundLimits := settings.Gap >= 0 && settings.MaxIterations >= 0 && settings.Threads >= 0
	switch {
	case len(problem.Objective) > maxVariables:
		return fmt.Errorf("%w: %d variables are more than the ellipsoid method's limit of %d",
			oracle.ErrInput, len(problem.Objective), maxVariables)
	case !soundRadius || !soundLimits:
		return fmt.Errorf(
			"%w: the gap, the radius, the iteration limit and the threads must be finite and not negative",
			oracle.ErrInput,
		)
	}
	return problem.Validate()
}

// solver turns searches in growing regions into a proven result.
type solver struct {
	problem   oracle.Problem
	settings  Settings
	sense     float64
	equations []*constraint // both sides of each
	set       *feasibleSet
	objective *objective
	search    *search

	stats   oracle.Stats
	result  oracle.Result
	started time.Time
}

func (s *solver) solve(ctx context.Context) error {
	s.equations = sides(s.problem.Rows, true)
	s.set = newFeasibleSet(len(s.problem.Objective), s.problem.Oracle, &s.stats)
	s.set.rows = sides(s.problem.Rows, false)
	s.objective = newObjective(s.problem, cmp.Or(s.settings.Gap, estimate.EllipsoidGap))
	s.search = &search{set: s.set, settings: s.settings, stats: &s.stats}
	if s.settings.Step != nil || s.settings.Progress != nil {
		s.search.observe = s.report
	}
	radius := cmp.Or(s.settings.Radius, firstRadius*dataSize(s.problem))
	for widenings := 0; ; widenings++ {
		end, err := s.searchWithin(ctx, radius)
		s.record()
		if err != nil {
			return err
		}
		if end == stopped {
			s.result.StoppedBy = oracle.IterationLimit
			return nil
		}
		err = s.conclude(ctx, end)
		if err != nil || s.result.Status != oracle.Limit {
			return err
		}

		// A wider search can help, unless rounding ended this one well inside its region.
		collapsedInside := end == collapsed && !s.set.region.touches(s.objective.x)
		confined := s.set.region.artificial && !collapsedInside
		switch {
		case confined && s.settings.Radius > 0:
			s.result.StoppedBy = oracle.RadiusLimit
			return nil
		case !confined || widenings == maxWidenings:
			return s.handOver(ctx)
		}
		radius *= radiusGrowth
	}
}

// dataSize returns the scale on which the bounds and rows place the variables.
func dataSize(p oracle.Problem) float64 {
	size := 1.0
	for j := range p.Objective {
		lower, upper := p.Bounds(j)
		for _, bound := range []float64{lower, upper} {
			if !math.IsInf(bound, 0) {
				size = max(size, math.Abs(bound))
			}
		}
	}
	for _, c := range append(sides(p.Rows, false), sides(p.Rows, true)...) {
		if c.largest > 0 {
			size = max(size, math.Abs(c.RHS)/c.largest)
		}
	}
	return size
}

// searchWithin optimizes in the region of that radius, and again with relaxed
// inequalities if the set shows no volume.
func (s *solver) searchWithin(ctx context.Context, radius float64) (verdict, error) {
	region, err := newRegion(s.problem, radius)
	if err != nil {
		return stopped, err
	}
	s.set.region, s.set.relaxation = region, 0
	end, err := s.optimize(ctx)
	if end == empty || end == collapsed {
		s.set.relaxation = flatRelaxation
		return s.optimize(ctx)
	}
	return end, err
}

func (s *solver) summary() oracle.Summary {
	summary := oracle.Summary{Objective: math.NaN(), Bound: math.NaN(), Stats: s.stats}
	if s.objective.x != nil {
		summary.Objective = s.sense * s.objective.value
	}
	searched := s.set.region != nil && s.search.shape != nil
	if searched && !s.set.region.artificial {
		summary.Bound = s.sense * s.objective.bound
	}
	summary.Stats.Times.Total = time.Since(s.started)
	return summary
}

func (s *solver) record() {
	s.result = oracle.Result{Summary: s.summary(), X: slices.Clone(s.objective.x), Relaxation: s.set.relaxation}
}

func (s *solver) report(cut oracle.Cut) {
	if s.settings.Step != nil {
		s.settings.Step(s.search.describe(cut, s.summary().Objective, s.sense*s.objective.bound))
	}
	if s.settings.Progress != nil && s.stats.Iterations%progressPeriod == 0 {
		s.settings.Progress(s.summary())
	}
}
