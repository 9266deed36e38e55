package shortest

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/internal/sparse"
)

// SetLengths is the graph's, for runs from those sources. They must be among the hierarchy's own.
func (h *Hierarchy) SetLengths(ctx context.Context, byArc []float64, sources []int32, workers int) error {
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
	for way, weights := range h.weights {
		h.weights[way] = sparse.Filled(weights, len(weights), weight{length: math.Inf(1)})
	}
	for k, s := range h.slots {
		length := byArc[h.graph.links[k].Arc]
		if s.edge >= 0 && length < h.weights[s.way][s.edge].length {
			h.weights[s.way][s.edge] = weight{length, int32(k), -1}
		}
	}
}

// weighShortcuts tries for each edge the paths through a vertex below both its ends.
func (h *Hierarchy) weighShortcuts() {
	up, down, edges := h.weights[climbing], h.weights[descending], h.edges
	edgeTo := make([]int32, len(h.vertices)) // from the present vertex, by depth
	for v, x := range h.vertices {
		for e := x.firstEdge; e < x.endEdge; e++ {
			edgeTo[edges[e].upperDepth] = e
		}
		for _, near := range h.below.At(int32(v)) {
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

// lookup is the hierarchy's [Finder].
type lookup struct {
	*Hierarchy
	source    int32
	ancestors []int32 // of the source, by depth
	slots     []slot  // of a path
	links     []int32
	arrivals  []int32 // by node: 1 + the links of the path up to it, or 0
}

// NewFinder returns a finder of paths to the hierarchy's targets.
func (h *Hierarchy) NewFinder() Finder {
	return &lookup{Hierarchy: h, arrivals: make([]int32, len(h.graph.noThrough))}
}

func (l *lookup) Run(source int32, _ []int32) {
	l.source, l.ancestors = source, l.ancestors[:0]
	for v := l.vertexOf[climbing][source]; v >= 0; v = l.vertices[v].parent {
		l.ancestors = append(l.ancestors, v)
	}
	slices.Reverse(l.ancestors)
}

// common returns the labels of the source and a target, as far as they have the same ancestors.
func (l *lookup) common(target int32) (climbs, descents []float64) {
	end := l.vertexOf[descending][target]
	place := l.vertices[end].enter
	count := sort.Search(len(l.ancestors), func(depth int) bool {
		x := &l.vertices[l.ancestors[depth]]
		return place < x.enter || place >= x.leave
	})
	return l.label(climbing, l.vertexOf[climbing][l.source])[:count], l.label(descending, end)[:count]
}

func (l *lookup) Distance(target int32) float64 {
	if target == l.source {
		return 0
	}
	return kernel.MinSum(l.common(target))
}

func (l *lookup) AppendPath(dst []int32, target int32) []int32 {
	climbs, descents := l.common(target)
	distance := kernel.MinSum(climbs, descents)
	if target == l.source || math.IsInf(distance, 1) {
		return dst
	}
	var depth int32 // of the summit
	for climbs[depth]+descents[depth] != distance {
		depth++
	}
	// The slots are a stack, with the path's first on top.
	l.slots = l.slots[:0]
	l.climb(descending, target, depth)
	summit := len(l.slots)
	l.climb(climbing, l.source, depth)
	slices.Reverse(l.slots[summit:])
	l.unpack()
	for _, link := range slices.Backward(l.links) {
		dst = append(dst, l.graph.links[link].Arc)
	}
	return dst
}

// climb appends the edges that gave a node's label its entry for that depth.
func (l *lookup) climb(way int, node, depth int32) {
	weights := l.weights[way]
	for v := l.vertexOf[way][node]; l.vertices[v].depth > depth; {
		distance, k := l.label(way, v)[depth], l.vertices[v].firstEdge
		for weights[k].length > distance || weights[k].length+l.label(way, l.edges[k].upper)[depth] != distance {
			k++
		}
		l.slots = append(l.slots, slot{int32(way), k})
		v = l.edges[k].upper
	}
}

// unpack turns the slots into links, without the cycles that links of length 0 may make.
func (l *lookup) unpack() {
	l.links = l.links[:0]
	l.arrivals[l.source] = 1
	for len(l.slots) > 0 {
		top := l.slots[len(l.slots)-1]
		l.slots = l.slots[:len(l.slots)-1]
		w := &l.weights[top.way][top.edge]
		for ; w.second >= 0; w = &l.weights[descending][w.first] {
			l.slots = append(l.slots, slot{climbing, w.second})
		}
		arrival := &l.arrivals[l.graph.links[w.first].To]
		if *arrival > 0 {
			l.forget(l.links[*arrival-1:])
			l.links = l.links[:*arrival-1]
			continue
		}
		l.links = append(l.links, w.first)
		*arrival = int32(len(l.links)) + 1
	}
	l.forget(l.links)
	l.arrivals[l.source] = 0
}

func (l *lookup) forget(links []int32) {
	for _, link := range links {
		l.arrivals[l.graph.links[link].To] = 0
	}
}
