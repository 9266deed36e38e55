package graphs

import (
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/shortest"
)

// Paths finds shortest paths by Dijkstra's algorithm.
type Paths struct {
	nodes  int
	search *shortest.Search
}

// Load makes the graph that of the directed arcs, whose weights are lengths.
func (p *Paths) Load(nodes int, arcs []Edge) error {
	if err := validate(nodes, arcs); err != nil {
		return err
	}
	links, lengths := make([]shortest.Link, len(arcs)), make([]float64, len(arcs))
	for k, a := range arcs {
		links[k] = shortest.Link{From: int32(a.From), To: int32(a.To), Arc: int32(k)}
		lengths[k] = math.Abs(a.Weight) // never -0
	}
	graph := shortest.NewGraph(make([]bool, nodes), links)
	graph.SetLengths(lengths)
	p.nodes, p.search = nodes, graph.NewSearch()
	return nil
}

// Search finds the paths from the source to the targets, or to all nodes if none is given. Its time
// is O(m·log n) in the part of the graph that is nearer than the furthest target.
func (p *Paths) Search(source int, targets ...int) error {
	ends := make([]int32, 0, len(targets)+1)
	for _, v := range append([]int{source}, targets...) {
		if uint(v) >= uint(p.nodes) {
			return badInput("there is no node %d among %d", v, p.nodes)
		}
		ends = append(ends, int32(v))
	}
	p.search.Run(ends[0], ends[1:])
	return nil
}

// Distance returns the last search's distance to a target, or +Inf if there is no path.
func (p *Paths) Distance(target int) float64 {
	if uint(target) >= uint(p.nodes) {
		return math.Inf(1)
	}
	return p.search.Distance(int32(target))
}

// Path returns the arcs of the last search's path to a target, in order.
func (p *Paths) Path(target int) []int {
	if math.IsInf(p.Distance(target), 1) {
		return nil
	}
	arcs := ints(p.search.AppendPath(nil, int32(target)))
	slices.Reverse(arcs)
	return arcs
}
