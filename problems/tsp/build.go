package tsp

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/mat"

	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/internal/formats/tsplib"
	"github.com/sepopt/sepopt/internal/kdtree"
	"github.com/sepopt/sepopt/oracle"
)

// Metric is a distance between points.
type Metric int

// The metrics. Those named as in TSPLIB are rounded to integers as it specifies.
const (
	// Euclidean is the straight-line distance, not rounded.
	Euclidean Metric = iota
	// GreatCircle is the distance in kilometres, not rounded, between points
	// given as latitude and longitude in degrees.
	GreatCircle
	// EUC is Euclidean, rounded to the nearest integer.
	EUC
	// CEIL is Euclidean, rounded up.
	CEIL
	// MAN is the sum of the differences in each coordinate.
	MAN
	// MAX is the largest of those differences.
	MAX
	// ATT is Euclidean over √10, rounded up.
	ATT
	// GEO is in kilometres, between latitudes and longitudes written as degrees.minutes.
	GEO
	// GEOM is in metres, between latitudes and longitudes in decimal degrees.
	GEOM
)

func badInput(format string, args ...any) error {
	return fmt.Errorf("%w: %w", oracle.ErrInput, fmt.Errorf(format, args...))
}

// FromPoints returns the instance on points with two or three coordinates each.
func FromPoints(points [][]float64, metric Metric) (*Instance, error) {
	if err := checkSize(len(points), false); err != nil {
		return nil, badInput("%w", err)
	}
	if metric < Euclidean || metric > GEOM {
		return nil, badInput("unknown metric %d", metric)
	}
	data := tsplib.Instance{
		Cities: len(points),
		Metric: tsplib.Metric(metric),
		Points: make([]kdtree.Point, len(points)),
	}
	axes := 2
	if len(points[0]) == 3 && !data.Metric.Spherical() {
		axes = 3
	}
	for i, p := range points {
		if len(p) != axes {
			return nil, badInput("point %d has %d coordinates, not %d", i, len(p), axes)
		}
		if slices.ContainsFunc(p, func(x float64) bool { return !(math.Abs(x) <= textfile.MaxMagnitude) }) {
			return nil, badInput("point %d is %v", i, p)
		}
		copy(data.Points[i][:], p)
		if !data.Metric.Admits(data.Points[i]) {
			return nil, badInput("point %d is %v, which is no latitude and longitude", i, p)
		}
	}
	return &Instance{data: data, weight: data.Distance}, nil
}

// FromFunc returns the instance whose edges have the given weights; +Inf marks a
// missing edge. Unless the instance is directed, weight is called only with
// from < to. It is called about n² times for each pricing pass, from several
// goroutines at once.
func FromFunc(cities int, directed bool, weight func(from, to int) float64) (*Instance, error) {
	if err := checkSize(cities, directed); err != nil {
		return nil, badInput("%w", err)
	}
	if weight == nil {
		return nil, badInput("the weight function is nil")
	}
	in := &Instance{data: tsplib.Instance{Cities: cities, Directed: directed}, weight: weight}
	if !directed {
		in.weight = func(i, j int) float64 { return weight(min(i, j), max(i, j)) }
	}
	for i := range cities {
		for j := range cities {
			backwards := j < i && directed
			if j > i || backwards {
				if err := checkWeight(i, j, weight(i, j)); err != nil {
					return nil, err
				}
			}
		}
	}
	return in, nil
}

func checkWeight(from, to int, weight float64) error {
	if math.Abs(weight) <= textfile.MaxMagnitude || math.IsInf(weight, 1) {
		return nil
	}
	return badInput("the edge from %d to %d has the weight %v", from, to, weight)
}

// FromMatrix returns the instance with a copy of the given weights; +Inf marks a
// missing edge, and the diagonal is ignored. It is directed unless the matrix is
// symmetric.
func FromMatrix(weights mat.Matrix) (*Instance, error) {
	n, columns := weights.Dims()
	if n != columns {
		return nil, badInput("the matrix is %d×%d, not square", n, columns)
	}
	values, directed := make([]float64, n*n), false
	for i := range n {
		for j := range n {
			values[i*n+j] = weights.At(i, j)
			if j < i && values[i*n+j] != values[j*n+i] {
				directed = true
			}
		}
	}
	in, err := FromFunc(n, directed, func(i, j int) float64 { return values[i*n+j] })
	if err == nil {
		in.data.Matrix = values
	}
	return in, err
}

// FromGraph returns the instance on a gonum graph, whose nodes become the cities
// in the order of their IDs, and are named by them. It is directed if the graph
// is a [graph.Directed].
func FromGraph(g graph.Weighted) (*Instance, error) {
	var ids []int64
	for nodes := g.Nodes(); nodes.Next(); {
		ids = append(ids, nodes.Node().ID())
	}
	slices.Sort(ids)
	arcs := make([][]arc, len(ids))
	names := make([]string, len(ids))
	for city, id := range ids {
		names[city] = strconv.FormatInt(id, 10)
		for heads := g.From(id); heads.Next(); {
			head := heads.Node().ID()
			to, _ := slices.BinarySearch(ids, head)
			weight, _ := g.Weight(id, head)
			arcs[city] = append(arcs[city], arc{To: int32(to), Weight: weight})
		}
	}
	_, directed := g.(graph.Directed)
	in, err := fromArcs(arcs, func(*Instance) bool { return directed })
	if err == nil {
		in.data.Names = names
	}
	return in, err
}

// FromIterator returns the instance on a graph with the Iterator methods of
// github.com/yourbasic/graph. It is directed unless every edge has a reverse of
// the same cost. Of parallel edges the cheapest counts.
func FromIterator(g oracle.Iterator) (*Instance, error) {
	n := g.Order()
	if err := checkSize(n, true); err != nil {
		return nil, badInput("%w", err)
	}
	arcs := make([][]arc, n)
	for v := range n {
		var err error
		g.Visit(v, func(w int, cost int64) bool {
			if w < 0 || w >= n {
				err = badInput("vertex %d has the neighbour %d, outside [0, %d)", v, w, n)
			}
			arcs[v] = append(arcs[v], arc{To: int32(w), Weight: float64(cost)})
			return err != nil
		})
		if err != nil {
			return nil, err
		}
	}
	return fromArcs(arcs, (*Instance).asymmetric)
}

func fromArcs(arcs [][]arc, directed func(*Instance) bool) (*Instance, error) {
	for from, list := range arcs {
		for _, a := range list {
			if err := checkWeight(from, int(a.To), a.Weight); err != nil && int(a.To) != from {
				return nil, err
			}
		}
	}
	in := &Instance{data: tsplib.Instance{Cities: len(arcs), Arcs: arcs}}
	in.data.SortArcs()
	in.weight = in.data.Distance
	in.data.Directed = directed(in)
	if err := checkSize(len(arcs), in.Directed()); err != nil {
		return nil, badInput("%w", err)
	}
	return in, nil
}

func (in *Instance) asymmetric() bool { return in.data.Asymmetric() }
