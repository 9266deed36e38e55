package polytope

import (
	"bufio"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/encoding/dot"
	"gonum.org/v1/gonum/graph/encoding/graph6"
	"gonum.org/v1/gonum/graph/iterator"
	"gonum.org/v1/gonum/graph/simple"
)

// maxGraph6 is the most vertices for graph6, whose size is their number squared.
const maxGraph6 = 10_000

var _ graph.Undirected = (*Graph)(nil)

// Node returns the vertex with that number, or nil.
func (g *Graph) Node(id int64) graph.Node {
	if !g.has(id) {
		return nil
	}
	return simple.Node(id)
}

// Nodes returns all vertices.
func (g *Graph) Nodes() graph.Nodes {
	return iterator.NewImplicitNodes(0, g.Order(), func(id int) graph.Node { return simple.Node(id) })
}

// From returns the neighbours of a vertex.
func (g *Graph) From(id int64) graph.Nodes {
	list := g.neighbours(id)
	return iterator.NewImplicitNodes(0, len(list), func(k int) graph.Node { return simple.Node(list[k]) })
}

// HasEdgeBetween reports whether two vertices are adjacent.
func (g *Graph) HasEdgeBetween(x, y int64) bool {
	_, found := slices.BinarySearch(g.neighbours(x), int32(y))
	return found && g.has(y)
}

// Edge returns the edge from u to v, or nil.
func (g *Graph) Edge(u, v int64) graph.Edge {
	if !g.HasEdgeBetween(u, v) {
		return nil
	}
	return simple.Edge{F: simple.Node(u), T: simple.Node(v)}
}

// EdgeBetween is Edge.
func (g *Graph) EdgeBetween(x, y int64) graph.Edge { return g.Edge(x, y) }

// WriteDOT writes the graph for Graphviz.
func (g *Graph) WriteDOT(w io.Writer) error {
	text, err := dot.Marshal(g, "polytope", "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s\n", text)
	}
	return err
}

// WriteGraph6 writes a graph of at most 10,000 vertices for nauty.
func (g *Graph) WriteGraph6(w io.Writer) error {
	if g.Order() > maxGraph6 {
		return badInput("graph6 is limited to %d vertices; write an edge list", maxGraph6)
	}
	_, err := fmt.Fprintln(w, string(graph6.Encode(g)))
	return err
}

// WriteEdges writes each edge on a line, as two vertex numbers.
func (g *Graph) WriteEdges(w io.Writer) error {
	out := bufio.NewWriter(w)
	for v, list := range g.graph.Lists {
		for _, other := range list {
			if v < int(other) {
				fmt.Fprintln(out, v, other)
			}
		}
	}
	return out.Flush()
}
