package graphs

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/oracle"
)

// Transport is a cheapest flow.
type Transport struct {
	// Status is Optimal, Infeasible, or Unbounded if a cycle without a limit has a negative cost, whether
	// or not the supplies fit.
	Status oracle.Status
	// Flows has the flow on each arc, and Potentials proves it cheapest: an arc whose cost is below the fall
	// in potential along it is full, and one whose cost is above is empty. If the supplies do not
	// fit, the nodes with the potential 1 have more than the arcs from there to the others can carry.
	Flows, Potentials []float64
}

// CheapestFlow routes the supplies, which are negative at the nodes that receive, along arcs whose weights are
// capacities, by the network simplex method. It is exact if the numbers are whole and of moderate size.
func CheapestFlow(ctx context.Context, supplies []float64, arcs []Edge, costs []float64) (Transport, error) {
	if err := validate(len(supplies), arcs); err != nil {
		return Transport{}, err
	}
	size := floats.Norm(supplies, 1)
	if len(costs) != len(arcs) || !(size+floats.Norm(costs, 1) <= math.MaxFloat64/maxSize) {
		return Transport{}, badInput("want finite supplies, and a finite cost for each arc")
	}
	if sum := floats.Sum(supplies); math.Abs(sum) > supplyNoise*size {
		return Transport{}, badInput("the supplies sum to %v, not 0", sum)
	}
	s := newNetworkSimplex(supplies, arcs, costs)
	for pivots := 0; ; pivots++ {
		if pivots%256 == 0 && ctx.Err() != nil {
			return Transport{}, ctx.Err()
		}
		entering := s.price()
		if entering < 0 {
			return s.transport(supplyNoise * size), nil
		}
		if !s.pivot(int32(entering)) {
			return Transport{Status: oracle.Unbounded}, nil
		}
	}
}

const (
	// supplyNoise is the share of all supplies that rounding may leave over.
	supplyNoise = 1e-12
	// costNoise is the share of two potentials below which their arc's reduced cost is rounding.
	costNoise = 1e-14
)

// networkSimplex starts from a star of costly artificial arcs around a further node, the root.
// Its tree stays strongly feasible, so it cannot cycle.
type networkSimplex struct {
	spanningTree
	// By arc: the given ones in a scattered order, then one artificial arc for each node.
	arcs     []pricedArc
	capacity []float64
	turned   []bool
	inTree   []bool
	place    []int32 // by given arc

	potentials  []float64
	next, block int // where pricing goes on, and how many arcs it compares
}

// pricedArc points the way in which more flow can go, unless it is in the tree. So a full arc is turned round.
type pricedArc struct {
	from, to int32
	cost     float64
}

func newNetworkSimplex(supplies []float64, arcs []Edge, costs []float64) *networkSimplex {
	n, m := len(supplies), len(arcs)
	s := &networkSimplex{
		spanningTree: newStar(n), arcs: make([]pricedArc, m+n), place: make([]int32, m),
		capacity: make([]float64, m+n), turned: make([]bool, m+n), inTree: make([]bool, m+n),
		potentials: make([]float64, n+1),
		block:      max(int(math.Sqrt(float64(m))), 10),
	}
	// A file lists a node's arcs together, but a block should compare those of many. Only in a graph as sparse as a
	// grid is it worth more that successive pivots are near each other.
	degree := m / max(n, 1)
	stride, at := max(min(degree*degree/2, s.block), degree, 3), 0
	for k, a := range arcs {
		s.place[k] = int32(at)
		s.arcs[at] = pricedArc{int32(a.From), int32(a.To), costs[k]}
		s.capacity[at] = a.Weight
		at += stride
		if at >= m {
			at = at%stride + 1
		}
	}
	costly := float64(n+1) * cmp.Or(floats.Norm(costs, math.Inf(1)), 1)
	for v, supply := range supplies {
		a, node := m+v, &s.nodes[v]
		s.capacity[a], s.inTree[a] = math.Inf(1), true
		node.arc, node.up, node.down = int32(a), math.Inf(1), supply
		s.arcs[a] = pricedArc{from: int32(v), to: int32(n)}
		if supply < 0 {
			s.arcs[a] = pricedArc{from: int32(n), to: int32(v), cost: costly}
			node.up, node.down = -supply, math.Inf(1)
			s.potentials[v] = -costly
		}
	}
	return s
}

// price returns the best arc of the next block that has an improving one, or -1.
func (s *networkSimplex) price() int {
	m, potentials := len(s.place), s.potentials
	best, least := -1, 0.0
	for seen := 0; seen < m && best < 0; {
		end := min(s.next+s.block, m)
		for k, a := range s.arcs[s.next:end] {
			from, to := potentials[a.from], potentials[a.to]
			gain := a.cost - from + to
			if gain < least && gain < -costNoise*(math.Abs(from)+math.Abs(to)) && !s.inTree[s.next+k] {
				best, least = s.next+k, gain
			}
		}
		seen += end - s.next
		s.next = end % m
	}
	return best
}

// pivot sends flow around the entering arc's cycle, and reports whether something blocks it.
func (s *networkSimplex) pivot(entering int32) bool {
	a := s.arcs[entering]
	reduced := a.cost - s.potentials[a.from] + s.potentials[a.to]
	down, up := s.meet(a.from, a.to)
	capacity := s.capacity[entering]
	amount := min(down.room, capacity, up.room)
	if math.IsInf(amount, 1) {
		return false
	}
	if amount > 0 {
		s.send(down, -amount)
		s.send(up, amount)
	}

	// Of the arcs that block, the last from the apex on leaves.
	switch {
	case up.room == amount:
		s.rest(up.nodes[up.bottleneck], true)
		s.rehang(up, down, a.from, entering, amount, capacity-amount)
		s.shiftPotentials(a.to, -reduced)
	case capacity == amount:
		s.turn(entering)
		return true
	default:
		s.rest(down.nodes[down.bottleneck], false)
		s.rehang(down, up, a.to, entering, capacity-amount, amount)
		s.shiftPotentials(a.from, reduced)
	}
	s.inTree[entering] = true
	return true
}

// rest takes a node's arc out of the tree, and points it against the flow, up or down, that has filled it.
func (s *networkSimplex) rest(v int32, up bool) {
	arc := s.nodes[v].arc
	s.inTree[arc] = false
	if pointsUp := s.arcs[arc].from == v; pointsUp == up {
		s.turn(arc)
	}
}

func (s *networkSimplex) turn(arc int32) {
	a := s.arcs[arc]
	s.arcs[arc], s.turned[arc] = pricedArc{a.to, a.from, -a.cost}, !s.turned[arc]
}

// shiftPotentials raises those of a subtree, or lowers all others if they are fewer. It
// walks in from both ends, so that two loads are on their way at a time.
func (s *networkSimplex) shiftPotentials(top int32, shift float64) {
	first, last, count := top, s.nodes[top].last, int(s.nodes[top].size)
	if 2*count > len(s.nodes) {
		first, last = s.following[last], s.preceding[first]
		count, shift = len(s.nodes)-count, -shift
	}
	potentials, following, preceding := s.potentials, s.following, s.preceding
	for range count / 2 {
		potentials[first] += shift
		potentials[last] += shift
		first, last = following[first], preceding[last]
	}
	if count%2 == 1 {
		potentials[first] += shift
	}
}

// flows returns those of all arcs, and turns the arcs back.
func (s *networkSimplex) flows() []float64 {
	flows := make([]float64, len(s.arcs))
	for k, turned := range s.turned {
		if turned {
			flows[k] = s.capacity[k]
			s.turn(int32(k))
		}
	}
	for v, node := range s.nodes {
		switch {
		case node.parent < 0:
		case int(s.arcs[node.arc].from) == v:
			flows[node.arc] = node.down
		default:
			flows[node.arc] = node.up
		}
	}
	return flows
}

func (s *networkSimplex) transport(noise float64) Transport {
	m, root := len(s.place), int32(len(s.nodes)-1)
	flows := s.flows()
	t := Transport{Status: oracle.Optimal, Flows: make([]float64, m), Potentials: make([]float64, root+1)}
	for k, a := range s.place {
		t.Flows[k] = max(0, min(flows[a], s.capacity[a]))
	}
	if floats.Sum(flows[m:]) > 2*noise {
		return Transport{Status: oracle.Infeasible, Potentials: s.overloaded(flows, noise)}
	}
	// The potentials are summed anew down the tree, without the rounding of their many shifts.
	for v := s.following[root]; v != root; v = s.following[v] {
		node := &s.nodes[v]
		cost := s.arcs[node.arc].cost
		if s.arcs[node.arc].from != v {
			cost = -cost
		}
		t.Potentials[v] = t.Potentials[node.parent] + cost
	}
	t.Potentials = t.Potentials[:root]
	return t
}

// overloaded marks with 1 the nodes to which the supply that is left could still be moved.
func (s *networkSimplex) overloaded(flows []float64, noise float64) []float64 {
	m, n := len(s.place), len(s.nodes)-1
	next := make([][]int32, n+1)
	for k, a := range s.arcs[:m] {
		if flows[k] < s.capacity[k] {
			next[a.from] = append(next[a.from], a.to)
		}
		if flows[k] > 0 {
			next[a.to] = append(next[a.to], a.from)
		}
	}
	for v, a := range s.arcs[m:] {
		if int(a.from) == v && flows[m+v] > noise/float64(n) {
			next[n] = append(next[n], a.from)
		}
	}
	marks := make([]float64, n)
	for queue := next[n]; len(queue) > 0; queue = queue[1:] {
		if v := queue[0]; marks[v] == 0 {
			marks[v] = 1
			queue = append(queue, next[v]...)
		}
	}
	return marks
}
