package flow

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/graphs"
	"github.com/sepopt/sepopt/oracle"
)

// One commodity needs no LP solver: a maximum flow or the network simplex method gives the flow, and a minimum cut
// or the potentials give its proof (Ahuja, Magnanti and Orlin, 1993). A concurrent flow is a few maximum flows, by
// Newton's method on the ratio of a cut's capacity to its demand (Dinkelbach, 1967). The answer passes the same
// check as any other.

// oneFlow is a network with one commodity, or one origin, as package graphs takes it: an arc for
// each way that flow may go.
type oneFlow struct {
	*instance
	transfers []transfer
	ways      []arcFlow
	edges     []graphs.Edge // by way, with the capacity above the lower bound
	// The solution: the flow by way, and potentials that fall along it.
	flows, potentials []float64
	multiple          float64 // λ
	reward            float64 // the dual of the quota
}

// asOneFlow returns nil if the network needs the general methods.
func (in *instance) asOneFlow() *oneFlow {
	if len(in.origins) > 1 || in.asksOfPaths() || in.settings.Method != oracle.Cutting {
		return nil
	}
	f := &oneFlow{instance: in, transfers: in.transfers()[0]}
	f.ways = make([]arcFlow, 0, len(in.Arcs))
	f.edges = make([]graphs.Edge, 0, len(in.Arcs)+len(f.transfers))
	open := in.openWays(f.transfers)
	for a, arc := range in.Arcs {
		forcesFlow := arc.Lower > 0 && in.goal != MinCost
		paysBothWays := arc.Undirected && in.costs[a] < 0
		if forcesFlow || paysBothWays {
			return nil
		}
		for way, ends := range [2][2]int{{arc.From, arc.To}, {arc.To, arc.From}} {
			exists := way == forward || arc.Undirected
			if exists && arc.Capacity > 0 && open(ends[0], ends[1]) {
				f.ways = append(f.ways, arcFlow{len(f.ways), a, way, ends[0], ends[1]})
				f.edges = append(f.edges, graphs.Edge{From: ends[0], To: ends[1], Weight: in.capacity(a) - arc.Lower})
			}
		}
	}
	return f
}

// solve finds the flow and the potentials. An Unbounded status is only a suspicion.
func (f *oneFlow) solve(ctx context.Context) (status oracle.Status, err error) {
	switch f.goal {
	case MinCost:
		status, err = f.cheapest(ctx)
	case Max:
		status, err = f.largest(ctx, 1)
	default:
		status, err = f.concurrent(ctx)
	}
	// Flow both ways along a link cancels, so that the two keep to one capacity.
	for k := 1; k < len(f.flows); k++ {
		if f.ways[k].arc == f.ways[k-1].arc {
			both := min(f.flows[k], f.flows[k-1])
			f.flows[k] -= both
			f.flows[k-1] -= both
		}
	}
	return status, err
}

// balances returns what each node sends.
func (f *oneFlow) balances() []float64 {
	balances := make([]float64, len(f.Nodes))
	for _, t := range f.transfers {
		for v, sign := range t.ends {
			balances[v] += sign * t.amount
		}
	}
	return balances
}

// sent returns each node's outflow less its inflow; 0 without a flow.
func (f *oneFlow) sent() []float64 {
	sent := make([]float64, len(f.Nodes))
	for k, flow := range f.flows {
		sent[f.ways[k].from] += flow
		sent[f.ways[k].to] -= flow
	}
	return sent
}

func (f *oneFlow) wayCosts() []float64 {
	return convert(f.ways, func(w arcFlow) float64 { return f.costs[w.arc] })
}

// cheapest lets the amounts that may fall short come from a further node, the source, and go to another, the sink.
func (f *oneFlow) cheapest(ctx context.Context) (oracle.Status, error) {
	supplies, edges, costs := f.fixedBalances(f.transfers), f.edges, f.wayCosts()
	source, sink := len(f.Nodes), len(f.Nodes)+1
	switch {
	case f.quota != nil:
		supplies = append(supplies, f.quota.amount, -f.quota.amount)
	case f.hasSurplus:
		supplies = append(supplies, -floats.Sum(supplies))
	}
	for _, t := range f.transfers {
		if f.mayFallShort(t) && t.from != nowhere {
			edges, costs = append(edges, graphs.Edge{From: source, To: t.from, Weight: t.amount}), append(costs, 0)
		}
		if f.mayFallShort(t) && t.to != nowhere {
			edges, costs = append(edges, graphs.Edge{From: t.to, To: sink, Weight: t.amount}), append(costs, 0)
		}
	}
	for _, w := range f.ways {
		supplies[w.from] -= f.Arcs[w.arc].Lower
		supplies[w.to] += f.Arcs[w.arc].Lower
	}
	t, err := graphs.CheapestFlow(ctx, supplies, edges, costs)
	if errors.Is(err, oracle.ErrInput) { // rounding has unbalanced the supplies
		return oracle.Limit, nil
	}
	f.flows, f.potentials = t.Flows[:min(len(t.Flows), len(f.ways))], t.Potentials
	for k := range f.flows {
		f.flows[k] += f.Arcs[f.ways[k].arc].Lower
	}
	if len(f.potentials) > source { // in the LP, the last of those nodes has no row, and so the potential 0
		floats.AddConst(-f.potentials[len(f.potentials)-1], f.potentials)
		f.potentials, f.reward = f.potentials[:source], f.potentials[source]
	}
	return t.Status, err
}

// largest finds a maximum flow in which each transfer gets at most that multiple of its amount. The
// potentials are 1 on the sending side of a minimum cut.
func (f *oneFlow) largest(ctx context.Context, multiple float64) (oracle.Status, error) {
	source, sink := len(f.Nodes), len(f.Nodes)+1
	edges := f.edges
	if len(f.origins) == 1 {
		source = int(f.origins[0].node)
	}
	for _, t := range f.transfers {
		switch {
		case t.from == t.to:
		case t.to == nowhere:
			edges = append(edges, graphs.Edge{From: source, To: t.from, Weight: multiple * t.amount})
		default:
			edges = append(edges, graphs.Edge{From: t.to, To: sink, Weight: multiple * t.amount})
		}
	}
	var network graphs.Network
	if err := network.Load(sink+1, edges); err != nil {
		return oracle.Limit, err
	}
	value, err := network.MaxFlow(ctx, source, sink, math.Inf(1))
	if err != nil {
		return oracle.Limit, err
	}
	if math.IsInf(value, 1) {
		return oracle.Unbounded, nil
	}
	f.flows = make([]float64, len(f.ways))
	for k := range f.flows {
		f.flows[k] = network.Flow(k)
	}
	f.potentials = make([]float64, sink+1)
	for _, v := range network.SourceSide() {
		f.potentials[v] = 1
	}
	f.potentials = f.potentials[:len(f.Nodes)]
	return oracle.Optimal, nil
}

// concurrent is Newton's method: the next multiple is the most that the last minimum cut lets through.
func (f *oneFlow) concurrent(ctx context.Context) (oracle.Status, error) {
	const maxSteps = 100
	balances := f.balances()
	multiple := math.Inf(1)
	var tightest []float64
	for range maxSteps {
		if status, err := f.largest(ctx, multiple); status != oracle.Optimal {
			return status, err
		}
		var offered float64
		for _, e := range f.edges {
			if f.potentials[e.From] > f.potentials[e.To] {
				offered += e.Weight
			}
		}
		needed := floats.Dot(balances, f.potentials)
		if needed <= 0 || offered/needed >= multiple {
			f.potentials, f.multiple = tightest, multiple
			if tightest == nil {
				return oracle.Unbounded, nil
			}
			return oracle.Optimal, nil
		}
		multiple = offered / needed
		tightest = floats.ScaleTo(f.potentials, 1/needed, f.potentials)
	}
	return oracle.Limit, nil
}

// asArcLP returns what turns the solution into a result.
func (f *oneFlow) asArcLP() *arcLP { return &arcLP{in: f.instance, flows: f.ways} }

// checked returns the result of the solution for demands, from its routes or only their tally.
func (f *oneFlow) checked(ctx context.Context, listed bool) (Result, error) {
	a := answer{status: oracle.Optimal, prices: f.asArcLP().prices(f.potentials, f.costs)}
	a.stats.FinishedBy = networkFinisher
	var err error
	if listed {
		a.routes = []route{}
		_, err = f.eachRoute(ctx, func(demand int, amount float64, arcs []int32) {
			a.routes = append(a.routes, route{demand, amount, reversed[int32](arcs)})
		})
	} else {
		a.tally = &tally{routed: make([]float64, len(f.Demands))}
		a.tally.loads, err = f.eachRoute(ctx, func(demand int, amount float64, _ []int32) {
			a.tally.paths++
			a.tally.routed[demand] += amount
		})
	}
	if err != nil {
		return unknown(f.goal), err
	}
	return f.check(ctx, a)
}

// eachRoute shares each path of the flow among the demands that end where it does. It returns the arcs' loads.
func (f *oneFlow) eachRoute(
	ctx context.Context, visit func(demand int, amount float64, arcs []int32),
) ([]float64, error) {
	weight := func(demand int) float64 { return min(f.amounts[demand], math.MaxFloat64/float64(len(f.Demands))) }
	ending := map[int][]int{}
	total := map[int]float64{}
	for _, k := range f.origins[0].demands {
		d := f.Demands[k]
		ending[d.To] = append(ending[d.To], k)
		total[d.To] += weight(k)
		if d.From == d.To {
			visit(k, f.amounts[k], nil)
		}
	}
	return f.asArcLP().split(ctx, f.flows, func(p piece) {
		if p.from != int(f.origins[0].node) || p.isCycle() {
			return
		}
		for _, k := range ending[p.to] {
			visit(k, weight(k)/total[p.to]*p.amount, p.arcs)
		}
	})
}

// networkFinisher is the name of these methods in [oracle.Stats].
const networkFinisher = "network flow"

// waysLP returns the part of the LP that is on the ways. It does not read the solution.
func (f *oneFlow) waysLP() oracle.Problem {
	return oracle.Problem{
		Objective: f.wayCosts(), Maximize: f.goal != MinCost, Rows: f.incidences(),
		Lower: convert(f.ways, func(w arcFlow) float64 { return f.Arcs[w.arc].Lower }),
		Upper: convert(f.ways, func(w arcFlow) float64 { return f.capacity(w.arc) }),
	}
}

// audited returns the solution for supplies as that of an LP, and whether it passes the audit. It takes the
// waysLP, and adds λ or the amount of each transfer that may fall short.
func (f *oneFlow) audited(p oracle.Problem, status oracle.Status) (oracle.Result, bool) {
	solved := oracle.Result{X: f.flows, RowDuals: f.potentials}
	solved.Status, solved.Stats.FinishedBy = status, networkFinisher
	addVariable := func(cost, upper, value float64) {
		p.Objective, p.Lower, p.Upper = append(p.Objective, cost), append(p.Lower, 0), append(p.Upper, upper)
		solved.X = append(solved.X, value)
	}
	addTerm := func(row *oracle.Row, coef float64) {
		row.Index, row.Coef = append(row.Index, len(p.Objective)-1), append(row.Coef, coef)
	}
	if f.goal == Concurrent {
		addVariable(1, math.Inf(1), f.multiple)
	}
	for v, balance := range f.fixedBalances(f.transfers) {
		if f.goal != Concurrent {
			p.Rows[v].Lower, p.Rows[v].Upper = balance, balance
		} else if balance != 0 {
			addTerm(&p.Rows[v], -balance)
		}
	}
	var total oracle.Row
	sent := f.sent()
	for _, t := range f.transfers {
		if !f.mayFallShort(t) {
			continue
		}
		addVariable(0, t.amount, math.Abs(sent[max(t.from, t.to)]))
		for v, sign := range t.ends {
			addTerm(&p.Rows[v], -sign)
		}
		if f.goal == Max {
			p.Objective[len(p.Objective)-1] = t.worth()
		} else if t.worth() > 0 {
			addTerm(&total, 1)
		}
	}
	if f.quota != nil {
		total.Lower, total.Upper = f.quota.amount, f.quota.amount
		p.Rows, solved.RowDuals = append(p.Rows, total), append(solved.RowDuals, f.reward)
	}
	if status == oracle.Infeasible {
		solved.X = nil
	}
	if p.Maximize {
		floats.Scale(-1, solved.RowDuals)
	}
	confirmed, err := cutting.Confirm(p, solved, false)
	return confirmed, err == nil && confirmed.Status == status
}

// incidences returns each node's row, with 1 for the ways that leave it and -1 for those that enter, and room for one
// more term.
func (f *oneFlow) incidences() []oracle.Row {
	counts := slices.Repeat([]int{1}, len(f.Nodes))
	for _, w := range f.ways {
		counts[w.from]++
		counts[w.to]++
	}
	rows, terms := make([]oracle.Row, len(f.Nodes)), 2*len(f.ways)+len(f.Nodes)
	index, coef := make([]int, terms), make([]float64, terms)
	for v, count := range counts {
		rows[v].Index, rows[v].Coef = index[:0:count], coef[:0:count]
		index, coef = index[count:], coef[count:]
	}
	for k, w := range f.ways {
		from, to := &rows[w.from], &rows[w.to]
		from.Index, from.Coef = append(from.Index, k), append(from.Coef, 1)
		to.Index, to.Coef = append(to.Index, k), append(to.Coef, -1)
	}
	return rows
}
