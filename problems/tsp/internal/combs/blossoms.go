package combs

import (
	"context"
	"math"
	"slices"

	"github.com/sepopt/sepopt/graphs"
)

// fractional returns the edges with the weights min(x, 1 - x). A blossom with the odd set F ⊆ δ(H) of teeth is violated by 1 - x(δ(H) \ F) - Σ_F (1 - x). So its handle
// H is a light cut among them.
func (g *graph) fractional() []graphs.Edge {
	var edges []graphs.Edge
	for _, e := range g.edges {
		if e.Weight < 1-tolerance {
			edges = append(edges, graphs.Edge{From: e.From, To: e.To, Weight: min(e.Weight, 1-e.Weight)})
		}
	}
	return edges
}

// oddComponents returns the violated blossoms whose handles are components of the fractional edges.
func (g *graph) oddComponents() ([]found, error) {
	var cuts graphs.Cuts
	components, err := cuts.Components(len(g.cities), g.fractional())
	return g.blossomsOn(components), err
}

// blossoms separates them exactly: a most violated one has a cut of the Gomory-Hu tree, or a component,
// as its handle (Letchford, Reinelt and Theis). It leaves the components to oddComponents.
func (g *graph) blossoms(ctx context.Context) ([]found, error) {
	var cuts graphs.Cuts
	tree, err := cuts.GomoryHu(ctx, len(g.cities), g.fractional())
	var handles [][]int
	for v, weight := range tree.Weight {
		if tree.Parent[v] >= 0 && weight < 1-leastViolation {
			handles = append(handles, tree.Side(v))
		}
	}
	return g.blossomsOn(handles), err
}

func (g *graph) blossomsOn(handles [][]int) []found {
	var list []found
	member := make([]bool, len(g.cities))
	for _, handle := range handles {
		if len(handle) < 3 {
			continue
		}
		if c, violation := g.blossomOn(handle, member); violation > leastViolation && len(c.Teeth) >= 3 {
			list = append(list, found{c, merit(violation, len(c.Teeth))})
		}
	}
	return list
}

// blossomOn returns the most violated blossom with a handle. The members are all false before and after.
func (g *graph) blossomOn(handle []int, member []bool) (c Comb, violation float64) {
	violation = 1
	for _, v := range handle {
		member[v] = true
		c.Handle = append(c.Handle, int32(v))
	}
	var teeth []int32
	nearestHalf, extra := int32(-1), math.Inf(1)
	for _, v := range handle {
		for _, i := range g.at[v] {
			if member[i.other] {
				continue
			}
			violation -= min(i.weight, 1-i.weight)
			if i.weight > 0.5 {
				teeth = append(teeth, i.edge)
			}
			if cost := math.Abs(1 - 2*i.weight); cost < extra {
				nearestHalf, extra = i.edge, cost
			}
		}
	}
	for _, v := range handle {
		member[v] = false
	}
	if len(teeth)%2 == 0 {
		violation -= extra
		if place := slices.Index(teeth, nearestHalf); place >= 0 {
			teeth = slices.Delete(teeth, place, place+1)
		} else {
			teeth = append(teeth, nearestHalf)
		}
	}
	if violation <= 0 {
		return Comb{}, violation
	}
	for _, k := range teeth {
		c.Teeth = append(c.Teeth, Domino{g.cities[g.edges[k].From], g.cities[g.edges[k].To]})
	}
	return c, violation
}
