package flow

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/certificate"
	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/internal/method"
)

// A single commodity needs no more than one variable for each arc, and the duals
// of its nodes are the labels that a shortest-path search would find.

func (in *instance) solveArcLP(ctx context.Context) (*arcLP, oracle.Result, error) {
	m := in.newArcLP()
	if err := in.checkSize(len(m.Variables) - len(in.Nodes)); err != nil {
		return m, oracle.Result{}, err
	}
	solved, err := method.Solve(
		ctx,
		m.Problem(),
		method.Choice{Method: in.settings.Method, Threads: in.settings.Threads},
		cutting.Settings{Gap: in.settings.Gap, Progress: in.settings.Progress},
	)
	return m, solved, err
}

// solveOneOrigin tries the network's own methods on demands that all start at one node, and
// reports whether their answer has passed the check.
func (in *instance) solveOneOrigin(ctx context.Context) (r Result, done bool, err error) {
	f := in.asOneFlow()
	r = unknown(in.goal)
	if f == nil {
		return r, false, nil
	}
	status, err := f.solve(ctx)
	if err != nil {
		return unknown(in.goal), true, err
	}
	switch status {
	case oracle.Optimal:
		startsExactPaths := in.settings.Exact && len(in.Demands) > 1
		if in.settings.NoPaths && !startsExactPaths {
			r, err = f.checked(ctx, false)
		}
		if err != nil || r.Status != oracle.Optimal { // paths can be scaled one by one, to mend rounding
			r, err = f.checked(ctx, true)
		}
		if ctx.Err() != nil {
			return r, true, err
		}
		return r, err == nil && r.Status == oracle.Optimal, nil
	case oracle.Infeasible:
		r, err = in.proveShortfall(ctx)
		return r, err != nil || r.Status != oracle.Optimal, err
	default:
		return r, false, nil
	}
}

// solveArcs solves for one demand, and drops any cycles from its flow.
func (in *instance) solveArcs(ctx context.Context) (answer, error) {
	m, solved, err := in.solveArcLP(ctx)
	a := answer{status: solved.Status, stats: solved.Stats}
	if err != nil || solved.Status != oracle.Optimal {
		return a, err
	}
	a.prices = m.prices(m.potentials(solved), in.costs)
	a.routes = []route{}
	if d := in.Demands[0]; d.From == d.To {
		a.routes = append(a.routes, route{0, in.amounts[0], path{}})
	}
	_, err = m.split(ctx, solved.X, func(p piece) {
		if !p.isCycle() {
			a.routes = append(a.routes, route{0, p.amount, reversed[int32](p.arcs)})
		}
	})
	return a, err
}

// solveTransshipment solves a network in which cycles or several ends matter.
// The general method takes over where the network's own leave a doubt.
func (in *instance) solveTransshipment(ctx context.Context) (Result, error) {
	if f := in.asOneFlow(); f != nil {
		var status oracle.Status
		var lp oracle.Problem
		err := parallel.Try(ctx, parallel.Workers(in.settings.Threads), 2, func(_, task int) (err error) {
			if task == 0 {
				status, err = f.solve(ctx)
			} else {
				lp = f.waysLP()
			}
			return err
		})
		if err != nil {
			return unknown(in.goal), err
		}
		if status == oracle.Optimal || status == oracle.Infeasible {
			if solved, granted := f.audited(lp, status); granted {
				return f.asArcLP().result(ctx, solved)
			}
		}
	}
	m, solved, err := in.solveArcLP(ctx)
	if err != nil {
		return unknown(in.goal), err
	}
	return m.result(ctx, solved)
}

// result restates a solution of the arc LP.
func (m *arcLP) result(ctx context.Context, solved oracle.Result) (Result, error) {
	in := m.in
	r := Result{Summary: solved.Summary, Goal: in.goal}
	if solved.X != nil {
		late, cancel := ask.WithGrace(ctx)
		defer cancel()
		var err error
		if in.settings.NoPaths {
			_, err = m.split(late, solved.X, func(piece) { r.PathCount++ })
		} else {
			r.Paths, err = m.decompose(late, solved.X)
		}
		if err != nil { // the paths are part of the answer, so only the bound is left
			r = unknown(in.goal)
			r.Bound, r.Stats = solved.Bound, solved.Stats
			return r, err
		}
		r.Loads = make([]float64, len(in.Arcs))
		for _, f := range m.flows {
			r.Loads[f.arc] += solved.X[f.variable]
		}
	}
	if solved.RowDuals == nil {
		return r, nil
	}
	r.Potentials = m.potentials(solved)
	if solved.Status != oracle.Infeasible {
		r.Prices = m.prices(r.Potentials, in.costs)
		r.Bottlenecks = bottlenecks(r.Prices)
		return r, nil
	}

	r.Prices = m.prices(r.Potentials, make([]float64, len(in.Arcs)))
	r.Bottlenecks = bottlenecks(r.Prices)
	r.Shortfall = m.shortfall(r.Potentials, r.Prices)
	if in.goal != MinCost || in.hasSurplus || in.quota != nil {
		return r, nil
	}
	share, err := in.solveVariant(ctx, in.Network, Concurrent)
	if share.Status == oracle.Optimal && share.Objective < 1 {
		r.Shortfall.Share = share.Objective
	}
	return r, err
}

// potentials returns the nodes' duals, signed as for a minimization.
func (m *arcLP) potentials(solved oracle.Result) []float64 {
	potentials := slices.Clone(solved.RowDuals[:len(m.in.Nodes)])
	if m.in.goal != MinCost && solved.Status != oracle.Infeasible {
		floats.Scale(-1, potentials)
	}
	return potentials
}

// prices returns by how much the fall in potential along each arc passes its cost.
func (m *arcLP) prices(potentials, costs []float64) []float64 {
	prices := make([]float64, len(m.in.Arcs))
	noise := noiseShare * floats.Norm(potentials, math.Inf(1))
	for _, f := range m.flows {
		if price := potentials[f.from] - potentials[f.to] - costs[f.arc]; price > noise && m.in.limited(f.arc) {
			prices[f.arc] = max(prices[f.arc], price)
		}
	}
	return prices
}

// shortfall evaluates a Farkas ray: supplies and lower bounds must take flow
// further down the potentials than the capacities allow.
func (m *arcLP) shortfall(potentials, prices []float64) *Shortfall {
	s := &Shortfall{Unreachable: -1, Share: math.NaN()}
	for _, t := range m.in.transfers()[0] {
		for v, sign := range t.ends {
			switch {
			case m.in.goal != MinCost:
			case m.in.mayFallShort(t):
				s.Needed += min(potentials[v]*sign, 0) * t.amount
			default:
				s.Needed += potentials[v] * sign * t.amount
			}
		}
	}
	for a, arc := range m.in.Arcs {
		s.Needed += arc.Lower * max(potentials[arc.To]-potentials[arc.From], 0)
		if prices[a] > 0 {
			s.Offered += prices[a] * arc.Capacity
		}
	}
	return s
}

// lackOfSupply is the result for nodes that demand more than they supply. The sum of their balances proves it.
func (in *instance) lackOfSupply() Result {
	r := unknown(in.goal)
	r.Status, r.Potentials = oracle.Infeasible, slices.Repeat([]float64{-1}, len(in.Nodes))
	r.Shortfall = &Shortfall{Unreachable: -1, Share: math.NaN(), Lacking: -in.settings.Scale * in.surplus()}
	for _, t := range in.supplies(in.settings.Scale) {
		if t.to == nowhere {
			r.Shortfall.Offered += t.amount
		} else {
			r.Shortfall.Needed += t.amount
		}
	}
	if in.settings.Exact {
		duals := &certificate.Linear{Duals: fractions(exact.Decimals(r.Potentials))}
		r.Certificate = in.certify(oracle.Infeasible, nil, certificate.Flow{Arcs: duals})
	}
	return r
}
