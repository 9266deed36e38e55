package shortest

import (
	"math"
	"slices"
	"sort"

	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/internal/sparse"
)

// mostSpelled limits the hops that a lookup remembers.
const mostSpelled = 1 << 20

// lookup is the hierarchy's [Finder].
type lookup struct {
	*Hierarchy
	source    int32
	ancestors []int32 // of the source, by depth
	slots     []slot  // of a path
	path      []hop   // from one that leads to the source

	// Most paths share their long shortcuts, so each is spelled out once for the present lengths.
	spelledFor int           // the hierarchy's generation
	spellings  [2][]spelling // by way and edge
	hops       []hop

	arrivals []int32 // by node: the place in path of the last hop that led to it, in this path or an earlier
}

// hop is a link of a path.
type hop struct{ arc, to int32 }

// spelling is a range of lookup.hops; it is empty until it is needed.
type spelling struct{ from, to int32 }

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
	// The slots run from the target back to the source.
	l.slots = l.slots[:0]
	l.climb(descending, target, depth)
	summit := len(l.slots)
	l.climb(climbing, l.source, depth)
	slices.Reverse(l.slots[summit:])
	l.unpack()
	for _, s := range slices.Backward(l.path[1:]) {
		dst = append(dst, s.arc)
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

// unpack turns the slots into hops, without the cycles that links of length 0 may make.
func (l *lookup) unpack() {
	if l.spelledFor != l.generation || len(l.hops) > mostSpelled {
		l.spelledFor, l.hops = l.generation, l.hops[:0]
		for way, spellings := range l.spellings {
			l.spellings[way] = sparse.Filled(spellings, len(l.edges), spelling{})
		}
	}
	path, arrivals := l.path[:0], l.arrivals
	path = append(path, hop{to: l.source})
	arrivals[l.source] = 0
	for _, slot := range slices.Backward(l.slots) {
		spelled := l.spell(slot.way, slot.edge)
		for _, s := range l.hops[spelled.from:spelled.to] {
			if place := int(arrivals[s.to]); place < len(path) && path[place].to == s.to {
				path = path[:place+1]
				continue
			}
			arrivals[s.to] = int32(len(path))
			path = append(path, s)
		}
	}
	l.path = path
}

// spell returns the hops of a way along an edge.
func (l *lookup) spell(way, edge int32) spelling {
	spelled := &l.spellings[way][edge]
	if spelled.to > 0 {
		return *spelled
	}
	w := l.weights[way][edge]
	if w.second < 0 {
		link := l.graph.links[w.first]
		spelled.from = int32(len(l.hops))
		l.hops = append(l.hops, hop{link.Arc, link.To})
	} else {
		down := l.spell(descending, w.first)
		up := l.spell(climbing, w.second)
		spelled.from = int32(len(l.hops))
		l.hops = append(l.hops, l.hops[down.from:down.to]...)
		l.hops = append(l.hops, l.hops[up.from:up.to]...)
	}
	spelled.to = int32(len(l.hops))
	return *spelled
}
