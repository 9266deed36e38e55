// Package mincut finds the cuts of an undirected graph that weigh less than a
// threshold.
//
// It shrinks the graph until every component is one vertex, and reports the
// light vertices that it meets on the way. Two vertices are merged only if that
// keeps some light cut, should there be one that is not yet reported:
//
//   - by Padberg and Rinaldi's tests,
//   - in a dense graph, by Nagamochi and Ibaraki's, or
//   - if a flow of the threshold's size runs between them.
//
// A flow that falls short yields a light cut. Flows run between neighbours and
// are found by a search from both ends, so their cost is mostly local. Where it
// is not, a series of flows takes over.
package mincut

import (
	"context"

	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/internal/unionfind"
)

// slack is the rounding error that sums of weights may carry.
const slack = 1e-12

// Edge joins two vertices with a positive weight.
type Edge struct {
	From, To int32
	Weight   float64
}

// Finder keeps its memory between searches, unless that is huge. The zero value is ready for use.
type Finder struct {
	threshold float64
	scansLeft int
	groups    []group
	leader    unionfind.Sets
	next      []int32       // the members of a group form a list
	adjacent  sparse.Matrix // by leader; may name former leaders, and repeat
	component []int32       // by vertex
	sizes     []int32       // by component
	found     []found

	queue   []int32
	queued  []bool    // by vertex
	sum     []float64 // by leader; zero between uses
	moved   []sparse.Entry
	network network
}

// group is a set of vertices that have been merged. It is kept at its leader.
type group struct {
	first, last, size int32
	// reported is the size of the largest reported set within the group, and
	// lightest the least weight of one.
	reported int32
	lightest float64
}

// found is a reported set: size vertices of the member list, from first on.
type found struct{ first, size int32 }

// Below returns vertex sets whose cuts weigh less than the threshold. It returns
// none only if the minimum cut is that heavy. A set has at most half of the n
// vertices. If the graph is not connected, its components come first.
func (f *Finder) Below(ctx context.Context, n int, edges []Edge, threshold float64) ([][]int32, error) {
	if n > sparse.Huge {
		defer func() { *f = Finder{} }()
	}
	f.threshold, f.scansLeft = threshold, scansPerEdge*len(edges)
	f.findComponents(n, edges)
	f.load(n, edges)
	for reach := firstReach; ; reach = min(reach*reachGrowth, 1<<30) {
		f.shrink()
		f.network.build(f)
		if len(f.network.leaders) == 0 {
			return f.sets(), nil
		}
		if f.network.dense() && f.mergeByAdjacency() {
			continue
		}
		var err error
		if f.scansLeft < 0 {
			err = f.mergeBySeries(ctx)
		} else {
			err = f.mergeByFlows(ctx, reach)
		}
		if err != nil {
			return nil, err
		}
	}
}

func (f *Finder) findComponents(n int, edges []Edge) {
	f.leader.Reset(n)
	for _, e := range edges {
		f.leader.Union(e.From, e.To)
	}
	f.component, f.sizes = sparse.Resize(f.component, n), f.sizes[:0]
	for v := range int32(n) {
		if leader := f.leader.Find(v); leader == v {
			f.component[v] = int32(len(f.sizes))
			f.sizes = append(f.sizes, 0)
		} else {
			f.component[v] = f.component[leader]
		}
		f.sizes[f.component[v]]++
	}
}

func (f *Finder) load(n int, edges []Edge) {
	f.leader.Reset(n)
	degrees := sparse.Filled(f.queue, n, 0)
	for _, e := range edges {
		degrees[e.From]++
		degrees[e.To]++
	}
	f.adjacent.Reset()
	f.adjacent.Reserve(n, 3*len(edges)) // a third of that is for the lists that mergers move
	f.adjacent.Layout(degrees, 0)
	for _, e := range edges {
		f.adjacent.Put(e.From, sparse.Entry{Index: e.To, Value: e.Weight})
		f.adjacent.Put(e.To, sparse.Entry{Index: e.From, Value: e.Weight})
	}
	f.groups = sparse.Resize(f.groups, n)
	f.queued = sparse.Filled(f.queued, n, false)
	f.queue, f.found = degrees[:0], f.found[:0]
	for v := range int32(n) {
		f.groups[v] = group{first: v, last: v, size: 1, lightest: f.threshold}
		f.enqueue(v)
	}
	f.next = sparse.Filled(f.next, n, -1)
	f.sum = sparse.Filled(f.sum, n, 0)
}

// report records a group whose cut is light, unless it merely extends a set that
// was at least as light: long chains of those would have quadratic size.
func (f *Finder) report(v int32, weight float64) {
	g := &f.groups[v]
	if g.size == f.sizes[f.component[v]] || g.size == g.reported {
		return
	}
	if weight < g.lightest-slack || g.size >= 2*g.reported {
		f.found = append(f.found, found{g.first, g.size})
		g.reported, g.lightest = g.size, min(weight, g.lightest)
	}
}

// sets spells out the components and the reported sets. Of the two sides that a
// cut has within its component it takes the smaller.
func (f *Finder) sets() [][]int32 {
	n := len(f.groups)
	order, place := make([]int32, 0, n), f.queue[:n]
	members := make([][]int32, len(f.sizes))
	for v := range int32(n) {
		if f.leader[v] == v {
			start := len(order)
			for u := f.groups[v].first; u >= 0; u = f.next[u] {
				place[u] = int32(len(order) - start)
				order = append(order, u)
			}
			members[f.component[v]] = order[start:len(order):len(order)]
		}
	}
	var sets [][]int32
	for _, component := range members {
		if 2*len(component) <= n {
			sets = append(sets, component)
		}
	}
	for _, s := range f.found {
		all := members[f.component[s.first]]
		from, to := place[s.first], place[s.first]+s.size
		if 2*int(s.size) <= len(all) {
			sets = append(sets, all[from:to:to])
		} else {
			sets = append(sets, append(all[:from:from], all[to:]...))
		}
	}
	return sets
}
