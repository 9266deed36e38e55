package certificate

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/formats/netfile"
	"github.com/sepopt/sepopt/internal/parallel"
)

// Flow is the proof for a flow LP: by paths and arc lengths if the network has
// several demands, and else for its LP on the arcs.
type Flow struct {
	Objective string     `json:"objective"`
	Scale     Fraction   `json:"scale"`
	Paths     []Path     `json:"paths,omitempty"`
	Lengths   []Fraction `json:"lengths,omitempty"`
	Arcs      *Linear    `json:"arcs,omitempty"`
}

// Path is an amount of a demand on a list of arcs. Both count from 0.
type Path struct {
	Demand int      `json:"demand"`
	Amount Fraction `json:"amount"`
	Arcs   []int    `json:"arcs"`
}

type flowCheck struct {
	*Flow
	netfile.Exact
	ctx     context.Context
	workers int
}

func (p *Flow) claims(ctx context.Context, n *netfile.Network, threads int) (claims, error) {
	c := flowCheck{p, netfile.Exact{Network: n, Goal: p.Objective, Scale: p.Scale.value()}, ctx, parallel.Workers(threads)}
	switch {
	case !slices.Contains([]string{"max", "concurrent", "mincost"}, c.Goal) || p.Scale.value().Sign() <= 0:
		return claims{}, reject("its objective is unknown, or its scale not positive")
	case c.Goal != "max" && slices.ContainsFunc(n.Demands, func(d netfile.Demand) bool { return math.IsInf(d.Amount, 1) }):
		return claims{}, reject("its objective needs finite demands")
	case len(n.Demands) < 2:
		all := cmp.Or(p.Arcs, &Linear{}).claims(c.ArcLP())
		all.digest = n.Digest()
		return all, nil
	case slices.ContainsFunc(n.Arcs, func(a netfile.Arc) bool { return a.Lower > 0 || a.Cost < 0 && c.Goal == "mincost" }):
		return claims{}, reject("paths prove nothing with lower bounds or negative costs")
	}
	return claims{n.Digest(), c.Goal != "mincost", c.value, c.bound, c.infeasible, c.unbounded}, nil
}

// value checks the paths against the network, the capacities and the demands.
func (c flowCheck) value() (*big.Rat, error) {
	n, amounts := c.Network, make([]Fraction, len(c.Paths))
	for k, p := range c.Paths {
		amounts[k] = p.Amount
	}
	x, unit, err := integers(amounts)
	if err != nil {
		return nil, err
	}
	loads, routed := make([]big.Int, len(n.Arcs)), make([]big.Int, len(n.Demands))
	for k, p := range c.Paths {
		if p.Demand < 0 || p.Demand >= len(routed) || x[k].Sign() < 0 || !c.joins(n.Demands[p.Demand], p.Arcs) {
			return nil, reject("path %d is negative, or is no path of its demand", k)
		}
		routed[p.Demand].Add(&routed[p.Demand], x[k])
		for _, a := range p.Arcs {
			loads[a].Add(&loads[a], x[k])
		}
	}
	var total sum
	for a, arc := range n.Arcs {
		if capacity := n.Fraction(arc.Capacity); !capacity.Infinite() && times(capacity.Rat(), unit).Cmp(new(big.Rat).SetInt(&loads[a])) < 0 {
			return nil, reject("arc %d is overloaded", a)
		}
		total.add(c.Cost(a).Rat(), &loads[a])
	}
	var least *big.Rat // share of a demand
	for k, d := range n.Demands {
		share, amount := new(big.Rat).SetFrac(&routed[k], unit), c.Amount(d.Amount)
		if c.Goal == "max" {
			total.add(big.NewRat(1, 1), &routed[k])
		}
		if amount.Infinite() {
			continue
		}
		if order := share.Cmp(amount.Rat()); order > 0 && c.Goal != "concurrent" || order < 0 && c.Goal == "mincost" {
			return nil, reject("demand %d gets the wrong amount", k)
		}
		if d.Amount > 0 {
			if share.Quo(share, amount.Rat()); least == nil || share.Cmp(least) < 0 {
				least = share
			}
		}
	}
	if c.Goal == "concurrent" {
		return cmp.Or(least, new(big.Rat)), nil
	}
	return over(total.value(), unit), nil
}

func (c flowCheck) joins(d netfile.Demand, arcs []int) bool {
	n, at := c.Network, d.From
	for k, a := range arcs {
		if a < 0 || a >= len(n.Arcs) || k > 0 && n.Nodes[at].NoThrough || n.Arcs[a].From != at && (n.Arcs[a].To != at || !n.Arcs[a].Undirected) {
			return false
		}
		at = n.Arcs[a].From + n.Arcs[a].To - at
	}
	return at == d.To
}

// distances returns each demand's distance, or nil where it has no path, by Dijkstra's method.
func (c flowCheck) distances(lengths []*big.Int) ([]*big.Int, error) {
	n := c.Network
	leaving, starting := make([][]link, len(n.Nodes)), make([][]int, len(n.Nodes))
	for a, arc := range n.Arcs {
		if arc.Capacity > 0 {
			if leaving[arc.From] = append(leaving[arc.From], link{arc.From, arc.To, lengths[a]}); arc.Undirected {
				leaving[arc.To] = append(leaving[arc.To], link{arc.To, arc.From, lengths[a]})
			}
		}
	}
	for k, d := range n.Demands {
		starting[d.From] = append(starting[d.From], k)
	}
	distances := make([]*big.Int, len(n.Demands))
	return distances, parallel.For(c.ctx, c.workers, len(starting), func(_, source int) {
		if len(starting[source]) == 0 {
			return
		}
		settled := make([]*big.Int, len(n.Nodes))
		for q := (queue{{new(big.Int), source}}); len(q) > 0; {
			if e := q.pop(); settled[e.vertex] == nil {
				settled[e.vertex] = e.key
				for _, l := range leaving[e.vertex] {
					if settled[l.to] == nil && (e.vertex == source || !n.Nodes[e.vertex].NoThrough) {
						q.push(new(big.Int).Add(e.key, l.weight), l.to)
					}
				}
			}
		}
		for _, k := range starting[source] {
			distances[k] = settled[n.Demands[k].To]
		}
	})
}

// weigh returns what the capacities are worth at the lengths, and what the demands
// pay for shortest paths, with the costs if asked; nil if one has no path. Under
// max, a demand instead counts what it gains when a unit earns 1.
func (c flowCheck) weigh(withCosts bool) (refund, paid *big.Rat, err error) {
	n := c.Network
	if len(c.Lengths) != len(n.Arcs) {
		return nil, nil, reject("%d lengths are given for %d arcs", len(c.Lengths), len(n.Arcs))
	}
	both := slices.Clone(c.Lengths)
	for a := range n.Arcs {
		both = append(both, Fraction{map[bool]*big.Rat{true: c.Cost(a).Rat()}[withCosts]})
	}
	lengths, unit, err := integers(both)
	if err != nil {
		return nil, nil, err
	}
	var worth, total sum
	for a, arc := range n.Arcs {
		if sign := lengths[a].Sign(); sign < 0 || sign > 0 && math.IsInf(arc.Capacity, 1) {
			return nil, nil, reject("arc %d has a negative length, or a length but no limit", a)
		} else if sign > 0 {
			worth.add(n.Fraction(arc.Capacity).Rat(), lengths[a])
		}
		lengths[a].Add(lengths[a], lengths[len(n.Arcs)+a])
	}
	distances, err := c.distances(lengths)
	for k, d := range n.Demands {
		switch distance := distances[k]; {
		case d.Amount == 0 || c.Goal == "max" && (distance == nil || distance.Cmp(unit) >= 0):
		case distance == nil:
			return over(worth.value(), unit), nil, err
		case math.IsInf(d.Amount, 1):
			return nil, nil, reject("demand %d has no limit, but a path shorter than 1", k)
		case c.Goal == "max":
			total.add(c.Amount(d.Amount).Rat(), new(big.Int).Sub(unit, distance))
		default:
			total.add(c.Amount(d.Amount).Rat(), distance)
		}
	}
	return over(worth.value(), unit), over(total.value(), unit), err
}

func (c flowCheck) bound() (*big.Rat, error) {
	refund, paid, err := c.weigh(true)
	switch {
	case err != nil:
		return nil, err
	case c.Goal == "max":
		return refund.Add(refund, paid), nil
	case c.Goal == "mincost" && paid != nil:
		return paid.Sub(paid, refund), nil
	case c.Goal == "concurrent" && paid == nil:
		return new(big.Rat), nil
	case c.Goal == "concurrent" && paid.Sign() > 0:
		return refund.Quo(refund, paid), nil
	}
	return nil, reject("the lengths prove no bound")
}

func (c flowCheck) infeasible() error {
	if c.Goal != "mincost" {
		return reject("the empty flow is feasible")
	}
	refund, paid, err := c.weigh(false)
	if paid == nil {
		return err
	}
	return positive(paid.Sub(paid, refund), err)
}

// unbounded needs no data: it looks for the paths without a limit itself.
func (c flowCheck) unbounded() error {
	var limited []*big.Int
	for _, arc := range c.Network.Arcs {
		limited = append(limited, big.NewInt(map[bool]int64{false: 1}[math.IsInf(arc.Capacity, 1)]))
	}
	distances, err := c.distances(limited)
	all, unlimited := true, false
	for k, d := range c.Demands {
		free := distances[k] != nil && distances[k].Sign() == 0
		all, unlimited = all && (free || d.Amount == 0), unlimited || free && math.IsInf(d.Amount, 1)
	}
	if c.Goal == "concurrent" && all || unlimited {
		return err
	}
	return reject("the flow is bounded")
}
