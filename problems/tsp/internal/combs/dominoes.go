package combs

import "math/bits"

// A domino is two disjoint sets of cities, A and B (Letchford, 2000). A tour's crossings of their union and its
// edges from A to B number at least three, and only a domino that a point crosses little more often can be a tooth
// of a violated comb.

// heaviestDomino is the most slack that a tooth may have. A comb is violated if all its slack is below 1.
const heaviestDomino = 0.7

// domino is a tooth that a comb may have.
type domino struct {
	Domino
	// slack is by how much the point crosses it more than three times.
	slack float64
	// between are the edges from A to B.
	between []int32
}

// lightDominoes returns the distinct ones among the neighbours that clustering meets.
func (g *graph) lightDominoes(passes int) []domino {
	var dominoes []domino
	seen := map[uint64]bool{}
	member := make([]bool, len(g.cities))
	c := g.newClustering()
	c.visit = func(a, b *cluster, weight float64) {
		slack := a.cut + b.cut - weight - 3
		if slack > heaviestDomino {
			return
		}
		key := scramble(a.key) + scramble(b.key) + scramble(c.allKeys-a.key-b.key)
		if !seen[key] {
			seen[key] = true
			d := Domino{c.nodesOf(a), c.nodesOf(b)}
			dominoes = append(dominoes, domino{d, max(slack, 0), g.between(d.A, d.B, member)})
		}
	}
	c.run(passes)
	return dominoes
}

// scramble is not additive, so that a sum of its values tells a partition from others.
func scramble(key uint64) uint64 {
	high, low := bits.Mul64(key, key^0x9e3779b97f4a7c15)
	return high ^ low
}

// between returns the edges from one set to another. The members are all false before and after.
func (g *graph) between(a, b []int32, member []bool) (edges []int32) {
	if len(a) < len(b) {
		a, b = b, a
	}
	for _, v := range a {
		member[v] = true
	}
	for _, v := range b {
		for _, i := range g.at[v] {
			if member[i.other] {
				edges = append(edges, i.edge)
			}
		}
	}
	for _, v := range a {
		member[v] = false
	}
	return edges
}
