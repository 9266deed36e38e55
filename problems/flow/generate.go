package flow

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/engine/bundle"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/internal/method"
)

// suspiciousPeak is the congestion of the first routing above which it is quicker
// to ask first whether the demands fit at all.
const suspiciousPeak = 1.2

// generatePaths solves the path LP. The status Infeasible is only a suspicion.
func (in *instance) generatePaths(ctx context.Context, penalty float64) (answer, error) {
	started := time.Now()
	m := &master{instance: in, bestBound: math.Inf(-1)}
	m.chooseUnit()
	in.keepsTrees = true
	first, err := m.firstRouting(ctx)
	m.loads, m.hints = first.loads, first.prices(penalty)
	mustFit := in.goal == MinCost && !in.fits
	if err == nil && mustFit && first.peak() > suspiciousPeak {
		return answer{status: oracle.Infeasible}, nil
	}
	gap := in.settings.Gap
	if err == nil && first.simplexWork() > in.bundleAbove {
		err, gap = first.improve(ctx, penalty), max(gap, bundle.Gap)
	} else {
		m.coarsenHints()
	}
	if err != nil { // the context has ended
		if m.bestPrices == nil {
			m.bestPrices = m.hints
		}
		return m.answer(oracle.Limit, first.routes(), oracle.Stats{Iterations: in.rounds}), nil
	}
	problem := m.formulate(first.shares, convert(m.hints, func(hint float64) bool { return hint > 0 }), penalty)
	setUp := time.Since(started)
	// The duals are guessed to be 0, as the hints are in the costs.
	guess := &cutting.Guess{RowDuals: make([]float64, len(problem.Rows)), Spread: typical(m.hints)}
	solved, err := method.Solve(
		ctx,
		problem,
		oracle.Cutting,
		cutting.Settings{Gap: gap, Guess: guess, Progress: m.report},
	)
	solved.Stats.Times.Start += setUp
	solved.Stats.Iterations += in.rounds
	in.lastMaster = m
	var routes []route
	if solved.X != nil {
		routes = m.routes(solved)
	} else {
		routes = first.routes()
	}
	return m.answer(solved.Status, routes, solved.Stats), err
}

func (m *master) answer(status oracle.Status, routes []route, stats oracle.Stats) answer {
	return answer{status: status, routes: routes, prices: m.bestPrices, stats: stats, distances: m.bestDistances}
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
		m.hints[a] = grain * math.Round(hint/grain)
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
	switch m.goal {
	case Concurrent:
		s.Objective, s.Bound = m.congestion/s.Objective, -m.bestBound
	case Max:
		s.Objective, s.Bound = -m.unit*s.Objective, -m.bestBound
	default:
		s.Objective, s.Bound = math.NaN(), m.bestBound // the value may include penalties
	}
	s.Stats.Iterations += m.rounds
	if math.IsInf(s.Bound, 0) {
		s.Bound = math.NaN()
	}
	m.settings.Progress(s)
}
