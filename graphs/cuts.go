package graphs

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/mincut"
	"github.com/sepopt/sepopt/internal/unionfind"
)

// Cuts finds the components and the light cuts of undirected graphs. An edge of weight 0 counts as absent.
type Cuts struct {
	finder  mincut.Finder
	support []mincut.Edge
	network Network
	sets    unionfind.Sets
}

// Components returns the nodes of each connected component, in order.
func (c *Cuts) Components(nodes int, edges []Edge) ([][]int, error) {
	if err := validate(nodes, edges); err != nil {
		return nil, err
	}
	c.sets.Reset(nodes)
	for _, e := range edges {
		if e.Weight > 0 {
			c.sets.Union(int32(e.From), int32(e.To))
		}
	}
	var components [][]int
	number := make([]int, nodes) // by leader
	for v := range nodes {
		leader := int(c.sets.Find(int32(v)))
		if leader == v {
			number[v] = len(components)
			components = append(components, nil)
		}
		components[number[leader]] = append(components[number[leader]], v)
	}
	return components, nil
}

// Below returns sets of nodes whose cuts weigh less than the threshold: the components, and all
// that it meets while it shrinks the graph to a point. It returns none only if the minimum cut is that
// heavy. A set has at most half of the nodes. The time is nearly linear on an LP's sparse support.
func (c *Cuts) Below(ctx context.Context, nodes int, edges []Edge, threshold float64) ([][]int, error) {
	if err := validate(nodes, edges); err != nil || !(threshold > 0) {
		return nil, err
	}
	c.support = c.support[:0]
	for _, e := range edges {
		if e.Weight > 0 && e.From != e.To {
			c.support = append(
				c.support,
				mincut.Edge{From: int32(e.From), To: int32(e.To), Weight: min(e.Weight, threshold)},
			)
		}
	}
	found, err := c.finder.Below(ctx, nodes, c.support, threshold)
	sets := make([][]int, len(found))
	for k, set := range found {
		sets[k] = ints(set)
	}
	return sets, err
}

// Tree is a Gomory-Hu tree for each component. The lightest edge on its path between two nodes gives a
// minimum cut between them.
type Tree struct {
	// Parent is -1 at a root. Weight is that of the edge to the parent, and of the cut around the node's Side.
	Parent []int
	Weight []float64

	order, start, size []int // a preorder, and each subtree's place in it
}

// Side returns a node and those below it, which the caller must not change.
func (t Tree) Side(node int) []int {
	if uint(node) >= uint(len(t.start)) {
		return nil
	}
	return slices.Clip(t.order[t.start[node]:][:t.size[node]])
}

// GomoryHu returns the tree of all minimum cuts, by Gusfield's method: one maximum flow for each node.
// The weights must be finite.
func (c *Cuts) GomoryHu(ctx context.Context, nodes int, edges []Edge) (Tree, error) {
	components, err := c.Components(nodes, edges)
	if err = cmp.Or(err, c.network.LoadUndirected(nodes, edges)); err != nil {
		return Tree{}, err
	}
	t := Tree{Parent: make([]int, nodes), Weight: make([]float64, nodes)}
	for _, component := range components {
		for _, v := range component {
			t.Parent[v] = component[0]
		}
		t.Parent[component[0]] = -1
		for _, v := range component[1:] {
			if err := c.split(ctx, &t, v); err != nil {
				return Tree{}, err
			}
		}
	}
	t.index()
	return t, nil
}

// split separates a node from its parent, and gives it the parent's neighbours on its side.
func (c *Cuts) split(ctx context.Context, t *Tree, v int) error {
	parent := t.Parent[v]
	weight, err := c.network.MaxFlow(ctx, v, parent, math.Inf(1))
	if err != nil {
		return err
	}
	if math.IsInf(weight, 1) {
		return badInput("the edges between %d and %d weigh infinitely much", v, parent)
	}
	t.Weight[v] = weight
	above := false
	for _, w := range c.network.flows.Side(0)[1:] {
		if t.Parent[w] == parent {
			t.Parent[w] = v
		}
		above = above || int(w) == t.Parent[parent]
	}
	if above {
		t.Parent[v], t.Parent[parent] = t.Parent[parent], v
		t.Weight[v], t.Weight[parent] = t.Weight[parent], weight
	}
	return nil
}

func (t *Tree) index() {
	n := len(t.Parent)
	children := make([][]int, n+1) // the roots first
	for v, parent := range t.Parent {
		children[parent+1] = append(children[parent+1], v)
	}
	t.start, t.size = make([]int, n), make([]int, n)
	for stack := children[0]; len(stack) > 0; {
		v := stack[len(stack)-1]
		stack = append(stack[:len(stack)-1], children[v+1]...)
		t.start[v] = len(t.order)
		t.order = append(t.order, v)
	}
	for _, v := range slices.Backward(t.order) {
		t.size[v]++
		if parent := t.Parent[v]; parent >= 0 {
			t.size[parent] += t.size[v]
		}
	}
}

// Odd returns sets with an odd number of marked nodes whose cuts weigh less than the threshold, by Padberg
// and Rao's method. A lightest one is among them. The marked nodes must be even in number.
func (c *Cuts) Odd(ctx context.Context, edges []Edge, marked []bool, threshold float64) ([][]int, error) {
	t, err := c.GomoryHu(ctx, len(marked), edges)
	if err != nil {
		return nil, err
	}
	var sets [][]int
	odd, total := slices.Clone(marked), false
	for _, v := range slices.Backward(t.order) {
		if odd[v] && t.Weight[v] < threshold {
			sets = append(sets, t.Side(v))
		}
		if parent := t.Parent[v]; parent >= 0 {
			odd[parent] = odd[parent] != odd[v]
		} else {
			total = total != odd[v]
		}
	}
	if total {
		return nil, badInput("an odd number of nodes is marked")
	}
	return sets, nil
}
