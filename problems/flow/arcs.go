package flow

import (
	"fmt"
	"math"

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

// arcFlow is a variable for flow along an arc.
type arcFlow struct{ variable, arc, from, to int }

// transfer is an amount that enters the network at one node, or leaves it at
// another, or both. A node of -1 is none.
type transfer struct {
	from, to int
	amount   float64
}

func (in *instance) transfers() [][]transfer {
	var groups [][]transfer
	for _, o := range in.origins {
		groups = append(groups, convert(o.demands, func(k int) transfer { return transfer{int(o.node), in.Demands[k].To, in.amounts[k]} }))
	}
	if len(groups) > 0 {
		return groups
	}
	var supplies []transfer
	for v, node := range in.Nodes {
		if supply := node.Supply * in.settings.Scale; supply > 0 {
			supplies = append(supplies, transfer{v, -1, supply})
		} else if supply < 0 {
			supplies = append(supplies, transfer{-1, v, -supply})
		}
	}
	return [][]transfer{supplies}
}

func (in *instance) newArcLP() *arcLP {
	m, groups := &arcLP{in: in}, in.transfers()
	m.Name, m.Maximize = in.goal.String(), in.goal != MinCost
	for g := range groups {
		for v := range in.Nodes {
			m.AddConstraint(fmt.Sprintf("n%d_%d", g, v), oracle.Row{})
		}
	}
	for a, arc := range in.Arcs {
		if m.capacity = append(m.capacity, -1); in.limited(a) && (len(groups) > 1 || arc.Undirected) {
			m.capacity[a] = m.AddConstraint(fmt.Sprintf("cap%d", a), oracle.AtMost(nil, nil, arc.Capacity))
		}
	}
	if in.goal == Concurrent {
		m.AddVariable("lambda", 1, 0, math.Inf(1))
	}
	for g, transfers := range groups {
		m.addFlow(g, transfers)
	}
	return m
}

func (m *arcLP) addTerm(row, variable int, coef float64) {
	c := &m.Constraints[row]
	c.Index, c.Coef = append(c.Index, variable), append(c.Coef, coef)
}

func (m *arcLP) addFlow(group int, transfers []transfer) {
	in, first := m.in, group*len(m.in.Nodes)
	sends, receives := make([]bool, len(in.Nodes)), make([]bool, len(in.Nodes))
	for k, t := range transfers {
		variable, coef := 0, t.amount
		if in.goal == Max {
			variable, coef = m.AddVariable(fmt.Sprintf("d%d_%d", group, k), float64(min(t.from+1, 1)), 0, t.amount), 1
		}
		enter := func(v int, sign float64) {
			if c := &m.Constraints[first+v]; in.goal == MinCost {
				c.Lower, c.Upper = c.Lower+sign*coef, c.Upper+sign*coef
			} else {
				m.addTerm(first+v, variable, -sign*coef)
			}
		}
		if t.from >= 0 {
			sends[t.from] = true
			enter(t.from, 1)
		}
		if t.to >= 0 {
			receives[t.to] = receives[t.to] || t.to != t.from
			enter(t.to, -1)
		}
	}
	add := func(a, from, to int, prefix string) {
		arc := in.Arcs[a]
		arc.Capacity = in.capacity(a)
		if arc.Capacity == 0 || in.Nodes[from].NoThrough && !sends[from] || in.Nodes[to].NoThrough && !receives[to] {
			return
		}
		if m.capacity[a] >= 0 {
			arc.Capacity = math.Inf(1)
		}
		variable := m.AddVariable(fmt.Sprintf("%s%d_%d", prefix, group, a), in.costs[a], arc.Lower, arc.Capacity)
		m.flows = append(m.flows, arcFlow{variable, a, from, to})
		m.addTerm(first+from, variable, 1)
		m.addTerm(first+to, variable, -1)
		if m.capacity[a] >= 0 {
			m.addTerm(m.capacity[a], variable, 1)
		}
	}
	for a, arc := range in.Arcs {
		if add(a, arc.From, arc.To, "f"); arc.Undirected {
			add(a, arc.To, arc.From, "b")
		}
	}
}
