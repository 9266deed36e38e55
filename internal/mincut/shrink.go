package mincut

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/sparse"
)

// shortList is the length up to which a merged group is examined again at once.
// A longer list waits for the next pass, or absorbing many small neighbours
// would take quadratic time.
const shortList = 64

func (f *Finder) enqueue(v int32) {
	if !f.queued[v] {
		f.queued[v] = true
		f.queue = append(f.queue, v)
	}
}

// shrink applies Padberg and Rinaldi's tests to the queued groups. An edge as
// heavy as the threshold is in no light cut. And if an edge carries half the
// weight at its end v, then moving v across a cut through it makes that cut no
// heavier; the cut around v itself is reported first.
func (f *Finder) shrink() {
	for head := 0; head < len(f.queue); head++ {
		v := f.queue[head]
		f.queued[v] = false
		if f.leader[v] != v {
			continue
		}
		heaviest, total := f.examine(v)
		safe := heaviest.Value >= f.threshold || 2*heaviest.Value >= total-slack
		if heaviest.Value > 0 && safe {
			f.merge(v, heaviest.Index)
		}
	}
	f.queue = f.queue[:0]
}

// examine reduces a group's list to one entry for each neighbour, and reports
// the group if it is light. It returns the heaviest entry and the cut's weight.
func (f *Finder) examine(v int32) (heaviest sparse.Entry, total float64) {
	entries := f.adjacent.At(v)
	distinct := entries[:0]
	for _, e := range entries {
		if u := f.leader.Find(e.Index); u != v {
			if f.sum[u] == 0 {
				distinct = append(distinct, sparse.Entry{Index: u})
			}
			f.sum[u] += e.Value
		}
	}
	for k := range distinct {
		e := &distinct[k]
		e.Value, f.sum[e.Index] = f.sum[e.Index], 0
		total += e.Value
		if e.Value > heaviest.Value {
			heaviest = *e
		}
	}
	f.adjacent.Truncate(v, len(distinct))
	if total < f.threshold {
		f.report(v, total)
	}
	return heaviest, total
}

// merge joins the groups of two leaders, and returns the new leader.
func (f *Finder) merge(u, v int32) int32 {
	if u == v {
		return u
	}
	if f.adjacent.Count(u) < f.adjacent.Count(v) {
		u, v = v, u
	}
	f.leader[v] = u
	a, b := &f.groups[u], &f.groups[v]
	f.next[a.last], a.last = b.first, b.last
	a.size += b.size
	a.reported = max(a.reported, b.reported)
	a.lightest = min(a.lightest, b.lightest)

	if f.adjacent.Count(u) <= shortList {
		f.dropLoops(u)
	}
	f.moved = append(f.moved[:0], f.adjacent.At(v)...)
	for _, e := range f.moved {
		e.Index = f.leader.Find(e.Index)
		if e.Index != u {
			f.adjacent.Append(u, e)
			if f.adjacent.Count(e.Index) <= shortList {
				f.enqueue(e.Index)
			}
		}
	}
	if f.adjacent.Count(u) <= shortList {
		f.enqueue(u)
	}
	return u
}

// dropLoops removes the entries that stay within a leader's group. On a path, that leaves
// room for what a merger brings.
func (f *Finder) dropLoops(v int32) {
	entries := f.adjacent.At(v)
	kept := entries[:0]
	for _, e := range entries {
		if f.leader.Find(e.Index) != v {
			kept = append(kept, e)
		}
	}
	f.adjacent.Truncate(v, len(kept))
}

func (n *network) dense() bool { return 4*len(n.edges) > len(n.leaders)*len(n.leaders) }

// mergeByAdjacency scans the network's nodes in maximum-adjacency order. The
// weight that joins a node to those scanned is a lower bound on the flow between
// it and the last of them. It reports whether that merged anything.
func (f *Finder) mergeByAdjacency() (merged bool) {
	n := &f.network
	joined := f.sum[:len(n.leaders)] // -Inf once scanned
	defer clear(joined)
	for range joined {
		node := floats.MaxIdx(joined)
		joined[node] = math.Inf(-1)
		for head, weight := range n.flows.Leaving(int32(node)) {
			joined[head] += weight
			if joined[head] >= f.threshold {
				f.merge(f.leader.Find(n.leaders[node]), f.leader.Find(n.leaders[head]))
				merged = true
			}
		}
	}
	return merged
}
