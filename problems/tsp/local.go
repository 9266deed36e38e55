package tsp

import (
	"context"
	"math"
	"slices"

	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/tsp/internal/combs"
)

// Local cuts raise a bound where combs have stalled, but are dear. They pay at the root of a large tree, where all nodes
// inherit the gain. So they are sought only at a root that has proved hard, and a round earns its chunks by its pivots.
// A branch gains a share of an edge's length, so the tree is large only if the gap is then over a tour's mean edge.
// They come after the edges have been listed, and so are never priced.
const (
	// A root is hard after hardPivots. Easier ones have trees that take less time than local cuts would.
	hardPivots = 30_000
	// A pivot's time grows with the cities. Among citiesPerPivotChunk it is about that of a chunk.
	citiesPerPivotChunk = 6000
	// A round has at most a chunk for each citiesPerChunk.
	citiesPerChunk = 3
)

// local tags a local cut.
type local struct {
	combs.Local
	shifting
}

// earnedChunks returns those for a round at the root, which has reached that bound by that many more pivots.
func (c *callbacks) earnedChunks(bound float64, pivots int) int {
	if !c.listed {
		return 0
	}
	meanEdge := math.Abs(c.length) / float64(c.model.cities)
	if c.stalled && c.rootPivots >= hardPivots && c.length-bound > meanEdge {
		c.seeksLocalCuts = true
	}
	if !c.seeksLocalCuts {
		return c.leastChunks
	}
	return min(pivots*c.model.cities/citiesPerPivotChunk, c.model.cities/citiesPerChunk)
}

// findLocalCuts returns those that x violates, from up to that many chunks.
func (m *model) findLocalCuts(ctx context.Context, x []float64, chunks, workers int) ([]oracle.Cut, error) {
	found, err := combs.LocalCuts(ctx, m.cities, m.supportOf(x), chunks, workers)
	if err != nil || len(found) == 0 {
		return nil, err
	}
	w := m.newCombWriter()
	cuts := make([]oracle.Cut, len(found))
	for k, l := range found {
		cuts[k] = w.writeLocal(l)
	}
	return cuts, nil
}

func (w *combWriter) writeLocal(l combs.Local) oracle.Cut {
	partOf := slices.Repeat([]uint8{uint8(len(l.Parts))}, w.cities)
	for part, cities := range l.Parts {
		for _, city := range cities {
			partOf[city] = uint8(part)
		}
	}
	w.touched = w.touched[:0]
	for _, city := range slices.Concat(l.Parts...) {
		for _, i := range w.incident.At(city) {
			if distance := l.Distances[partOf[city]][partOf[i.other]]; distance > 0 {
				w.coef[i.variable], w.touched = distance, append(w.touched, i.variable)
			}
		}
	}
	cut, shifts := w.takeCut(float64(l.RHS))
	cut.Tag = &local{l, shifts}
	return cut
}
