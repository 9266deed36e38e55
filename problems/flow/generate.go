package flow

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/internal/method"
)

// suspiciousPeak is the congestion of the first routing above which it is quicker
// to ask first whether the demands fit at all.
const suspiciousPeak = 1.2

// generatePaths solves the path LP. The status Infeasible is only a suspicion.
func (in *instance) generatePaths(ctx context.Context, penalty float64) (answer, error) {
	started := time.Now()
	m := &master{instance: in, bestBound: math.Inf(-1), bestValue: math.Inf(1)}
	m.chooseUnit()
	first, err := m.firstRouting(ctx)
	m.loads, m.hints = first.loads, first.prices(penalty)
	mustFit := in.goal == MinCost && !in.fits
	if err == nil && mustFit && first.peak() > suspiciousPeak {
		return answer{status: oracle.Infeasible}, nil
	}
	if err == nil && first.simplexWork() > in.bundleAbove {
		err = first.polish(ctx, penalty)
	}
	gap := in.settings.Gap
	var solved oracle.Result
	setUp, done := time.Since(started), false
	if err == nil && first.simplexWork() <= in.bundleAbove {
		solved, done, err = first.trySimplex(ctx, penalty, gap)
	}
	if err == nil && !done {
		err = cmp.Or(first.polish(ctx, penalty), first.improve(ctx, penalty))
	}
	if errors.Is(err, errClosed) {
		return m.answer(oracle.Optimal, m.bestRoutes, oracle.Stats{Iterations: in.rounds, FinishedBy: "interior point"}), nil
	}
	if err != nil && !done {
		if ctx.Err() == nil && !errors.Is(err, errEnough) {
			return answer{}, err
		}
		if m.bestPrices == nil {
			m.bestPrices = m.hints
		}
		return m.answer(oracle.Limit, first.routes(), oracle.Stats{Iterations: in.rounds}), nil
	}
	if !done {
		setUp = time.Since(started)
		solved, err = first.finish(ctx, penalty, max(gap, bundleGap), m.report)
	}
	solved.Stats.Times.Start += setUp
	solved.Stats.Iterations += in.rounds
	in.lastMaster = m
	if solved.X == nil {
		return m.answer(solved.Status, first.routes(), solved.Stats), err
	}
	return m.answer(solved.Status, m.routes(solved), solved.Stats), err
}

// trySimplex is finish, but gives up once the pivots have cost about what the bundle method would. It then
// leaves the routing and the hints as they were. simplexWork cannot foretell all such cases.
func (r *routing) trySimplex(ctx context.Context, penalty, gap float64) (_ oracle.Result, done bool, _ error) {
	hints := slices.Clone(r.hints)
	r.coarsenHints()
	try, giveUp := context.WithCancel(ctx)
	defer giveUp()
	var effort, pivots int
	most := r.bundleEffort()
	solved, err := r.finish(try, penalty, gap, func(s oracle.Summary) {
		r.report(s)
		effort += (s.Stats.Pivots - pivots) * min(s.Stats.MasterRows, 2*len(r.priced))
		pivots = s.Stats.Pivots
		if effort > most {
			giveUp()
		}
	})
	if err != nil || solved.Status != oracle.Limit || ctx.Err() != nil {
		return solved, true, err
	}
	r.hints, r.master.loads = hints, r.loads
	r.rounds += solved.Stats.Iterations
	return oracle.Result{}, false, nil
}

// bundleEffort foretells the bundle method's work in the simplex method's terms. Under Max it takes few rounds, whose
// dense factors have a row for each nearly full arc.
func (r *routing) bundleEffort() int {
	const least, multiplicationsPerEffort = 3_000_000, 500
	if r.goal != Max {
		return r.mostEffort
	}
	full := 0
	for a, load := range r.loads {
		if load > nearlyFull*r.room[a] {
			full++
		}
	}
	full = min(full, 1<<16)
	return min(max(full*full*full/multiplicationsPerEffort, least), r.mostEffort)
}

// finish runs the simplex method from the routing and the hints. If those are all but optimal, the
// routing's own paths will mostly attain the bound, and pricing would only stir the ties.
func (r *routing) finish(
	ctx context.Context,
	penalty, gap float64,
	progress func(oracle.Summary),
) (oracle.Result, error) {
	if r.converged {
		problem := r.formulateWhole(penalty)
		guess := &cutting.Guess{RowDuals: make([]float64, len(problem.Rows)), X: r.point()}
		solved, err := method.Solve(ctx, problem, method.Choice{Method: oracle.Cutting}, cutting.Settings{Guess: guess})
		if err != nil || r.inOwnTerms(solved.Objective)-r.bestBound <= max(gap, 10*bundleGap)*math.Abs(r.bestBound) {
			return solved, err
		}
	}
	problem := r.formulate(r.shares, convert(r.hints, func(hint float64) bool { return hint > 0 }), penalty)
	// The duals are guessed to be 0, as the hints are in the costs.
	guess := &cutting.Guess{RowDuals: make([]float64, len(problem.Rows)), Spread: typical(r.hints)}
	return method.Solve(ctx, problem, method.Choice{Method: oracle.Cutting}, cutting.Settings{Gap: gap, Guess: guess, Progress: progress})
}

// inOwnTerms returns the objective, as one to minimize, that a value of the LP stands for.
func (m *master) inOwnTerms(value float64) float64 {
	if m.goal == Concurrent {
		return -m.congestion / value
	}
	return m.unit * value
}

func (m *master) answer(status oracle.Status, routes []route, stats oracle.Stats) answer {
	a := answer{status: status, routes: routes, prices: m.bestPrices, stats: stats, distances: m.bestDistances}
	if status == oracle.Limit {
		a.spare = m.bestRoutes
	}
	return a
}

// candidates returns all of the master's paths.
func (m *master) candidates() (routes []route) {
	for k, key := range m.keys {
		for _, p := range append(convert(m.byDemand[k], func(d *detour) path { return d.path }), key) {
			if p != nil {
				routes = append(routes, route{demand: k, arcs: p})
			}
		}
	}
	return routes
}

// coarsenHints rounds the hints, so that a detour's cost is either 0 or of some size.
// Costs that are nearly 0 would mislead the simplex method's scaling, and stall it.
func (m *master) coarsenHints() {
	grain := meanPrice(m.hints) / priceSteps
	for a, hint := range m.hints {
		m.hints[a] = min(grain*math.Round(hint/grain), m.ceiling(a))
	}
}

// routes returns the flow of a solution.
func (m *master) routes(solved oracle.Result) []route {
	routes, left := []route{}, slices.Clone(m.volumes)
	add := func(demand int, p path, volume float64) {
		if p != nil && volume > noiseShare*min(m.volumes[demand], 1) {
			routes = append(routes, route{demand, volume * m.unit, p})
		}
	}
	for variable := m.listed; variable < len(solved.X); variable++ {
		if volume := solved.X[variable]; volume > 0 {
			d := m.detours[variable-m.listed]
			add(d.demand, d.path, volume)
			left[d.demand] -= volume
		}
	}
	for k, key := range m.keys {
		add(k, key, left[k])
	}
	return routes
}

// report restates the LP's progress in the terms of the objective.
func (m *master) report(s oracle.Summary) {
	if m.settings.Progress == nil {
		return
	}
	s.Status = oracle.Limit
	value := m.bestValue
	if m.goal != MinCost && !math.IsNaN(s.Objective) { // under MinCost it may include penalties
		value = min(value, m.inOwnTerms(s.Objective))
	}
	s.Objective, s.Bound = value, m.bestBound
	if !m.goal.minimizes() {
		s.Objective, s.Bound = -value, -m.bestBound
	}
	if math.IsInf(value, 0) {
		s.Objective = math.NaN()
	}
	s.Stats.Iterations += m.rounds
	if math.IsInf(s.Bound, 0) {
		s.Bound = math.NaN()
	}
	m.settings.Progress(s)
}
