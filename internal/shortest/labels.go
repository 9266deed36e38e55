package shortest

import (
	"context"
	"math"

	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/internal/sparse"
)

// SetLengths is the graph's, for runs from those sources. They must be among the hierarchy's own.
func (h *Hierarchy) SetLengths(ctx context.Context, byArc []float64, sources []int32, workers int) error {
	h.generation++
	h.weighLinks(byArc)
	h.weighShortcuts()
	h.want(climbing, sources)
	return parallel.For(ctx, workers, len(h.labels), func(_, way int) {
		for v := len(h.vertices) - 1; v >= 0; v-- {
			if h.wanted[way][v] {
				h.makeLabel(way, int32(v))
			}
		}
	})
}

func (h *Hierarchy) weighLinks(byArc []float64) {
	h.direct, h.former = h.former, h.direct
	for way, weights := range h.direct {
		h.direct[way] = sparse.Filled(weights, len(h.edges), weight{length: math.Inf(1)})
	}
	for k, s := range h.slots {
		length := byArc[h.graph.links[k].Arc]
		if s.edge >= 0 && length < h.direct[s.way][s.edge].length {
			h.direct[s.way][s.edge] = weight{length, int32(k), -1}
		}
	}
	for _, s := range h.slots {
		if s.edge >= 0 && h.direct[s.way][s.edge] != h.former[s.way][s.edge] {
			h.outdated[h.edges[s.edge].lower] = true
		}
	}
}

// weighShortcuts weighs anew the edges that a changed length can have reached.
func (h *Hierarchy) weighShortcuts() {
	edgeTo := make([]int32, len(h.vertices))
	var before [2][]weight
	for v, x := range h.vertices {
		if !h.outdated[v] {
			continue
		}
		h.outdated[v] = false
		for way, weights := range h.weights {
			before[way] = append(before[way][:0], weights[x.firstEdge:x.endEdge]...)
			copy(weights[x.firstEdge:x.endEdge], h.direct[way][x.firstEdge:])
		}
		h.weighTriangles(int32(v), edgeTo)
		// An edge is a side of triangles at its own upper end, and at the lower upper ends.
		changed := false
		for e := x.endEdge - 1; e >= x.firstEdge; e-- {
			for way, weights := range h.weights {
				changed = changed || weights[e].length != before[way][e-x.firstEdge].length
			}
			if changed {
				h.outdated[h.edges[e].upper] = true
			}
		}
	}
}

// weighTriangles tries for each edge of a vertex the paths through a lower one. edgeTo is scratch.
func (h *Hierarchy) weighTriangles(v int32, edgeTo []int32) {
	up, down, edges := h.weights[climbing], h.weights[descending], h.edges
	for e := h.vertices[v].firstEdge; e < h.vertices[v].endEdge; e++ {
		edgeTo[edges[e].upperDepth] = e
	}
	for _, near := range h.below.At(v) {
		leaving, returning := down[near].length, up[near].length
		for far, end := near+1, h.vertices[edges[near].lower].endEdge; far < end; far++ {
			direct := edgeTo[edges[far].upperDepth]
			if length := leaving + up[far].length; length < up[direct].length {
				up[direct] = weight{length, near, far}
			}
			if length := down[far].length + returning; length < down[direct].length {
				down[direct] = weight{length, far, near}
			}
		}
	}
}

func (h *Hierarchy) label(way int, v int32) []float64 {
	x := &h.vertices[v]
	return h.labels[way][x.label[way]:][:x.depth+1]
}

// makeLabel takes the edges from the nearest ancestor on. One that is no shorter than a way through those adds nothing.
func (h *Hierarchy) makeLabel(way int, v int32) {
	x, label := &h.vertices[v], h.label(way, v)
	for depth := range label {
		label[depth] = math.Inf(1)
	}
	label[x.depth] = 0
	for k := x.firstEdge; k < x.endEdge; k++ {
		if e, length := h.edges[k], h.weights[way][k].length; length < label[e.upperDepth] {
			kernel.MinPlus(length, h.label(way, e.upper), label)
		}
	}
}
