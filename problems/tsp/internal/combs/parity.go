package combs

import (
	"cmp"
	"context"
	"slices"
)

// A comb is an odd number of dominoes and a set F of edges, such that the dominoes' edges from A to B and those of F
// add up, modulo 2, to a cut: its handle's. It is violated by 1 less the dominoes' slacks and x(F). So dominoes and
// edges are vectors over GF(2), modulo the cuts, and a violated comb is a light odd circuit among them. In a planar
// graph that would be a cycle of the dual (Letchford, 2000).
//
// Each pass builds a basis greedily, from the lightest vectors in a slightly random order. Every other
// vector closes a circuit with it.
const (
	// A pass scales each weight by a random factor of up to 1 + scaleNoise, and adds up to its own noise.
	scaleNoise, firstOrderNoise, lastOrderNoise = 1.0, 0.1, 0.002
	// clusteringShare is the number of passes that look for dominoes, for each that combines them.
	clusteringShare = 0.4
)

// item is a domino, or an edge for F.
type item struct {
	weight float64
	edges  []int32
	tooth  *Domino
	// coordinates are its vector's non-zeros.
	coordinates []int32
}

// circuit is a set of items whose vectors sum to 0.
type circuit struct {
	items     []int32
	violation float64
	teeth     int
}

// parityCuts returns violated combs, on cities. It tries the known teeth, which are on cities too, beside its own.
func (g *graph) parityCuts(ctx context.Context, known []Domino, effort Effort) []found {
	const fewestNodes = 6
	if len(g.cities) < fewestNodes {
		return nil
	}
	random := g.newRandom()
	var items []item
	for k, e := range g.edges {
		if e.Weight < 1-leastViolation {
			items = append(items, item{weight: e.Weight, edges: []int32{int32(k)}})
		}
	}
	dominoes := g.lightDominoes(int(clusteringShare*float64(effort.Passes)), known)
	for k, d := range dominoes {
		items = append(items, item{weight: d.slack, edges: d.between, tooth: &dominoes[k].Domino})
	}
	e := newElimination(items, g.setCoordinates(items))
	for pass := 0; pass < effort.Passes && ctx.Err() == nil; pass++ {
		e.pass(random, fade(firstOrderNoise, lastOrderNoise, pass, effort.Passes))
	}
	var list []found
	for _, c := range diverse(e.circuits, items, effort.Most) {
		list = append(list, found{g.expandComb(g.combOf(c, items)), merit(c.violation, c.teeth)})
	}
	return list
}

// setCoordinates returns the dimension of the space. There is a coordinate for each edge outside a spanning
// tree, which counts an item's edges on the cycle that it closes: a cut has an even number on each.
func (g *graph) setCoordinates(items []item) int {
	order, _ := g.ball(0, len(g.cities))
	rank := make([]int, len(g.cities))
	for k, v := range order {
		rank[v] = k
	}
	up := make([]incidence, len(g.cities))
	for _, v := range order[1:] {
		up[v] = slices.MinFunc(g.at[v], func(i, j incidence) int { return rank[i.other] - rank[j.other] })
	}
	up[0].edge = -1
	cycles := make([][]int32, len(g.edges))
	var dimension int32
	for k, e := range g.edges {
		u, v := int32(e.From), int32(e.To)
		if up[u].edge == int32(k) || up[v].edge == int32(k) {
			continue
		}
		cycles[k] = []int32{dimension}
		for u != v {
			if rank[u] < rank[v] {
				u, v = v, u
			}
			cycles[up[u].edge] = append(cycles[up[u].edge], dimension)
			u = up[u].other
		}
		dimension++
	}
	for k := range items {
		var all []int32
		for _, e := range items[k].edges {
			all = append(all, cycles[e]...)
		}
		items[k].coordinates = unpaired(all)
	}
	return int(dimension)
}

// unpaired returns the numbers that occur an odd number of times, in the same memory.
func unpaired(numbers []int32) []int32 {
	slices.Sort(numbers)
	odd := numbers[:0]
	for _, number := range numbers {
		if len(odd) > 0 && odd[len(odd)-1] == number {
			odd = odd[:len(odd)-1]
		} else {
			odd = append(odd, number)
		}
	}
	return odd
}

// diverse returns the best circuits that have at least half of their teeth in no better one.
func diverse(circuits []circuit, items []item, most int) []circuit {
	slices.SortStableFunc(circuits, func(a, b circuit) int {
		return cmp.Compare(merit(b.violation, b.teeth), merit(a.violation, a.teeth))
	})
	var chosen []circuit
	used := make([]bool, len(items))
	for _, c := range circuits {
		fresh := 0
		for _, k := range c.items {
			if items[k].tooth != nil && !used[k] {
				fresh++
			}
		}
		if 2*fresh < c.teeth || len(chosen) == most {
			continue
		}
		chosen = append(chosen, c)
		for _, k := range c.items {
			used[k] = true
		}
	}
	return chosen
}

// combOf finds a circuit's handle: the side of its cut that is smaller, or lacks the rest.
func (g *graph) combOf(c circuit, items []item) Comb {
	var comb Comb
	inCut := make([]bool, len(g.edges))
	for _, k := range c.items {
		for _, e := range items[k].edges {
			inCut[e] = !inCut[e]
		}
		if items[k].tooth != nil {
			comb.Teeth = append(comb.Teeth, *items[k].tooth)
		}
	}
	n := len(g.cities)
	last := int32(n - 1)
	seen, side := make([]bool, n), make([]bool, n)
	seen[last] = true
	for stack := []int32{last}; len(stack) > 0; {
		v := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, i := range g.at[v] {
			if !seen[i.other] {
				seen[i.other], side[i.other] = true, side[v] != inCut[i.edge]
				stack = append(stack, i.other)
			}
		}
	}
	comb.Handle = nodesWhere(side, true)
	if 2*len(comb.Handle) > n && !g.isRest(last) {
		comb.Handle = nodesWhere(side, false)
	}
	return comb
}
