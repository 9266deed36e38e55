package certificate

import (
	"cmp"
	"container/heap"
	"context"
	"math/big"
)

type link struct {
	from, to int
	weight   *big.Int
}

// entry is a vertex in a priority queue.
type entry struct {
	key    *big.Int
	vertex int
}

// queue yields the least key first.
type queue []entry

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].key.Cmp(q[j].key) < 0 }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }

// Push and Pop only complete heap.Interface; push and pop keep the entries typed.
func (q *queue) Push(any) {}
func (q *queue) Pop() any { return nil }

func (q *queue) push(key *big.Int, vertex int) {
	*q = append(*q, entry{key, vertex})
	heap.Fix(q, len(*q)-1)
}

func (q *queue) pop() entry {
	top, last := (*q)[0], len(*q)-1
	if (*q)[0], *q = (*q)[last], (*q)[:last]; last > 0 {
		heap.Fix(q, 0)
	}
	return top
}

// wellConnected reports whether every cut weighs at least the given amount. It
// merges vertices as long as that keeps a lighter cut, should there be one.
func wellConnected(ctx context.Context, n int, links []link, least *big.Int) bool {
	for n > 1 && ctx.Err() == nil {
		adjacent, leader := make([][]link, n), make([]int, n)
		for _, l := range links {
			adjacent[l.from], adjacent[l.to] = append(adjacent[l.from], l), append(adjacent[l.to], link{l.to, l.from, l.weight})
		}
		for v := range leader {
			leader[v] = v
		}
		find := func(v int) int {
			for leader[v] != v {
				leader[v], v = leader[leader[v]], leader[v]
			}
			return v
		}
		join := func(l link) { leader[find(l.from)] = find(l.to) }
		// What a scan joins, no light cut separates, so the two tests can be combined.
		if moved, ok := moveLeaves(adjacent, least, join); !ok || 8*moved < n && !scan(adjacent, least, join) {
			return false
		}

		number, place, merged := map[int]int{}, map[[2]int]int{}, []link(nil)
		for v := range leader {
			if find(v) == v {
				number[v] = len(number)
			}
		}
		for _, l := range links {
			u, v := number[find(l.from)], number[find(l.to)]
			if k, known := place[[2]int{min(u, v), max(u, v)}]; known {
				merged[k].weight = new(big.Int).Add(merged[k].weight, l.weight)
			} else if u != v {
				place[[2]int{min(u, v), max(u, v)}], merged = len(merged), append(merged, link{u, v, l.weight})
			}
		}
		n, links = len(number), merged
	}
	return n <= 1
}

// moveLeaves checks the cut around each vertex. Then it joins disjoint pairs in
// which one vertex has half its weight on the other: moving it to the other's side
// makes no cut heavier (Padberg and Rinaldi).
func moveLeaves(adjacent [][]link, least *big.Int, join func(link)) (moved int, ok bool) {
	used := make([]bool, len(adjacent))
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
			if !used[v] && !used[l.to] && twice.Lsh(l.weight, 1).Cmp(degree) >= 0 {
				used[v], used[l.to], moved = true, true, moved+1
				join(l)
			}
		}
	}
	return moved, true
}

// scan visits the vertices in maximum-adjacency order. The weight that ties a vertex
// to those visited is a lower bound on every cut between it and the last of them
// (Nagamochi and Ibaraki). It reports whether the graph is connected.
func scan(adjacent [][]link, least *big.Int, join func(link)) bool {
	lacking, visited, count := make([]*big.Int, len(adjacent)), make([]bool, len(adjacent)), 0
	for q := (queue{{least, 0}}); len(q) > 0; {
		if v := q.pop().vertex; !visited[v] {
			visited[v], count = true, count+1
			for _, l := range adjacent[v] {
				if !visited[l.to] {
					lacking[l.to] = new(big.Int).Sub(cmp.Or(lacking[l.to], least), l.weight)
					if q.push(lacking[l.to], l.to); lacking[l.to].Sign() <= 0 {
						join(l)
					}
				}
			}
		}
	}
	return count == len(adjacent)
}
