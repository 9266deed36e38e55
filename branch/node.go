package branch

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/oracle"
)

// node is a part of the problem that has yet to be solved.
type node struct {
	bound  float64 // proven
	number int     // in the order of opening
	limits *limits
	// state is its parent's, to which row must be added if it is not nil. It is nil at the root.
	state *cutting.State
	row   *oracle.Row
	// cause is the branch on a variable that made it, if its distance is not 0.
	cause       move
	parentValue float64
	bytes       int64
}

// move is the change of a variable that a branch forces.
type move struct {
	variable, direction int
	distance            float64
}

// The directions of a branch.
const down, up = 0, 1

// limit narrows a variable's bounds.
type limit struct {
	variable     int
	lower, upper float64
}

// limits are those of a node and its ancestors, which its relatives share.
type limits struct {
	list  []limit
	above *limits
}

func (l *limits) with(list ...limit) *limits {
	if len(list) == 0 {
		return l
	}
	return &limits{list, l}
}

func (l *limits) narrow(lower, upper []float64) {
	for ; l != nil; l = l.above {
		for _, b := range l.list {
			lower[b.variable] = max(lower[b.variable], b.lower)
			upper[b.variable] = min(upper[b.variable], b.upper)
		}
	}
}

// queue is a heap of open nodes: the best bound first, and of equals the latest, which goes on with a dive.
type queue []*node

func (q *queue) Len() int      { return len(*q) }
func (q *queue) Swap(i, j int) { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }

func (q *queue) Less(i, j int) bool {
	a, b := (*q)[i], (*q)[j]
	return cmp.Or(cmp.Compare(a.bound, b.bound), b.number-a.number) < 0
}

func (q *queue) Push(item any) {
	n, _ := item.(*node)
	*q = append(*q, n)
}

func (q *queue) Pop() any {
	last := len(*q) - 1
	n := (*q)[last]
	(*q)[last] = nil
	*q = (*q)[:last]
	return n
}

func (q *queue) takeBest() *node {
	n := (*q)[0]
	heap.Pop(q)
	return n
}

func (q *queue) takeOldest() *node {
	oldest := slices.MinFunc(*q, func(a, b *node) int { return a.number - b.number })
	heap.Remove(q, slices.Index(*q, oldest))
	return oldest
}
