package graphs

import (
	"context"
	"slices"

	"github.com/sepopt/sepopt/internal/blossom"
	"github.com/sepopt/sepopt/oracle"
)

// Subtours returns subtour cuts, x(δ(S)) ≥ 2, that a point violates by more than the tolerance. They hold for
// any edges that make a closed walk through all nodes. Edge k is variable k, with its value as its weight, so
// list those at 0 too. It returns none only if there is none. A cut's Tag is its set of nodes, as []int.
func (c *Cuts) Subtours(ctx context.Context, nodes int, edges []Edge, tolerance float64) ([]oracle.Cut, error) {
	sets, err := c.Below(ctx, nodes, edges, 2-tolerance)
	var cuts []oracle.Cut
	for _, set := range sets {
		if err = ctx.Err(); err != nil {
			break
		}
		index := crossing(set, edges)
		cuts = append(cuts, oracle.Cut{Index: index, Coef: slices.Repeat([]float64{1}, len(index)), RHS: 2, Tag: set})
	}
	return cuts, err
}

// crossing returns the places of the edges that have one end in a set.
func crossing(set []int, edges []Edge) (places []int) {
	if len(set) == 0 {
		return nil
	}
	member := make([]bool, slices.Max(set)+1)
	for _, v := range set {
		member[v] = true
	}
	has := func(v int) bool { return uint(v) < uint(len(member)) && member[v] }
	for k, e := range edges {
		if has(e.From) != has(e.To) {
			places = append(places, k)
		}
	}
	return places
}

// Blossom says that the edges that leave a set of nodes, the Handle, are not just an odd set of Teeth. That
// holds for any edges of 0 or 1 of which each node has an even number: tours, routes and cycle covers.
type Blossom struct {
	// Teeth are places among the edges.
	Handle, Teeth []int
	Violation     float64
}

// Cut returns x(δ(Handle) \ Teeth) - x(Teeth) ≥ 1 - |Teeth|, where edge k is variable k.
func (b Blossom) Cut(edges []Edge) oracle.Cut {
	cut := oracle.Cut{Index: crossing(b.Handle, edges), RHS: float64(1 - len(b.Teeth))}
	cut.Coef = slices.Repeat([]float64{1}, len(cut.Index))
	for _, tooth := range b.Teeth {
		if place, found := slices.BinarySearch(cut.Index, tooth); found {
			cut.Coef[place] = -1
		}
	}
	return cut
}

// Blossoms returns blossoms that a point violates by more than the tolerance. A most violated one is among
// them, since its handle is a component or a cut of a Gomory-Hu tree (Letchford, Reinelt and Theis, 2008).
// The weights are the point's values, from 0 to 1: an edge that may be used twice must be two edges.
func (c *Cuts) Blossoms(ctx context.Context, nodes int, edges []Edge, tolerance float64) ([]Blossom, error) {
	const nearlyOne = 1 + 1e-6
	if err := validate(nodes, edges); err != nil {
		return nil, err
	}
	if k := slices.IndexFunc(edges, func(e Edge) bool { return e.Weight > nearlyOne }); k >= 0 {
		return nil, badInput("edge %d has the weight %v, but blossoms are for edges of 0 or 1", k, edges[k].Weight)
	}
	tree, err := c.GomoryHu(ctx, nodes, blossom.Fractional(edges))
	var handles [][]int
	for v, weight := range tree.Weight { // a root's is 0, and its side is its component
		if weight < 1-tolerance {
			handles = append(handles, tree.Side(v))
		}
	}
	var found []Blossom
	for _, b := range blossom.On(nodes, edges, handles, max(tolerance, 0)) {
		found = append(found, b)
	}
	return found, err
}
