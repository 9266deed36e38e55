package certificate

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/formats/tsplib"
	"github.com/sepopt/sepopt/internal/kdtree"
	"github.com/sepopt/sepopt/internal/parallel"
)

// Any duals prove a bound: their value, plus the least that the reduced costs can
// add. Each city has at most two units of edges, or one leaving it, so that is at
// least the fixed edges' reduced costs and each city's most negative others.
//
// Most edges are shown to be no better in coarse integers, rounded the safe way,
// and for points a whole box of them at once. The rest are evaluated in full.

const (
	// maxMemberships limits the subsets' total size.
	maxMemberships = 500_000_000
	// coarseBits is the size of the largest coarse potential.
	coarseBits = 48
)

type edgeCheck struct {
	in                       *tsplib.Instance
	costWeight               float64
	unit                     *big.Int // of the duals
	leaving, entering, duals []*big.Int
	holders                  [][]int32 // by city: the subsets that hold it, in order
	fixed                    map[[2]int]bool

	// In units of 2^-shift: each city's duals plus those of its subsets, rounded up,
	// and each subset's dual, rounded down.
	shift                int
	outer, inner, coarse []int64
	tree                 *kdtree.Tree
	boxes                []box
}

// box sums up the cities in a node of the tree.
type box struct {
	inner  int64
	common []int32 // the subsets that hold them all
}

func (p *Subtour) bound(ctx context.Context, in *tsplib.Instance, costWeight float64, threads int) (*big.Rat, error) {
	n, degree, entry := in.Cities, 2, p.CityDuals
	if in.Directed {
		degree, entry = 1, p.EntryDuals
	}
	if len(p.CityDuals) != n || len(entry) != n {
		return nil, reject("the duals are not those of %d cities", n)
	}
	all := slices.Concat(p.CityDuals, entry)
	for _, s := range p.Subsets {
		all = append(all, s.Dual)
	}
	y, unit, err := integers(all)
	if err != nil {
		return nil, err
	}
	c := &edgeCheck{in: in, costWeight: costWeight, unit: unit, leaving: y[:n], entering: y[n : 2*n], duals: y[2*n:], fixed: map[[2]int]bool{}}
	if err := c.expand(p.Subsets); err != nil {
		return nil, err
	}
	c.coarsen()

	var total sum
	for k, dual := range y {
		total.add(big.NewRat(map[bool]int64{false: int64(degree), true: 1}[k < 2*n], 1), dual)
	}
	free := slices.Repeat([]int{degree}, n)
	for _, e := range in.Fixed {
		if e = pair(in, e[0], e[1]); !c.fixed[e] {
			c.fixed[e], free[e[0]], free[e[1]] = true, free[e[0]]-1, free[e[1]]-(degree-1)
			total.add(c.reduced(e[0], e[1]), big.NewInt(1))
		}
	}
	gains, err := parallel.Collect(ctx, parallel.Workers(threads), n, 256, func(_, from, to int) (gains []*big.Rat) {
		for u := from; u < to; u++ {
			gains = append(gains, c.mostNegative(u, free[u])...)
		}
		return gains
	})
	var gain sum
	for _, g := range gains {
		gain.add(g, big.NewInt(1))
	}
	value := over(gain.value(), big.NewInt(int64(degree)))
	return over(value.Add(value, total.value()), unit), err
}

// expand checks that each subset is proper and has a dual of the right sign.
func (c *edgeCheck) expand(subsets []Subset) error {
	c.holders = make([][]int32, c.in.Cities)
	members, work := make([][]int, len(subsets)), 0
	for k, s := range subsets {
		lists := [][]int{s.Cities}
		for _, part := range s.Parts {
			if part < 0 || part >= k {
				return reject("a part of subset %d is not an earlier subset", k)
			}
			lists = append(lists, members[part])
		}
		for _, list := range lists {
			for _, v := range list {
				if work++; v < 0 || v >= c.in.Cities || work > maxMemberships {
					return reject("subset %d has an unknown city, or the subsets are too large in all", k)
				}
				if h := c.holders[v]; len(h) == 0 || h[len(h)-1] != int32(k) {
					c.holders[v], members[k] = append(h, int32(k)), append(members[k], v)
				}
			}
		}
		if len(members[k]) == 0 || len(members[k]) == c.in.Cities || c.duals[k].Sign() < 0 {
			return reject("subset %d is empty, has every city, or has a negative dual", k)
		}
	}
	return nil
}

// shared calls do for each subset in both lists.
func shared(a, b []int32, do func(subset int32)) {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0] < b[0]:
			a = a[1:]
		case a[0] > b[0]:
			b = b[1:]
		default:
			do(a[0])
			a, b = a[1:], b[1:]
		}
	}
}

// reduced returns an edge's reduced cost, times the unit.
func (c *edgeCheck) reduced(u, v int) *big.Rat {
	price := new(big.Int).Add(c.leaving[u], c.entering[v])
	for _, ends := range [][2]int{{u, v}, {v, u}} {
		for _, k := range c.holders[ends[0]] {
			if _, both := slices.BinarySearch(c.holders[ends[1]], k); !both && (ends[0] == u || !c.in.Directed) {
				price.Add(price, c.duals[k])
			}
		}
	}
	cost := c.in.Number(c.costWeight * c.in.Distance(u, v)).Rat()
	if cost.IsInt() {
		return new(big.Rat).SetInt(price.Sub(new(big.Int).Mul(cost.Num(), c.unit), price))
	}
	cost = times(cost, c.unit)
	return cost.Sub(cost, new(big.Rat).SetInt(price))
}

// floor returns x/unit in coarse units, rounded down.
func (c *edgeCheck) floor(x *big.Int) int64 {
	scaled := new(big.Int).Lsh(x, uint(max(c.shift, 0)))
	return scaled.Rsh(scaled.Div(scaled, c.unit), uint(max(-c.shift, 0))).Int64()
}

func (c *edgeCheck) coarsen() {
	n, largest := c.in.Cities, 0
	potentials := make([]big.Int, 2*n) // negated
	for v, holders := range c.holders {
		outer, inner := &potentials[v], &potentials[n+v]
		for _, k := range holders {
			outer.Sub(outer, c.duals[k])
		}
		if !c.in.Directed {
			inner.Set(outer)
		}
		largest = max(largest, outer.BitLen(), c.leaving[v].BitLen(), c.entering[v].BitLen())
		outer.Sub(outer, c.leaving[v])
		inner.Sub(inner, c.entering[v])
	}
	c.shift = min(coarseBits-largest+c.unit.BitLen(), 500)
	for v := range n {
		c.outer, c.inner = append(c.outer, -c.floor(&potentials[v])), append(c.inner, -c.floor(&potentials[n+v]))
	}
	for _, dual := range c.duals {
		c.coarse = append(c.coarse, c.floor(dual))
	}
	if c.in.Points == nil {
		return
	}
	embedded := make([]kdtree.Point, n)
	for v, p := range c.in.Points {
		embedded[v] = c.in.Metric.Embed(p)
	}
	c.tree = kdtree.New(embedded)
	c.boxes = make([]box, len(c.tree.Nodes))
	for k, node := range slices.Backward(c.tree.Nodes) {
		var parts []box
		if node.Right != 0 {
			parts = []box{c.boxes[k+1], c.boxes[node.Right]}
		}
		for i := node.From; i < node.To && node.Right == 0; i++ {
			parts = append(parts, box{c.inner[c.tree.Origin[i]], c.holders[c.tree.Origin[i]]})
		}
		c.boxes[k] = parts[0]
		for _, part := range parts[1:] {
			joined := box{inner: max(c.boxes[k].inner, part.inner)}
			shared(c.boxes[k].common, part.common, func(subset int32) { joined.common = append(joined.common, subset) })
			c.boxes[k] = joined
		}
	}
}

// mayBeBelow reports whether an edge from u, at least that long and into the box, can
// have a reduced cost below the threshold.
func (c *edgeCheck) mayBeBelow(u int, distance float64, b box, threshold int64) bool {
	// A float is within one part in 2⁵² of the fraction that it stands for.
	cost := max(-1<<60, min(math.Ldexp(c.costWeight*distance, c.shift), 1<<51))
	least := int64(math.Floor(cost)) - c.outer[u] - b.inner
	if cost <= -1<<51 {
		return true
	} else if c.in.Numbers.Reading() != nil || distance != math.Trunc(distance) || distance > 1e15 {
		least--
	}
	if least < threshold {
		shared(c.holders[u], b.common, func(k int32) { least += c.coarse[k] * map[bool]int64{false: 2, true: 1}[c.in.Directed] })
	}
	return least < threshold
}

// mostNegative returns up to that many of the negative reduced costs of the edges
// at a city that are not fixed, the least first.
func (c *edgeCheck) mostNegative(u, count int) (best []*big.Rat) {
	var threshold int64
	consider := func(v int) {
		distance := c.in.Distance(u, v)
		if v == u || math.IsInf(distance, 1) || !c.mayBeBelow(u, distance, box{c.inner[v], c.holders[v]}, threshold) || c.fixed[pair(c.in, u, v)] {
			return
		}
		if reduced := c.reduced(u, v); reduced.Sign() < 0 {
			best = append(best, reduced)
			slices.SortFunc(best, (*big.Rat).Cmp)
			if best = best[:min(len(best), count)]; len(best) == count && c.in.Points != nil {
				worst := best[count-1]
				threshold = -c.floor(new(big.Int).Div(new(big.Int).Neg(worst.Num()), worst.Denom()))
			}
		}
	}
	var from kdtree.Point
	var visit func(k int32)
	visit = func(k int32) {
		switch node := &c.tree.Nodes[k]; {
		case !c.mayBeBelow(u, c.in.Metric.AtLeast(node.Gap(&from)), c.boxes[k], threshold):
		case node.Right != 0:
			visit(k + 1)
			visit(node.Right)
		default:
			for _, v := range c.tree.Origin[node.From:node.To] {
				consider(int(v))
			}
		}
	}
	switch {
	case count <= 0:
	case c.tree != nil:
		from = c.in.Metric.Embed(c.in.Points[u])
		visit(0)
	default:
		for v := range c.in.Cities {
			consider(v)
		}
	}
	return best
}
