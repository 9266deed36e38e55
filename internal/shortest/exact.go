package shortest

import (
	"cmp"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/exact"
)

// ExactTree is a tree of exactly shortest paths.
type ExactTree struct {
	*Search
	distances exact.Vector
}

// ExactTree finds the shortest paths from a node under integer lengths, to which
// the graph's own should be near. It corrects labels in the order of a search in
// floats, so that one pass mostly suffices.
func (g *Graph) ExactTree(source int32, lengths exact.Vector) ExactTree {
	tree := ExactTree{g.NewSearch(), make(exact.Vector, len(g.noThrough))}
	tree.Run(source, nil)
	queue, queued := tree.seen, make([]bool, len(g.noThrough))
	slices.SortStableFunc(
		queue,
		func(a, b int32) int { return cmp.Compare(tree.nodes[a].distance, tree.nodes[b].distance) },
	)
	for _, v := range queue {
		tree.nodes[v].via, queued[v] = -1, true
	}
	var t exact.Arithmetic
	var through exact.Int
	for ; len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		queued[v] = false
		deadEnd := g.noThrough[v] || tree.nodes[v].via < 0
		if v != source && deadEnd {
			continue
		}
		for k := g.first[v]; k < g.first[v+1]; k++ {
			link := g.links[k]
			through.Set(tree.distances[v])
			t.AddProduct(&through, lengths[link.Arc], exact.NewInt(1))
			next := &tree.nodes[link.To]
			shorter := next.via < 0 || through.Cmp(tree.distances[link.To]) < 0
			if link.To != source && shorter {
				tree.distances[link.To].Set(through)
				next.via = k
				if !queued[link.To] {
					queue = append(queue, link.To)
					queued[link.To] = true
				}
			}
		}
	}
	return tree
}

// Distance returns the distance to a node, and whether there is a path.
func (t ExactTree) Distance(target int32) (exact.Int, bool) {
	return t.distances[target], t.nodes[target].distance <= math.MaxFloat64
}
