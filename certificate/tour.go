package certificate

import (
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/formats/prooffile"
	"github.com/sepopt/sepopt/internal/formats/tsplib"
	"github.com/sepopt/sepopt/internal/parallel"
)

// Theorem. A tour, as a vector of 0s and 1s on the edges, has two edges at each city, has the fixed edges, and meets
// the inequalities of witness.go and local.go. So a bound on the whole points of that program is one on tours.
//
// The proof declares the few edges that matter to it. All others are priced here: put the cities in any order, and let
// an edge belong to its earlier city. As a city has two edges, those that it owns take from a Lagrangian at most their
// two most negative reduced costs.
//
// Theorem (Jonker and Volgenant, 1983). Let each city v of a directed instance become 2v and 2v + 1, with a fixed edge
// of weight 0 between, and each arc from u to v an edge from 2u + 1 to 2v. A directed tour then becomes an undirected
// one of the same length. So a bound on those serves.

// tourCheck is the subject of a tree about a shortest tour.
type tourCheck struct {
	*tree
	given, in *tsplib.Instance // as in the file, and undirected
	workers   int
	rank      []int // by city
	fixed     map[[2]int]bool
	edges     [][2]int // by variable
	variable  map[[2]int]int
	// cuts are those from firstCut on. The earlier ones have been forgotten.
	cuts     []inequality
	firstCut int
	// prices are the last bound's.
	prices *prices
}

func newTourCheck(t *tree, given *tsplib.Instance, workers int) *tourCheck {
	c := &tourCheck{tree: t, given: given, in: given, workers: workers, variable: map[[2]int]int{}}
	if given.Directed {
		c.in = doubled(given)
	}
	if c.in.Cities < 3 {
		t.Fail("the instance has too few cities for a tour")
	}
	c.fixed = fixedEdges(c.in)
	t.subject, t.priced, t.integerColumns, t.wholeValues = c, true, true, hasWholeWeights(given)
	t.Expect("cities")
	c.rank = make([]int, c.in.Cities)
	for rank, city := range c.readOrder(c.in.Cities) {
		c.rank[city] = rank
	}
	return c
}

func doubled(in *tsplib.Instance) *tsplib.Instance {
	twin := &tsplib.Instance{Cities: 2 * in.Cities, Arcs: make([][]tsplib.Arc, 2*in.Cities), Numbers: in.Numbers}
	join := func(a, b int, weight float64) {
		twin.Arcs[a] = append(twin.Arcs[a], tsplib.Arc{To: int32(b), Weight: weight})
		twin.Arcs[b] = append(twin.Arcs[b], tsplib.Arc{To: int32(a), Weight: weight})
	}
	for u := range in.Cities {
		join(2*u, 2*u+1, 0)
		twin.Fixed = append(twin.Fixed, [2]int{2 * u, 2*u + 1})
		for v := range neighbours(in, u) {
			join(2*u+1, 2*v, in.Distance(u, v))
		}
	}
	for _, e := range in.Fixed {
		twin.Fixed = append(twin.Fixed, [2]int{2*e[0] + 1, 2 * e[1]})
	}
	twin.SortArcs()
	return twin
}

func hasWholeWeights(in *tsplib.Instance) bool {
	if in.Points != nil {
		return in.Metric.Rounds()
	}
	for u := range in.Cities {
		for v := range neighbours(in, u) {
			weight := in.Number(in.Distance(u, v))
			if _, isSmall := weight.Word(); !isSmall && !weight.Rat().IsInt() {
				return false
			}
		}
	}
	return true
}

// readOrder reads each of that many cities once.
func (c *tourCheck) readOrder(cities int) []int {
	var order []int
	seen := make([]bool, cities)
	for c.More() {
		city := c.Index("city", cities)
		if c.Err() != nil || seen[city] {
			c.Fail("city %d is repeated", city)
			return nil
		}
		order, seen[city] = append(order, city), true
	}
	if len(order) < cities {
		c.Fail("city %d is left out", slices.Index(seen, false))
	}
	return order
}

func (c *tourCheck) declare(keyword string) bool {
	switch keyword {
	case "edge":
		c.readEdge()
	case "subtour", "comb", "star", "local":
		c.readCutNumber(c.firstCut + len(c.cuts))
		c.cuts = append(c.cuts, witness{c.Scanner, c.in.Cities}.read(keyword))
	case "forget":
		c.cuts, c.firstCut = nil, c.firstCut+len(c.cuts)
	case "tour":
		c.readTour()
	default:
		return false
	}
	return true
}

func (c *tourCheck) readEdge() {
	e := pair(c.in, c.Index("city", c.in.Cities), c.Index("city", c.in.Cities))
	if _, declared := c.variable[e]; declared || !c.priced || e[0] == e[1] || missing(c.in, e[0], e[1]) {
		c.Fail("the edge from %d to %d is missing, eliminated, or declared already", e[0], e[1])
		return
	}
	least := new(big.Rat)
	if c.fixed[e] {
		least = whole(1)
	}
	c.variable[e], c.edges = len(c.edges), append(c.edges, e)
	c.addVariable(c.in.Number(c.in.Distance(e[0], e[1])).Rat(), least, whole(1), true)
}

// readTour checks a tour of the instance as it was given.
func (c *tourCheck) readTour() {
	in, tour := c.given, c.readOrder(c.given.Cities)
	if c.Err() != nil {
		return
	}
	unused, length := fixedEdges(in), new(big.Rat)
	for k, u := range tour {
		v := tour[(k+1)%len(tour)]
		if missing(in, u, v) {
			c.Fail("the tour uses the missing edge from %d to %d", u, v)
			return
		}
		length.Add(length, in.Number(in.Distance(u, v)).Rat())
		delete(unused, pair(in, u, v))
	}
	if len(unused) > 0 {
		c.Fail("the tour lacks %d of the fixed edges", len(unused))
	}
	c.solution = length
}

func (c *tourCheck) weigh(f *lagrangian) {
	n := c.in.Cities
	p := &prices{in: c.in, unit: f.unit, weighted: !f.isRay, holders: make([][]int32, n)}
	for range n {
		p.leaving = append(p.leaving, new(big.Int))
	}
	p.entering, c.prices = p.leaving, p
	for _, m := range f.multipliers {
		switch k := m.Number - c.firstCut; {
		case m.Kind == prooffile.Branch:
		case m.Kind == prooffile.Row && m.Number < n:
			p.leaving[m.Number].Add(p.leaving[m.Number], m.value)
			f.least.add(whole(2), m.value)
		case m.Kind == prooffile.Cut && k >= 0 && k < len(c.cuts) && m.value.Sign() > 0:
			f.least.add(whole(c.cuts[k].rhs), m.value)
			if !p.addInequality(c.cuts[k], m.value) {
				c.Fail("the cuts are too large in all")
			}
		default:
			c.Fail("%v is no city or cut, or its multiplier has the wrong sign", m.Name)
		}
		if c.Err() != nil {
			return
		}
	}
	minusOne := whole(-1)
	_ = parallel.For(c.ctx, c.workers, (len(c.edges)+citiesPerTask-1)/citiesPerTask, func(_, task int) {
		for j := task * citiesPerTask; j < min((task+1)*citiesPerTask, len(c.edges)); j++ {
			if c.box[j].isZero() {
				f.slopes[j].reset()
			} else {
				f.slopes[j].add(minusOne, p.price(c.edges[j][0], c.edges[j][1]))
			}
		}
	}) // the check notices the context's end
}

func (c *tourCheck) gain(*lagrangian) *big.Rat {
	counted := func(u, v int) bool {
		j, declared := c.variable[pair(c.in, u, v)]
		return c.rank[v] < c.rank[u] || declared && c.isExplicit(j)
	}
	negatives, _ := c.prices.mostNegatives(c.ctx, c.workers, func(int) int { return 2 }, counted) // likewise
	var total sum
	for _, reduced := range negatives {
		total.add(reduced, big.NewInt(-1))
	}
	return total.value()
}

func (c *tourCheck) eliminate(f *lagrangian, least *big.Rat) {
	var threshold *big.Rat
	if least != nil {
		threshold = new(big.Rat).Mul(least, new(big.Rat).SetInt(f.unit))
	}
	sieve := newSieve(c.prices)
	cheap, _ := parallel.Collect(c.ctx, c.workers, c.in.Cities, citiesPerTask, func(_, from, to int) [][2]int { // likewise
		for u := from; u < to && c.ctx.Err() == nil; u++ {
			for v := range sieve.below(u, threshold).candidates {
				if _, declared := c.variable[pair(c.in, u, v)]; declared || v < u {
					continue
				}
				if threshold == nil || c.prices.reduced(u, v).Cmp(threshold) < 0 {
					return [][2]int{{u, v}}
				}
			}
		}
		return nil
	})
	if len(cheap) > 0 {
		c.Fail("the edge from %d to %d is too cheap to be eliminated", cheap[0][0], cheap[0][1])
	}
}

// isEven holds if the cities have two colours such that just the edges with an odd coefficient join unlike ones,
// since a tour comes back to the colour that it starts from. Vertex 2v + k stands for city v having colour k.
func (c *tourCheck) isEven(s *terms) bool {
	odd := make([]int, len(c.edges))
	for k, j := range s.index {
		if !s.coef[k].IsInt() {
			return false
		}
		odd[j] = int(s.coef[k].Num().Bit(0))
	}
	alike := newPartition(2 * c.in.Cities)
	for j, e := range c.edges {
		if !c.box[j].isZero() {
			alike.join(2*e[0], 2*e[1]+odd[j])
			alike.join(2*e[0]+1, 2*e[1]+1-odd[j])
		}
	}
	for v := range c.in.Cities {
		if alike.leader(2*v) == alike.leader(2*v+1) {
			return false
		}
	}
	return !c.priced
}

func (c *tourCheck) finish(*Verdict) {}

// neighbours yields the other end of each edge that leaves a city.
func neighbours(in *tsplib.Instance, u int) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		if in.Arcs != nil {
			for _, a := range in.Arcs[u] {
				if !yield(int(a.To)) {
					return
				}
			}
			return
		}
		for v := range in.Cities {
			if v != u && !math.IsInf(in.Distance(u, v), 1) && !yield(v) {
				return
			}
		}
	}
}
