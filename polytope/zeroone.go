package polytope

import (
	"context"
	"slices"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/formats/polyfile"
)

func isZeroOne(point exact.Vector) bool {
	one := exact.NewInt(1)
	return point[0].Cmp(one) == 0 &&
		!slices.ContainsFunc(point, func(x exact.Int) bool { return x.Sign() != 0 && x.Cmp(one) != 0 })
}

func allZeroOne(points []exact.Vector) bool {
	return !slices.ContainsFunc(points, func(p exact.Vector) bool { return !isZeroOne(p) })
}

// IsZeroOne reports whether the graph is that of a polytope, not empty, whose
// vertices have only the coordinates 0 and 1.
func (g *Graph) IsZeroOne() bool {
	unbounded := g.polyhedron != nil && !g.polyhedron.counts.Bounded()
	if g.Order() == 0 || unbounded {
		return false
	}
	const glanced = 20 // vertices, which mostly settle it before all are computed
	for v := 0; v < g.Order(); v += 1 + g.Order()/glanced {
		if !isZeroOne(g.point(v)) {
			return false
		}
	}
	points, err := g.allPoints(context.Background())
	return err == nil && allZeroOne(points)
}

// projected returns the vertices of a 0/1-polytope in the first coordinates that
// determine the others, and those coordinates.
func (g *Graph) projected(ctx context.Context) ([]exact.Vector, []int, error) {
	if !g.IsZeroOne() {
		return nil, nil, badInput("the polyhedron is no 0/1-polytope")
	}
	points, err := g.allPoints(ctx)
	if err != nil {
		return nil, nil, err
	}
	columns := make([]exact.Vector, g.width)
	for _, point := range pick(points, exact.Independent(points)) {
		for j, x := range point {
			columns[j] = append(columns[j], x)
		}
	}
	kept := exact.Independent(columns)
	images := make([]exact.Vector, len(points))
	for v, point := range points {
		images[v] = pick(point, kept)
	}
	for k := range kept {
		kept[k]--
	}
	return images, kept[1:], nil
}

// Project returns a full-dimensional 0/1-polytope with the same graph and the
// same order of vertices, and the coordinates, from 0, that it keeps.
func (g *Graph) Project(ctx context.Context) (projection *Representation, kept []int, err error) {
	points, kept, err := g.projected(ctx)
	if err != nil {
		return nil, nil, err
	}
	return &Representation{polyfile.Data{Generators: true, Width: len(kept) + 1, Rows: points}}, kept, nil
}

// NaddefPath returns a path between two vertices of a 0/1-polytope with at most as
// many edges as the polytope has dimensions.
//
// In the projection, the vertices that agree with both ends wherever those agree
// form a face. Any neighbour in it agrees with the goal in one more coordinate.
func (g *Graph) NaddefPath(ctx context.Context, from, to int) ([]int, error) {
	if !g.has(int64(from)) || !g.has(int64(to)) {
		return nil, badInput("the vertices are numbered from 0 to %d", g.Order()-1)
	}
	points, _, err := g.projected(ctx)
	if err != nil {
		return nil, err
	}
	path := []int{from}
	for v := from; v != to; path = append(path, v) {
		here, list := points[v], g.graph.Lists[v]
		v = int(list[slices.IndexFunc(list, func(w int32) bool {
			for j, goal := range points[to] {
				if here[j].Sign() == goal.Sign() && points[w][j].Sign() != goal.Sign() {
					return false
				}
			}
			return true
		})])
	}
	return path, nil
}
