package skeleton

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/sepopt/sepopt/internal/parallel"
)

// A vertex is closed once no other can be further from it than the best pair so
// far, so only pairs of open vertices can do better. A search from s gives its
// distance e to the furthest open vertex, and closes every v with
// e + dist(s, v) ≤ best, and the orbit of v. Searches run 64 at a time, one to a bit.

const (
	wordSize = 64
	// wordsPerRound does not depend on the workers, so neither does the witness.
	wordsPerRound = 2
	// mostWords caps the words of a round, which double while little gets closed.
	mostWords = 32
)

type diameterSearch struct {
	*Graph
	closed []bool  // by orbit
	upper  []int32 // by vertex: a bound on the distance to any open vertex
}

func (s *diameterSearch) orbit(v int32) int32 {
	if s.Orbit == nil {
		return v
	}
	return s.Orbit[v]
}

// Diameter returns a longest shortest path of a connected graph that is not
// empty. If the context ends, it returns the longest so far with the error.
func (g *Graph) Diameter(ctx context.Context, workers int) ([]int, error) {
	n := len(g.Lists)
	s := &diameterSearch{g, make([]bool, n), slices.Repeat([]int32{math.MaxInt32}, n)}
	farthestPath := func(v int32) []int {
		tree := g.Search([]int32{v}, nil)
		return tree.PathFrom(tree.Farthest)
	}
	best := farthestPath(0)
	s.closed[s.orbit(0)] = true
	waves := make([]wave, workers)
	for words, before := wordsPerRound, math.MaxInt; ; {
		var open []int32
		for v := range int32(n) {
			if s.orbit(v) == v && !s.closed[v] {
				open = append(open, v)
			}
		}
		if len(open) == 0 {
			return best, nil
		}
		if before-len(open) < 4*words*wordSize {
			words = min(2*words, mostWords)
		}
		before = len(open)

		sources := make([]int32, min(len(open), words*wordSize))
		for k := range sources {
			sources[k] = open[k*len(open)/len(sources)]
		}
		reach, err := parallel.Collect(ctx, workers, len(sources), wordSize, func(worker, from, to int) []int32 {
			return waves[worker].run(ctx, s, sources[from:to])
		})
		if err != nil {
			return best, err
		}
		// From the far end of a long path there is often a longer one.
		for from := sources[slices.Index(reach, slices.Max(reach))]; int(slices.Max(reach)) >= len(best); {
			path := farthestPath(from)
			if len(path) <= len(best) {
				break
			}
			best, from = path, int32(path[0])
		}
		s.tighten(sources, reach, int32(len(best)-1))
	}
}

// tighten spreads the bounds from the sources, and closes what they allow.
func (s *diameterSearch) tighten(sources, reach []int32, best int32) {
	var frontier, next []int32
	for level := slices.Min(reach); level <= best; level++ {
		for k, v := range sources {
			if reach[k] == level && level < s.upper[v] {
				s.upper[v] = level
				frontier = append(frontier, v)
			}
		}
		for _, v := range frontier {
			for _, w := range s.Lists[v] {
				if level+1 < s.upper[w] {
					s.upper[w] = level + 1
					next = append(next, w)
				}
			}
		}
		frontier, next = next, frontier[:0]
	}
	for v, bound := range s.upper {
		if bound <= best {
			s.closed[s.orbit(int32(v))] = true
		}
	}
}

// wave is one worker's memory for up to 64 searches at once.
type wave struct {
	marks          []mark
	frontier, next []int32
	fresh          []uint64 // by place in the frontier
}

// mark has a bit for each search.
type mark struct{ seen, arriving uint64 }

// run returns each source's distance to the furthest open vertex.
func (w *wave) run(ctx context.Context, s *diameterSearch, sources []int32) []int32 {
	w.marks = slices.Grow(w.marks[:0], len(s.Lists))[:len(s.Lists)]
	clear(w.marks)
	marks, reach := w.marks, make([]int32, len(sources))
	w.next = append(w.next[:0], sources...)
	for k, v := range sources {
		marks[v].arriving = 1 << k
	}
	for level := int32(0); len(w.next) > 0 && ctx.Err() == nil; level++ {
		w.frontier, w.next, w.fresh = w.next, w.frontier[:0], w.fresh[:0]
		var metOpen uint64
		for _, v := range w.frontier {
			arriving := marks[v].arriving
			marks[v] = mark{seen: marks[v].seen | arriving}
			w.fresh = append(w.fresh, arriving)
			if !s.closed[s.orbit(v)] {
				metOpen |= arriving
			}
		}
		for ; metOpen != 0; metOpen &= metOpen - 1 {
			reach[bits.TrailingZeros64(metOpen)] = level
		}
		for k, v := range w.frontier {
			fresh := w.fresh[k]
			for _, u := range s.Lists[v] {
				if m := &marks[u]; fresh&^m.seen != 0 {
					if m.arriving == 0 {
						w.next = append(w.next, u)
					}
					m.arriving |= fresh &^ m.seen
				}
			}
		}
	}
	return reach
}
