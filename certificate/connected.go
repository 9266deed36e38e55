package certificate

import (
	"cmp"
	"context"
	"math/big"
)

// wellConnected reports whether every cut weighs at least the given amount. It merges
// vertices in ways that keep a lighter cut, should there be one, until one is left.
func wellConnected(ctx context.Context, n int, links []link, least *big.Int) bool {
	// A scan is dear, and is only made if merging pairs removes less than this share.
	const fewPairs = 8
	for n > 1 && ctx.Err() == nil {
		adjacent := make([][]link, n)
		for _, l := range links {
			adjacent[l.from] = append(adjacent[l.from], l)
			adjacent[l.to] = append(adjacent[l.to], link{l.to, l.from, l.weight})
		}
		groups := newPartition(n)
		pairs, heavy := mergePairs(adjacent, least, groups)
		if !heavy {
			return false
		}
		// What a scan joins, no light cut separates, so the two tests can be combined.
		if fewPairs*pairs < n && !scan(adjacent, least, groups) {
			return false
		}
		n, links = groups.contract(links)
	}
	return n <= 1
}

// mergePairs reports whether the cut around each vertex is heavy enough. It joins disjoint
// pairs in which one vertex has half its weight on the other: moving it to the other's
// side makes no cut heavier (Padberg and Rinaldi).
func mergePairs(adjacent [][]link, least *big.Int, groups partition) (pairs int, heavy bool) {
	paired := make([]bool, len(adjacent))
	degree, twice := new(big.Int), new(big.Int)
	for v, links := range adjacent {
		degree.SetInt64(0)
		for _, l := range links {
			degree.Add(degree, l.weight)
		}
		if degree.Cmp(least) < 0 {
			return 0, false
		}
		for _, l := range links {
			if paired[v] || paired[l.to] {
				continue
			}
			if twice.Lsh(l.weight, 1).Cmp(degree) >= 0 {
				paired[v], paired[l.to] = true, true
				groups.join(v, l.to)
				pairs++
			}
		}
	}
	return pairs, true
}

// scan visits the vertices in maximum-adjacency order. The weight that ties a vertex
// to those visited is a lower bound on every cut between it and the last of them
// (Nagamochi and Ibaraki). It reports whether the graph is connected.
func scan(adjacent [][]link, least *big.Int, groups partition) bool {
	lacking := make([]*big.Int, len(adjacent)) // the least weight, less a vertex's ties
	visited := make([]bool, len(adjacent))
	count := 0
	waiting := queue{{least, 0}}
	for len(waiting) > 0 {
		v := waiting.pop().vertex
		if visited[v] {
			continue
		}
		visited[v] = true
		count++
		for _, l := range adjacent[v] {
			if visited[l.to] {
				continue
			}
			lacking[l.to] = new(big.Int).Sub(cmp.Or(lacking[l.to], least), l.weight)
			waiting.push(lacking[l.to], l.to)
			if lacking[l.to].Sign() <= 0 {
				groups.join(v, l.to)
			}
		}
	}
	return count == len(adjacent)
}

// partition is a union-find structure: each vertex points towards its group's leader.
type partition []int

func newPartition(n int) partition {
	p := make(partition, n)
	for v := range p {
		p[v] = v
	}
	return p
}

func (p partition) leader(v int) int {
	for p[v] != v {
		p[v] = p[p[v]]
		v = p[v]
	}
	return v
}

func (p partition) join(u, v int) { p[p.leader(u)] = p.leader(v) }

// contract returns the graph of the groups, with parallel links summed.
func (p partition) contract(links []link) (groups int, merged []link) {
	number := make([]int, len(p)) // by leader
	for v := range p {
		if p.leader(v) == v {
			number[v] = groups
			groups++
		}
	}
	place := map[[2]int]int{}
	for _, l := range links {
		u, v := number[p.leader(l.from)], number[p.leader(l.to)]
		ends := [2]int{min(u, v), max(u, v)}
		k, known := place[ends]
		switch {
		case known:
			merged[k].weight = new(big.Int).Add(merged[k].weight, l.weight)
		case u != v:
			place[ends] = len(merged)
			merged = append(merged, link{u, v, l.weight})
		}
	}
	return groups, merged
}
