package combs

import (
	"context"
	"slices"

	"github.com/sepopt/sepopt/graphs"
	"github.com/sepopt/sepopt/internal/blossom"
)

// A blossom is a comb whose teeth are single edges. One with fewer than three is no more than subtour cuts.

// oddComponents returns the violated blossoms whose handles are components of the fractional edges.
func (g *graph) oddComponents() (list []found, err error) {
	var cuts graphs.Cuts
	handles, err := cuts.Components(len(g.cities), blossom.Fractional(g.edges))
	handles = slices.DeleteFunc(handles, func(handle []int) bool { return len(handle) < 3 })
	for _, b := range blossom.On(len(g.cities), g.edges, handles, leastViolation) {
		list = g.withBlossom(list, b)
	}
	return list, err
}

// blossoms separates them exactly.
func (g *graph) blossoms(ctx context.Context) (list []found, err error) {
	var cuts graphs.Cuts
	edges := slices.Clone(g.edges)
	for k := range edges {
		edges[k].Weight = min(edges[k].Weight, 1)
	}
	all, err := cuts.Blossoms(ctx, len(g.cities), edges, leastViolation)
	for _, b := range all {
		list = g.withBlossom(list, b)
	}
	return list, err
}

func (g *graph) withBlossom(list []found, b graphs.Blossom) []found {
	if len(b.Handle) < 3 || len(b.Teeth) < 3 {
		return list
	}
	var c Comb
	for _, v := range b.Handle {
		c.Handle = append(c.Handle, int32(v))
	}
	for _, k := range b.Teeth {
		c.Teeth = append(c.Teeth, Domino{g.cities[g.edges[k].From], g.cities[g.edges[k].To]})
	}
	return append(list, found{c, merit(b.Violation, len(c.Teeth))})
}
