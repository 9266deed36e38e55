package flow

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/cutting"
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
		in.settings.Method,
		cutting.Settings{Gap: in.settings.Gap, Progress: in.settings.Progress},
	)
	return m, solved, err
}

// solveOneOrigin tries the network's own methods on demands that all start at one node, and
// reports whether their answer has passed the check.
func (in *instance) solveOneOrigin(ctx context.Context) (r Result, done bool, err error) {
	f := in.asOneFlow()
	if f == nil {
		return r, false, nil
	}
	status, err := f.solve(ctx)
	if err != nil {
		return unknown(in.goal), true, err
	}
	switch status {
	case oracle.Optimal:
		r, err = in.check(ctx, f.answer())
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
	for _, p := range m.decompose(solved.X) {
		if p.Demand == 0 {
			a.routes = append(a.routes, route{0, p.Amount, reversed[int32](p.Arcs)})
		}
	}
	return a, nil
}

// solveTransshipment solves a network in which cycles or several ends matter.
// The general method takes over where the network's own leave a doubt.
func (in *instance) solveTransshipment(ctx context.Context) (Result, error) {
	if f := in.asOneFlow(); f != nil {
		status, err := f.solve(ctx)
		if err != nil {
			return unknown(in.goal), err
		}
		if status == oracle.Optimal || status == oracle.Infeasible {
			if solved, granted := f.audited(status); granted {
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
		r.Paths = m.decompose(solved.X)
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
	if in.goal != MinCost {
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
			if m.in.goal == MinCost {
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

// decompose splits a flow into paths, from nodes with a surplus to nodes with a
// deficit, and cycles.
func (m *arcLP) decompose(x []float64) []Path {
	nodes := len(m.in.Nodes)
	w := walker{
		in:      m.in,
		left:    slices.Clone(x),
		surplus: make([]float64, nodes),
		leaving: make([][]arcFlow, nodes),
		place:   make([]int, nodes),
	}
	for _, f := range m.flows {
		if value := x[f.variable]; value > 0 {
			w.surplus[f.from] += value
			w.surplus[f.to] -= value
			w.leaving[f.from] = append(w.leaving[f.from], f)
			w.noise = max(w.noise, value*noiseShare/100)
		}
	}
	for v := range nodes {
		for more := true; more && w.surplus[v] > w.noise; {
			more = w.walk(v, true)
		}
	}
	for v := range nodes {
		for more := true; more; {
			more = w.walk(v, false)
		}
	}
	return w.paths
}

type walker struct {
	in      *instance
	left    []float64 // by variable: the flow not yet in a path
	surplus []float64
	leaving [][]arcFlow
	place   []int // by node: 1 + its place on the present walk, or 0
	noise   float64
	paths   []Path
}

// walk follows flow from a node until it closes a cycle or, if it is to make a
// path, meets a deficit. It takes that out of the flow, and reports whether any
// flow left the node.
func (w *walker) walk(start int, toDeficit bool) bool {
	var steps []arcFlow
	defer func() {
		for _, f := range steps {
			w.place[f.from] = 0
		}
	}()
	for v := start; ; v = steps[len(steps)-1].to {
		for len(w.leaving[v]) > 0 && w.left[w.leaving[v][0].variable] <= w.noise {
			w.leaving[v] = w.leaving[v][1:]
		}
		switch {
		case w.place[v] > 0:
			w.take(steps[w.place[v]-1:], math.Inf(1), -1)
			return true
		case toDeficit && w.surplus[v] < -w.noise:
			amount := w.take(steps, min(w.surplus[start], -w.surplus[v]), len(w.in.Demands)-1)
			w.surplus[start] -= amount
			w.surplus[v] += amount
			return true
		case len(w.leaving[v]) == 0:
			if len(steps) > 0 {
				w.left[steps[len(steps)-1].variable] = 0 // rounding has left this stub
			}
			return len(steps) > 0
		}
		steps = append(steps, w.leaving[v][0])
		w.place[v] = len(steps)
	}
}

// take makes a path of the steps, with as much flow as they have up to the limit.
func (w *walker) take(steps []arcFlow, limit float64, demand int) float64 {
	p := Path{Demand: demand, Amount: limit, Nodes: []int{steps[0].from}}
	for _, f := range steps {
		p.Amount = min(p.Amount, w.left[f.variable])
		p.Arcs = append(p.Arcs, f.arc)
		p.Nodes = append(p.Nodes, f.to)
	}
	for _, f := range steps {
		w.left[f.variable] -= p.Amount
	}
	w.paths = append(w.paths, p)
	return p.Amount
}
