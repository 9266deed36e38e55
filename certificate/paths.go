package certificate

import (
	"context"
	"math/big"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/formats/netfile"
	"github.com/sepopt/sepopt/internal/parallel"
)

// Several commodities are checked by their paths. Let each arc charge a length z ≥ 0 for
// each unit. A feasible flow is charged at most the capacities' worth u·z, and each unit
// pays at least its demand's distance. Each objective's bound follows from those two.
type pathCheck struct {
	network
	proof   *Flow
	ctx     context.Context
	workers int
}

// value checks the paths against the network, the capacities and the demands.
func (c pathCheck) value() (*big.Rat, error) {
	loads, routed, unit, err := c.addUpPaths()
	if err != nil {
		return nil, err
	}
	var cost sum
	for a, arc := range c.Arcs {
		if !sumOf(&loads[a]).within(exact.Number{}, c.Fraction(arc.Capacity), unit) {
			return nil, reject("arc %d is overloaded", a)
		}
		cost.add(c.Cost(a).Rat(), &loads[a])
	}
	if c.Goal == concurrent {
		return c.leastShare(routed, unit), nil
	}

	total := new(big.Int)
	for k, d := range c.Demands {
		least, most := exact.Number{}, c.Amount(d.Amount)
		if c.Goal == minCost {
			least = most
		}
		if !sumOf(&routed[k]).within(least, most, unit) {
			return nil, reject("demand %d gets the wrong amount", k)
		}
		total.Add(total, &routed[k])
	}
	if c.Goal == minCost {
		return over(cost.value(), unit), nil
	}
	return new(big.Rat).SetFrac(total, unit), nil
}

// addUpPaths returns the flow on each arc and of each demand, in one unit.
func (c pathCheck) addUpPaths() (loads, routed []big.Int, unit *big.Int, err error) {
	amounts := make([]Fraction, len(c.proof.Paths))
	for k, p := range c.proof.Paths {
		amounts[k] = p.Amount
	}
	x, unit, err := integers(amounts)
	if err != nil {
		return nil, nil, nil, err
	}
	loads = make([]big.Int, len(c.Arcs))
	routed = make([]big.Int, len(c.Demands))
	for k, p := range c.proof.Paths {
		known := p.Demand >= 0 && p.Demand < len(c.Demands)
		if !known || x[k].Sign() < 0 || !c.joins(c.Demands[p.Demand], p.Arcs) {
			return nil, nil, nil, reject("path %d is negative, or is no path of its demand", k)
		}
		routed[p.Demand].Add(&routed[p.Demand], x[k])
		for _, a := range p.Arcs {
			loads[a].Add(&loads[a], x[k])
		}
	}
	return loads, routed, unit, nil
}

// joins reports whether the arcs lead from the demand's origin to its destination.
func (c pathCheck) joins(d netfile.Demand, arcs []int) bool {
	at := d.From
	for k, a := range arcs {
		if a < 0 || a >= len(c.Arcs) {
			return false
		}
		if k > 0 && c.Nodes[at].NoThrough {
			return false
		}
		switch arc := c.Arcs[a]; {
		case arc.From == at:
			at = arc.To
		case arc.To == at && arc.Undirected:
			at = arc.From
		default:
			return false
		}
	}
	return at == d.To
}

// leastShare returns the least share of a positive demand that is routed, or 0 if there is none.
func (c pathCheck) leastShare(routed []big.Int, unit *big.Int) *big.Rat {
	var least *big.Rat
	for k, d := range c.Demands {
		if d.Amount == 0 {
			continue
		}
		share := new(big.Rat).SetFrac(&routed[k], unit)
		share.Quo(share, c.Amount(d.Amount).Rat())
		if least == nil || share.Cmp(least) < 0 {
			least = share
		}
	}
	return Fraction{least}.value()
}

// charges is what the lengths come to.
type charges struct {
	worth *big.Rat // of the capacities
	// paid is what all demands pay on shortest paths, or nil if one has none. Under max it is
	// instead what they can gain, when a unit earns 1 and need not be routed.
	paid *big.Rat
}

// charge evaluates the proof's lengths, on top of the arcs' costs if asked.
func (c pathCheck) charge(withCosts bool) (charges, error) {
	arcs := len(c.Arcs)
	if len(c.proof.Lengths) != arcs {
		return charges{}, reject("%d lengths are given for %d arcs", len(c.proof.Lengths), arcs)
	}
	lengthsAndCosts := make([]Fraction, 2*arcs)
	copy(lengthsAndCosts, c.proof.Lengths)
	if withCosts {
		for a := range arcs {
			lengthsAndCosts[arcs+a].Rat = c.Cost(a).Rat()
		}
	}
	scaled, unit, err := integers(lengthsAndCosts)
	if err != nil {
		return charges{}, err
	}
	lengths, costs := scaled[:arcs], scaled[arcs:]

	var worth sum
	for a, arc := range c.Arcs {
		switch sign := lengths[a].Sign(); {
		case sign > 0 && !unlimited(arc.Capacity):
			worth.add(c.Fraction(arc.Capacity).Rat(), lengths[a])
		case sign != 0:
			return charges{}, reject("arc %d has a negative length, or a length but no limit", a)
		}
		lengths[a].Add(lengths[a], costs[a])
	}
	distances, err := c.distances(lengths)
	if err != nil {
		return charges{}, err
	}
	all := charges{worth: over(worth.value(), unit)}
	if c.Goal == maxFlow {
		all.paid, err = c.gain(distances, unit)
	} else {
		all.paid = c.payment(distances, unit)
	}
	return all, err
}

func (c pathCheck) payment(distances []*big.Int, unit *big.Int) *big.Rat {
	var total sum
	for k, d := range c.Demands {
		switch {
		case d.Amount == 0:
		case distances[k] == nil:
			return nil
		default:
			total.add(c.Amount(d.Amount).Rat(), distances[k])
		}
	}
	return over(total.value(), unit)
}

func (c pathCheck) gain(distances []*big.Int, unit *big.Int) (*big.Rat, error) {
	var total sum
	for k, d := range c.Demands {
		switch {
		case distances[k] == nil || distances[k].Cmp(unit) >= 0:
		case unlimited(d.Amount):
			return nil, reject("demand %d has no limit, but a path shorter than 1", k)
		default:
			total.add(c.Amount(d.Amount).Rat(), new(big.Int).Sub(unit, distances[k]))
		}
	}
	return over(total.value(), unit), nil
}

func (c pathCheck) bound() (*big.Rat, error) {
	all, err := c.charge(true)
	switch {
	case err != nil:
		return nil, err
	case c.Goal == maxFlow:
		return new(big.Rat).Add(all.worth, all.paid), nil
	case c.Goal == minCost && all.paid != nil:
		return new(big.Rat).Sub(all.paid, all.worth), nil
	case c.Goal == concurrent && all.paid == nil:
		return new(big.Rat), nil
	case c.Goal == concurrent && all.paid.Sign() > 0:
		return new(big.Rat).Quo(all.worth, all.paid), nil
	}
	return nil, reject("the lengths prove no bound")
}

func (c pathCheck) infeasible() error {
	if c.Goal != minCost {
		return reject("the empty flow is feasible")
	}
	all, err := c.charge(false)
	if err != nil || all.paid == nil { // then a demand has no path
		return err
	}
	return provesInfeasible(new(big.Rat).Sub(all.paid, all.worth), nil)
}

// unbounded needs no data: it looks for the paths without a limit itself.
func (c pathCheck) unbounded() error {
	limits := make([]*big.Int, len(c.Arcs)) // as lengths, they count a path's limited arcs
	for a, arc := range c.Arcs {
		limits[a] = big.NewInt(1)
		if unlimited(arc.Capacity) {
			limits[a].SetInt64(0)
		}
	}
	distances, err := c.distances(limits)
	if err != nil {
		return err
	}
	allFree := true
	for k, d := range c.Demands {
		free := distances[k] != nil && distances[k].Sign() == 0
		if free && unlimited(d.Amount) {
			return nil
		}
		if !free && d.Amount > 0 {
			allFree = false
		}
	}
	if c.Goal == concurrent && allFree {
		return nil
	}
	return reject("the flow is bounded")
}

// distances returns each demand's distance, or nil where it has no path.
func (c pathCheck) distances(lengths []*big.Int) ([]*big.Int, error) {
	leaving := make([][]link, len(c.Nodes))
	for a, arc := range c.Arcs {
		if arc.Capacity == 0 {
			continue
		}
		leaving[arc.From] = append(leaving[arc.From], link{arc.From, arc.To, lengths[a]})
		if arc.Undirected {
			leaving[arc.To] = append(leaving[arc.To], link{arc.To, arc.From, lengths[a]})
		}
	}
	starting := make([][]int, len(c.Nodes))
	for k, d := range c.Demands {
		starting[d.From] = append(starting[d.From], k)
	}
	distances := make([]*big.Int, len(c.Demands))
	err := parallel.For(c.ctx, c.workers, len(starting), func(_, source int) {
		if len(starting[source]) == 0 {
			return
		}
		byNode := c.dijkstra(leaving, source)
		for _, k := range starting[source] {
			distances[k] = byNode[c.Demands[k].To]
		}
	})
	return distances, err
}

func (c pathCheck) dijkstra(leaving [][]link, source int) []*big.Int {
	settled := make([]*big.Int, len(c.Nodes))
	waiting := queue{{new(big.Int), source}}
	for len(waiting) > 0 {
		nearest := waiting.pop()
		v := nearest.vertex
		if settled[v] != nil {
			continue
		}
		settled[v] = nearest.key
		if v != source && c.Nodes[v].NoThrough {
			continue
		}
		for _, l := range leaving[v] {
			if settled[l.to] == nil {
				waiting.push(new(big.Int).Add(settled[v], l.weight), l.to)
			}
		}
	}
	return settled
}
