package shortest

import (
	"context"
	"slices"

	"github.com/sepopt/sepopt/internal/ordering"
	"github.com/sepopt/sepopt/internal/sparse"
)

// A customizable contraction hierarchy (Dibbelt, Strasser and Wagner) is Gaussian elimination with min
// and + for + and ·. The vertices are eliminated in an order that does not depend on the lengths, and each
// joins its later neighbours by shortcuts. Those are its ancestors in the elimination tree. Every
// distance is then that of a path which climbs from the source to a common ancestor, and descends to the target.
//
// A vertex's label has its distances to its ancestors, or from them, by their depth. So labels are made,
// and compared, by loops over plain arrays.

// The two ways along an edge. A source's label is for climbing, and a target's for descending.
const (
	climbing = iota
	descending
)

// mostLabelEntries limits the labels to 512 MB.
const mostLabelEntries = 1 << 26

// Hierarchy answers for fixed sources and targets.
type Hierarchy struct {
	graph *Graph
	// vertexOf has by way and node the vertex at which paths start, or end. A node that cannot be passed has two.
	vertexOf [2][]int32
	vertices []vertex            // in the order of elimination
	edges    []edge              // by their lower end, and then their upper
	below    sparse.Lists[int32] // by vertex: the edges of which it is the upper end
	slots    []slot              // by link

	generation int // counts the calls of SetLengths
	// By way and edge: the shortest link along it, the same under the lengths before, and the shortest path.
	direct, former, weights [2][]weight
	outdated                []bool // by vertex: the weights of its edges
	labels                  [2][]float64
	wanted                  [2][]bool // by way and vertex: its label is needed
}

type vertex struct {
	firstEdge, endEdge int32
	parent, depth      int32
	enter, leave       int32 // the range of its subtree, in preorder
	label              [2]int
}

type edge struct{ lower, upper, upperDepth int32 }

// slot is a way along an edge; the edge is -1 for a loop.
type slot struct{ way, edge int32 }

// weight is the length of a way along an edge, with its path. That descends the first edge and climbs the second. If the
// second is -1, it is the link that is named first.
type weight struct {
	length        float64
	first, second int32
}

// NewHierarchy returns nil unless that many operations are enough to set the lengths, or if the context ends.
func NewHierarchy(ctx context.Context, g *Graph, sources, targets []int32, operations int) *Hierarchy {
	h := &Hierarchy{graph: g}
	order := ordering.MinimumDegree(ctx, h.neighbours(h.splitNodes()))
	if ctx.Err() != nil {
		return nil
	}
	h.renumber(order)
	if !h.addShortcuts(h.neighbours(len(order)), &operations) {
		return nil
	}
	h.measureTree()
	for way, ends := range [2][]int32{sources, targets} {
		h.want(way, ends)
		if !h.layOutLabels(way, &operations) {
			return nil
		}
		h.weights[way] = make([]weight, len(h.edges))
		h.direct[way] = make([]weight, len(h.edges))
	}
	h.outdated = slices.Repeat([]bool{true}, len(h.vertices))
	h.findSlots()
	return h
}

// splitNodes numbers the vertices, and counts them.
func (h *Hierarchy) splitNodes() int {
	var next int32
	for _, noThrough := range h.graph.noThrough {
		h.vertexOf[climbing] = append(h.vertexOf[climbing], next)
		if noThrough {
			next++
		}
		h.vertexOf[descending] = append(h.vertexOf[descending], next)
		next++
	}
	return int(next)
}

func (h *Hierarchy) ends(l Link) (from, to int32) {
	return h.vertexOf[climbing][l.From], h.vertexOf[descending][l.To]
}

func (h *Hierarchy) neighbours(vertices int) [][]int32 {
	lists := make([][]int32, vertices)
	for _, l := range h.graph.links {
		if from, to := h.ends(l); l.From != l.To {
			lists[from] = append(lists[from], to)
			lists[to] = append(lists[to], from)
		}
	}
	for v, list := range lists {
		slices.Sort(list)
		lists[v] = slices.Compact(list)
	}
	return lists
}

func (h *Hierarchy) renumber(order []int32) {
	places := make([]int32, len(order))
	for place, v := range order {
		places[v] = int32(place)
	}
	for _, vertexOf := range h.vertexOf {
		for node, v := range vertexOf {
			vertexOf[node] = places[v]
		}
	}
}

// addShortcuts lists the edges, and reports whether their triangles leave any operations.
func (h *Hierarchy) addShortcuts(neighbours [][]int32, operations *int) bool {
	h.vertices = make([]vertex, len(neighbours))
	counts := make([]int32, len(neighbours))
	for v := range int32(len(neighbours)) {
		above := slices.DeleteFunc(neighbours[v], func(w int32) bool { return w <= v })
		slices.Sort(above)
		above, neighbours[v] = slices.Compact(above), nil
		*operations -= len(above) * len(above)
		if *operations < 0 {
			return false
		}
		h.vertices[v] = vertex{firstEdge: int32(len(h.edges)), endEdge: int32(len(h.edges) + len(above)), parent: -1}
		for _, w := range above {
			h.edges = append(h.edges, edge{lower: v, upper: w})
			counts[w]++
		}
		if len(above) > 0 {
			parent := above[0]
			h.vertices[v].parent = parent
			neighbours[parent] = append(neighbours[parent], above[1:]...)
		}
	}
	h.below.Layout(counts, 0)
	for k, e := range h.edges {
		h.below.Put(e.upper, int32(k))
	}
	return true
}

// measureTree sets the depths and the subtrees' ranges.
func (h *Hierarchy) measureTree() {
	sizes := make([]int32, len(h.vertices))
	for v, x := range h.vertices {
		sizes[v]++
		if x.parent >= 0 {
			sizes[x.parent] += sizes[v]
		}
	}
	above := vertex{depth: -1} // the roots
	for v := len(h.vertices) - 1; v >= 0; v-- {
		x, parent := &h.vertices[v], &above
		if x.parent >= 0 {
			parent = &h.vertices[x.parent]
		}
		x.depth, x.enter, x.leave = parent.depth+1, parent.leave, parent.leave+1
		parent.leave += sizes[v]
	}
	for k, e := range h.edges {
		h.edges[k].upperDepth = h.vertices[e.upper].depth
	}
}

// want marks the ancestors of the nodes, and no others.
func (h *Hierarchy) want(way int, nodes []int32) {
	wanted := sparse.Filled(h.wanted[way], len(h.vertices), false)
	for _, node := range nodes {
		for v := h.vertexOf[way][node]; v >= 0 && !wanted[v]; v = h.vertices[v].parent {
			wanted[v] = true
		}
	}
	h.wanted[way] = wanted
}

func (h *Hierarchy) layOutLabels(way int, operations *int) bool {
	const lanes = 8 // entries of a label that cost one operation
	entries := 0
	for v, wanted := range h.wanted[way] {
		if x := &h.vertices[v]; wanted {
			x.label[way] = entries
			entries += int(x.depth) + 1
			*operations -= int(x.endEdge-x.firstEdge) * int(x.depth) / lanes
		}
	}
	if *operations < 0 || 2*entries > mostLabelEntries {
		return false
	}
	h.labels[way] = make([]float64, entries)
	return true
}

func (h *Hierarchy) findSlots() {
	h.slots = make([]slot, len(h.graph.links))
	for k, l := range h.graph.links {
		lower, upper := h.ends(l)
		if lower > upper {
			h.slots[k].way = descending
			lower, upper = upper, lower
		}
		x := h.vertices[lower]
		place := slices.IndexFunc(h.edges[x.firstEdge:x.endEdge], func(e edge) bool { return e.upper == upper })
		h.slots[k].edge = x.firstEdge + int32(place)
		if l.From == l.To {
			h.slots[k].edge = -1
		}
	}
}
