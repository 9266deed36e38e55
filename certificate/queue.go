package certificate

import (
	"container/heap"
	"math/big"
)

// link is an edge of a graph.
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
	q.Swap(0, last)
	*q = (*q)[:last]
	if last > 0 {
		heap.Fix(q, 0)
	}
	return top
}
