package shortest

import (
	"math"
	"slices"
)

// A tree has not paid if the heap gave one node for each nodesPerPop of its own. It then rests for some searches.
const nodesPerPop, restingRuns = 3, 6

// Tree is what a search from one source leaves for the next. The zero value has nothing.
type Tree struct {
	links   []int32 // of its paths, each after the one before it
	resting int
}

// Rerun is Run from the tree of an earlier search from the same source, which it then replaces. It scans the
// tree's nodes once in their order, and needs the heap only where paths have changed.
func (s *Search) Rerun(source int32, targets []int32, tree *Tree) {
	g, nodes := s.graph, s.nodes
	s.start(source)
	for _, via := range tree.links {
		step := g.steps[via]
		if d := nodes[g.links[via].From].distance + step.length; d <= math.MaxFloat64 {
			nodes[step.to] = label{distance: d, via: via, listed: true}
			s.seen = append(s.seen, step.to)
		}
	}
	for _, v := range s.seen {
		nodes[v].listed = false
		s.scan(v)
	}
	radius := s.finish(targets)
	if len(tree.links) > 0 && s.pops*nodesPerPop > len(tree.links) {
		tree.resting = restingRuns
	}
	tree.links = tree.links[:0]
	if tree.resting > 0 {
		tree.resting--
		return
	}
	if len(targets) > 0 {
		var furthest float64
		for _, v := range targets {
			furthest = max(furthest, nodes[v].distance)
		}
		radius = min(radius, furthest)
	}
	tree.links = s.appendTree(tree.links, radius)
}

// appendTree lists the nodes within the radius in the order in which they were seen, but each after its parent.
func (s *Search) appendTree(tree []int32, radius float64) []int32 {
	nodes := s.nodes
	nodes[s.source].listed = true
	for _, v := range s.seen {
		if nodes[v].distance > radius {
			continue
		}
		start := len(tree)
		for ; !nodes[v].listed; v = s.graph.links[nodes[v].via].From {
			nodes[v].listed = true
			tree = append(tree, nodes[v].via)
		}
		slices.Reverse(tree[start:])
	}
	return tree
}
