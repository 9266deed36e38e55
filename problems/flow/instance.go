package flow

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/shortest"
)

// instance is a valid network with its objective, ready for shortest paths.
type instance struct {
	*Network
	goal     Objective
	settings Settings
	amounts  []float64 // of the demands, scaled
	costs    []float64 // of the arcs; 0 unless the goal is MinCost
	// ample is a capacity that no flow on paths comes near. Files often write 1e20 for
	// "no limit", which would wreck the LP's scaling.
	ample float64

	graph      *shortest.Graph
	origins    []origin
	hierarchy  *shortest.Hierarchy // nil where searches are faster
	finders    []shortest.Finder   // by worker
	lastMaster *master             // whose paths an exact solve starts from

	bundleAbove, mostEffort, smallSize int  // the constants, but in tests
	fits                               bool // all demands are known to fit
	rounds                             int  // of the bundle method
}

// origin groups the positive demands that start at one node.
type origin struct {
	node    int32
	demands []int
	targets []int32
}

func newInstance(n *Network, settings Settings) (*instance, error) {
	if n == nil {
		return nil, badInput("the network is nil")
	}
	settings.Scale = cmp.Or(settings.Scale, 1)
	if settings.Exact {
		settings.Gap = 0
	}
	in := &instance{
		Network: n, goal: cmp.Or(settings.Objective, n.Objective, Concurrent), settings: settings,
		ample: math.Inf(1), bundleAbove: bundleAbove, mostEffort: mostEffort, smallSize: smallSize,
	}
	validScale := settings.Scale > 0 && isNumber(settings.Scale)
	validGoal := in.goal >= Max && in.goal <= MinCost
	if !validScale || !validGoal || !(settings.Gap >= 0) {
		return nil, badInput("want a positive scale, a gap that is not negative, and a known objective")
	}
	if err := n.validate(in.goal); err != nil {
		return nil, err
	}

	links := make([]shortest.Link, 0, len(n.Arcs))
	in.costs = make([]float64, len(n.Arcs))
	for k, a := range n.Arcs {
		if in.goal == MinCost {
			in.costs[k] = a.Cost
		}
		if a.Capacity > 0 {
			links = append(links, shortest.Link{From: int32(a.From), To: int32(a.To), Arc: int32(k)})
			if a.Undirected {
				links = append(links, shortest.Link{From: int32(a.To), To: int32(a.From), Arc: int32(k)})
			}
		}
	}
	in.graph = shortest.NewGraph(convert(n.Nodes, func(v Node) bool { return v.NoThrough }), links)

	place := make([]int, len(n.Nodes)) // 1 + that of the node's origin
	for k, d := range n.Demands {
		in.amounts = append(in.amounts, d.Amount*settings.Scale)
		if d.Amount == 0 {
			continue
		}
		if place[d.From] == 0 {
			in.origins = append(in.origins, origin{node: int32(d.From)})
			place[d.From] = len(in.origins)
		}
		o := &in.origins[place[d.From]-1]
		o.demands = append(o.demands, k)
		o.targets = append(o.targets, int32(d.To))
	}
	return in, nil
}

// byPaths reports whether all flow runs on paths between the ends of demands.
func (in *instance) byPaths() bool {
	return !in.hasSupplies() && !slices.ContainsFunc(in.Arcs, func(a Arc) bool { return needsCycles(a, in.goal) })
}

// lengths returns the costs plus the prices.
func (in *instance) lengths(prices []float64) []float64 {
	return floats.AddTo(make([]float64, len(prices)), in.costs, prices)
}

// capacity returns an arc's capacity, or +Inf if that is ample.
func (in *instance) capacity(arc int) float64 {
	if in.Arcs[arc].Capacity >= in.ample {
		return math.Inf(1)
	}
	return in.Arcs[arc].Capacity
}

// limited reports whether an arc's capacity is a constraint, and so has a price.
// An arc without any capacity is not in the graph at all.
func (in *instance) limited(arc int) bool {
	return in.Arcs[arc].Capacity > 0 && in.Arcs[arc].Capacity < in.ample
}

// bound returns the bound on the objective that non-negative arc prices prove,
// given each demand's distance under them. Every unit pays for its shortest path,
// and the capacities are refunded at their price.
func (in *instance) bound(prices, distances []float64) float64 {
	var refund, paid float64
	for a, price := range prices {
		if price > 0 {
			refund += price * in.Arcs[a].Capacity
		}
	}
	if in.goal != Max {
		paid = floats.Dot(in.amounts, distances)
		if in.goal == MinCost {
			return paid - refund
		}
		return refund / paid
	}
	// A unit earns 1. The prices are scaled until no unlimited demand profits.
	least := 1.0
	for k, amount := range in.amounts {
		if math.IsInf(amount, 1) {
			least = min(least, distances[k])
		}
	}
	total := refund / least
	for k, amount := range in.amounts {
		if distances[k] < least {
			total += amount * (1 - distances[k]/least)
		}
	}
	return total
}

// typical returns the power of two nearest below the geometric mean of the
// positive finite values, or 1.
func typical(values []float64) float64 {
	var sum, count int
	for _, x := range values {
		if x > 0 && !math.IsInf(x, 1) {
			sum, count = sum+math.Ilogb(x), count+1
		}
	}
	return math.Ldexp(1, sum/max(count, 1))
}
