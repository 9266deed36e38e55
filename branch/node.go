package branch

import (
	"cmp"
	"container/heap"
	"math"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/oracle"
)

// node is a part of the problem that has yet to be solved.
type node struct {
	bound         float64 // proven
	number, depth int     // the number is in the order of opening
	decisions     *decisions
	// state is its parent's, to which row must be added if it is not nil. It is nil where there is no parent.
	state *cutting.State
	row   *oracle.Row
	// cause is the branch that made it, if its distance is not 0.
	cause       move
	parentValue float64
	bytes       int64
	// hasRows tells that it or an ancestor has a row.
	hasRows bool
	// trace is nil unless the node is the tree's, and a record is kept.
	trace *trace
}

// move is the change of a variable or a row that a branch forces.
type move struct {
	subject   branched
	direction int
	distance  float64
}

// The directions of a branch.
const down, up = 0, 1

// limit narrows a variable's bounds.
type limit struct {
	variable     int
	lower, upper float64
}

func atMost(variable int, upper float64) limit  { return limit{variable, math.Inf(-1), upper} }
func atLeast(variable int, lower float64) limit { return limit{variable, lower, math.Inf(1)} }

// decisions are those of a node and its ancestors, which its relatives share.
type decisions struct {
	limits []limit
	// At most one of these is set. The original's variable is one of Settings.Originals.
	pair     *Pair
	original *limit
	above    *decisions
}

func (d *decisions) with(limits ...limit) *decisions {
	if len(limits) == 0 {
		return d
	}
	return &decisions{limits: limits, above: d}
}

func (d *decisions) narrow(lower, upper []float64) {
	for ; d != nil; d = d.above {
		for _, b := range d.limits {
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
