package flow

import (
	"fmt"
	"math"
	"slices"

	"github.com/sepopt/sepopt/lp"
	"github.com/sepopt/sepopt/oracle"
)

// ArcModel returns the compact arc formulation, with one flow for each origin, for
// the objective and scale of the settings. Its optimum is that of [Solve].
func ArcModel(network *Network, settings Settings) (*lp.Model, error) {
	in, err := newInstance(network, settings)
	if err != nil {
		return nil, err
	}
	return &in.newArcLP().Model, nil
}

// arcLP is the arc formulation. Its first rows conserve each flow at each node.
type arcLP struct {
	lp.Model
	in       *instance
	flows    []arcFlow
	capacity []int // by arc: its row, or -1 if bounds do the job
}

// The ways along an arc.
const (
	forward = iota
	backward
)

// arcFlow is a variable for flow along an arc.
type arcFlow struct{ variable, arc, way, from, to int }

// nowhere is the other end of a supply.
const nowhere = -1

// transfer is an amount that enters the network at one node, leaves it at another, or both.
type transfer struct {
	from, to int
	amount   float64
}

// ends yields the node where the transfer enters with 1, and where it leaves with -1.
func (t transfer) ends(yield func(node int, sign float64) bool) {
	if t.from == t.to {
		return
	}
	if t.from != nowhere && !yield(t.from, 1) {
		return
	}
	if t.to != nowhere {
		yield(t.to, -1)
	}
}

// worth returns what a unit adds to a maximum flow, which counts it where it enters.
func (t transfer) worth() float64 {
	if t.from == nowhere {
		return 0
	}
	return 1
}

// transfers returns the scaled demands by their origin, or else the supplies.
func (in *instance) transfers() [][]transfer {
	if len(in.origins) == 0 {
		return [][]transfer{in.supplies(in.settings.Scale)}
	}
	return convert(in.origins, func(o origin) []transfer {
		return convert(o.demands, func(k int) transfer { return transfer{int(o.node), in.Demands[k].To, in.amounts[k]} })
	})
}

func (in *instance) supplies(scale float64) []transfer {
	var supplies []transfer
	for v, node := range in.Nodes {
		switch {
		case node.Supply > 0:
			supplies = append(supplies, transfer{v, nowhere, scale * node.Supply})
		case node.Supply < 0:
			supplies = append(supplies, transfer{nowhere, v, -scale * node.Supply})
		}
	}
	return supplies
}

// openWays returns whether the flow of the transfers may go from one node to the next. It may
// only start or end at a node that is not to be passed through.
func (in *instance) openWays(transfers []transfer) func(from, to int) bool {
	mayLeave := convert(in.Nodes, func(v Node) bool { return !v.NoThrough })
	mayEnter := slices.Clone(mayLeave)
	for _, t := range transfers {
		for v, sign := range t.ends {
			mayLeave[v] = mayLeave[v] || sign*t.amount > 0
			mayEnter[v] = mayEnter[v] || sign*t.amount < 0
		}
	}
	return func(from, to int) bool { return mayLeave[from] && mayEnter[to] }
}

func (in *instance) newArcLP() *arcLP {
	m, groups := &arcLP{in: in}, in.transfers()
	m.Name, m.Maximize = in.goal.String(), in.goal != MinCost
	for g := range groups {
		for v := range in.Nodes {
			m.AddConstraint(fmt.Sprintf("n%d_%d", g, v), oracle.Row{})
		}
	}
	m.capacity = slices.Repeat([]int{-1}, len(in.Arcs))
	for a, arc := range in.Arcs {
		shared := len(groups) > 1 || arc.Undirected
		if shared && in.limited(a) {
			m.capacity[a] = m.AddConstraint(fmt.Sprintf("cap%d", a), oracle.AtMost(nil, nil, arc.Capacity))
		}
	}
	if in.goal == Concurrent {
		m.AddVariable("lambda", 1, 0, math.Inf(1))
	}
	for g, transfers := range groups {
		m.addTransfers(g, transfers)
		m.addFlow(g, in.openWays(transfers))
	}
	return m
}

func (m *arcLP) addTerm(row, variable int, coef float64) {
	c := &m.Constraints[row]
	c.Index = append(c.Index, variable)
	c.Coef = append(c.Coef, coef)
}

func (m *arcLP) addTransfers(group int, transfers []transfer) {
	const lambda = 0
	first := group * len(m.in.Nodes)
	for k, t := range transfers {
		if m.in.goal == Max {
			m.AddVariable(fmt.Sprintf("d%d_%d", group, k), t.worth(), 0, t.amount)
		}
		for v, sign := range t.ends {
			switch m.in.goal {
			case Max:
				m.addTerm(first+v, len(m.Variables)-1, -sign)
			case Concurrent:
				m.addTerm(first+v, lambda, -sign*t.amount)
			default:
				m.Constraints[first+v].Lower += sign * t.amount
				m.Constraints[first+v].Upper += sign * t.amount
			}
		}
	}
}

func (m *arcLP) addFlow(group int, open func(from, to int) bool) {
	in, first := m.in, group*len(m.in.Nodes)
	add := func(a, way, from, to int) {
		upper := in.capacity(a)
		if upper == 0 || !open(from, to) {
			return
		}
		if m.capacity[a] >= 0 {
			upper = math.Inf(1)
		}
		variable := m.AddVariable(fmt.Sprintf("%c%d_%d", "fb"[way], group, a), in.costs[a], in.Arcs[a].Lower, upper)
		m.flows = append(m.flows, arcFlow{variable, a, way, from, to})
		m.addTerm(first+from, variable, 1)
		m.addTerm(first+to, variable, -1)
		if m.capacity[a] >= 0 {
			m.addTerm(m.capacity[a], variable, 1)
		}
	}
	for a, arc := range in.Arcs {
		add(a, forward, arc.From, arc.To)
		if arc.Undirected {
			add(a, backward, arc.To, arc.From)
		}
	}
}
