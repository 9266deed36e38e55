package certificate

import (
	"context"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/formats/tsplib"
	"github.com/sepopt/sepopt/internal/parallel"
)

// Any duals prove a bound: their value, plus the least that the reduced costs can
// add. Each city has at most two units of edges, or one leaving it, so that is at
// least the fixed edges' reduced costs and each city's most negative others.
//
// All of this file is exact. The sieve only spares it the edges that cannot matter.

const (
	// maxMemberships limits the subsets' total size.
	maxMemberships = 500_000_000
	citiesPerTask  = 256
)

// prices are a proof's duals, as integers.
type prices struct {
	in   *tsplib.Instance
	unit *big.Int
	// weighted is false in a proof of infeasibility, which takes every weight for 0.
	weighted bool
	// leaving and entering are by city, and the same unless the instance is directed.
	leaving, entering, subsets []*big.Int
	holders                    [][]int32 // by city: the subsets that hold it, in order
	memberships                int
	// handleOf, in the proof of a tour, has each subset's comb, by the subset that is its handle, or -1.
	handleOf []int32
	// localOf likewise has each subset's local cut, or nil.
	localOf []*localCut
}

// lagrangian returns the bound that the duals prove.
func (c subtourCheck) lagrangian(weighted bool) (*big.Rat, error) {
	p, err := c.readPrices(weighted)
	if err != nil {
		return nil, err
	}
	// A city has two edges, and a subset two across; if directed, one each way and one out.
	degree := int64(2)
	if c.in.Directed {
		degree = 1
	}
	one := big.NewInt(1)
	var total sum
	for _, dual := range slices.Concat(p.leaving, p.entering) {
		total.add(whole(1), dual)
	}
	for _, dual := range p.subsets {
		total.add(whole(degree), dual)
	}
	free := slices.Repeat([]int{int(degree)}, c.in.Cities)
	fixed := fixedEdges(c.in)
	for e := range fixed {
		total.add(p.reduced(e[0], e[1]), one)
		free[e[0]]--
		if !c.in.Directed {
			free[e[1]]--
		}
	}

	isFixed := func(u, v int) bool { return fixed[pair(c.in, u, v)] }
	negatives, err := p.mostNegatives(c.ctx, c.workers, func(u int) int { return free[u] }, isFixed)
	for _, reduced := range negatives {
		total.add(over(reduced, big.NewInt(degree)), one) // an undirected edge is met at both its ends
	}
	return over(total.value(), p.unit), err
}

func fixedEdges(in *tsplib.Instance) map[[2]int]bool {
	fixed := map[[2]int]bool{}
	for _, e := range in.Fixed {
		fixed[pair(in, e[0], e[1])] = true
	}
	return fixed
}

func (c subtourCheck) readPrices(weighted bool) (*prices, error) {
	n, entryDuals := c.in.Cities, c.proof.CityDuals
	if c.in.Directed {
		entryDuals = c.proof.EntryDuals
	}
	if len(c.proof.CityDuals) != n || len(entryDuals) != n {
		return nil, reject("the duals are not those of %d cities", n)
	}
	all := slices.Concat(c.proof.CityDuals, entryDuals)
	for _, s := range c.proof.Subsets {
		all = append(all, s.Dual)
	}
	y, unit, err := integers(all)
	if err != nil {
		return nil, err
	}
	p := &prices{in: c.in, unit: unit, weighted: weighted, leaving: y[:n], entering: y[n : 2*n], subsets: y[2*n:]}
	return p, p.expand(c.proof.Subsets)
}

// expand lists each city's subsets, and checks that each is proper and has a dual of the right sign.
func (p *prices) expand(subsets []Subset) error {
	p.holders = make([][]int32, p.in.Cities)
	members := make([][]int, len(subsets))
	for k, s := range subsets {
		lists := [][]int{s.Cities}
		for _, part := range s.Parts {
			if part < 0 || part >= k {
				return reject("a part of subset %d is not an earlier subset", k)
			}
			lists = append(lists, members[part])
		}
		for _, list := range lists {
			p.memberships += len(list)
			if p.memberships > maxMemberships {
				return reject("the subsets are too large in all")
			}
			for _, v := range list {
				if v < 0 || v >= p.in.Cities {
					return reject("subset %d has an unknown city", k)
				}
				held := p.holders[v]
				if len(held) == 0 || held[len(held)-1] != int32(k) {
					p.holders[v] = append(held, int32(k))
					members[k] = append(members[k], v)
				}
			}
		}
		proper := len(members[k]) > 0 && len(members[k]) < p.in.Cities
		if !proper || p.subsets[k].Sign() < 0 {
			return reject("subset %d is empty, has every city, or has a negative dual", k)
		}
	}
	return nil
}

// reduced returns an edge's reduced cost, times the unit.
func (p *prices) reduced(u, v int) *big.Rat {
	price := p.price(u, v)
	reduced := sumOf(price.Neg(price))
	// A missing edge comes here only if it is fixed. No point is feasible then, so any bound holds.
	if p.weighted && !missing(p.in, u, v) {
		reduced.add(p.in.Number(p.in.Distance(u, v)).Rat(), p.unit)
	}
	return reduced.value()
}

// price returns what the duals charge an edge.
func (p *prices) price(u, v int) *big.Int {
	price, crossed := new(big.Int).Add(p.leaving[u], p.entering[v]), p.crossed(u, v)
	for _, k := range crossed {
		price.Add(price, p.subsets[k])
	}
	p.refund(price, crossed)
	p.refundDetours(price, crossed)
	return price
}

// crossed returns, in order, the subsets that hold u but not v, and unless edges are directed the converse.
func (p *prices) crossed(u, v int) (subsets []int32) {
	for a, b := p.holders[u], p.holders[v]; len(a)+len(b) > 0; {
		switch {
		case len(b) == 0 || len(a) > 0 && a[0] < b[0]:
			subsets, a = append(subsets, a[0]), a[1:]
		case len(a) > 0 && a[0] == b[0]:
			a, b = a[1:], b[1:]
		case p.in.Directed:
			b = b[1:]
		default:
			subsets, b = append(subsets, b[0]), b[1:]
		}
	}
	return subsets
}

// mostNegatives returns some of the most negative reduced costs at each city, of the edges that are not counted elsewhere.
func (p *prices) mostNegatives(
	ctx context.Context, workers int, count func(u int) int, counted func(u, v int) bool,
) ([]*big.Rat, error) {
	sieve := newSieve(p)
	return parallel.Collect(ctx, workers, p.in.Cities, citiesPerTask, func(_, from, to int) []*big.Rat {
		var found []*big.Rat
		for u := from; u < to && ctx.Err() == nil; u++ {
			found = append(found, p.mostNegative(sieve, u, count(u), counted)...)
		}
		return found
	})
}

// mostNegative returns up to that many for one city, the least first.
func (p *prices) mostNegative(s *sieve, u, count int, counted func(u, v int) bool) []*big.Rat {
	if count <= 0 {
		return nil
	}
	var best []*big.Rat
	search := s.below(u, new(big.Rat))
	for v := range search.candidates {
		if counted(u, v) {
			continue
		}
		reduced := p.reduced(u, v)
		if reduced.Sign() >= 0 {
			continue
		}
		best = append(best, reduced)
		slices.SortFunc(best, (*big.Rat).Cmp)
		if len(best) >= count {
			best = best[:count]
			search.narrowTo(best[count-1])
		}
	}
	return best
}
