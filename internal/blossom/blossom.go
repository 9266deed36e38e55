// Package blossom finds the best teeth for the handle of a blossom inequality (Edmonds, 1965).
//
// Take edges of 0 or 1, an even number of them at each node. They cross a set H of nodes, the handle, an even
// number of times, and so they cannot be just an odd set F ⊆ δ(H) of teeth:
//
//	x(δ(H) \ F) + Σ_F (1 - x) ≥ 1.
//
// Each edge adds at least min(x, 1 - x) to that sum, so a violated handle is a light cut under those weights.
// Its best teeth are the edges above 1/2, with the one nearest to 1/2 switched if their number is even
// (Letchford, Reinelt and Theis, 2008).
package blossom

import (
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/sparse"
)

// Edge joins two nodes, and has its value in a point as its weight.
type Edge = struct {
	From, To int
	Weight   float64
}

// Blossom has its teeth as places among the edges.
type Blossom = struct {
	Handle, Teeth []int
	Violation     float64
}

// Fractional returns the edges that are not whole, with the weights min(x, 1 - x).
func Fractional[E ~Edge](edges []E) (fractional []E) {
	const tolerance = 1e-6
	for _, edge := range edges {
		e := Edge(edge)
		if e.Weight = min(e.Weight, 1-e.Weight); e.Weight > tolerance {
			fractional = append(fractional, E(e))
		}
	}
	return fractional
}

// On returns the best blossom on each of the handles, if it is violated by more than least.
func On[E ~Edge](nodes int, edges []E, handles [][]int, least float64) (found []Blossom) {
	degrees := make([]int32, nodes)
	for _, e := range edges {
		degrees[Edge(e).From]++
		degrees[Edge(e).To]++
	}
	var at sparse.Lists[int32]
	at.Layout(degrees, 0)
	for k, e := range edges {
		at.Put(int32(Edge(e).From), int32(k))
		at.Put(int32(Edge(e).To), int32(k))
	}
	handleOf := make([]int, nodes) // the last that a node was in, from 1 on
	var crossing []int
	for h, handle := range handles {
		for _, v := range handle {
			handleOf[v] = h + 1
		}
		crossing = crossing[:0]
		for _, v := range handle {
			for _, k := range at.At(int32(v)) {
				if e := Edge(edges[k]); handleOf[e.From] != handleOf[e.To] {
					crossing = append(crossing, int(k))
				}
			}
		}
		if teeth, violation := bestTeeth(edges, crossing); violation > least {
			found = append(found, Blossom{Handle: handle, Teeth: teeth, Violation: violation})
		}
	}
	return found
}

func bestTeeth[E ~Edge](edges []E, crossing []int) (teeth []int, violation float64) {
	violation = 1
	nearestHalf, extra := -1, math.Inf(1)
	for _, k := range crossing {
		x := Edge(edges[k]).Weight
		violation -= min(x, 1-x)
		if x > 0.5 {
			teeth = append(teeth, k)
		}
		if cost := math.Abs(1 - 2*x); cost < extra {
			nearestHalf, extra = k, cost
		}
	}
	if len(teeth)%2 == 1 {
		return teeth, violation
	}
	if place := slices.Index(teeth, nearestHalf); place >= 0 {
		return slices.Delete(teeth, place, place+1), violation - extra
	}
	return append(teeth, nearestHalf), violation - extra
}
