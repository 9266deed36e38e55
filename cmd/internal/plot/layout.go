package plot

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// landmarks is the number of vertices from which Layout measures distances.
const landmarks = 24

// Layout places the vertices of a graph so that their distances resemble those
// along its edges, by Brandes and Pich's pivot scaling. It takes linear time.
func Layout(neighbours [][]int) []Point {
	n := len(neighbours)
	points := make([]Point, n)
	if n < 3 {
		return append(points[:0], []Point{{0, 0}, {1, 0}}[:n]...)
	}
	squares := mat.NewDense(min(n, landmarks), n, nil)
	nearest := slices.Repeat([]float64{math.Inf(1)}, n)
	mean := make([]float64, n)
	for k := range min(n, landmarks) {
		row := squares.RawRowView(k)
		for v, hops := range hopsFrom(neighbours, floats.MaxIdx(nearest)) {
			row[v], nearest[v] = hops*hops, min(nearest[v], hops)
		}
		floats.AddConst(-floats.Sum(row)/float64(n), row)
		floats.AddScaled(mean, 1/float64(min(n, landmarks)), row)
	}
	squares.Apply(func(_, v int, x float64) float64 { return x - mean[v] }, squares)
	var svd mat.SVD
	var axes mat.Dense
	if svd.Factorize(squares, mat.SVDThinV) {
		svd.VTo(&axes)
		for v := range points { // a little of the third axis parts vertices that coincide
			points[v] = Point{axes.At(v, 0) + 0.3*axes.At(v, 2), axes.At(v, 1) + 0.2*axes.At(v, 2)}
		}
	}
	return points
}

// hopsFrom puts the vertices out of reach just beyond the others.
func hopsFrom(neighbours [][]int, source int) []float64 {
	hops := slices.Repeat([]float64{-1}, len(neighbours))
	queue := []int{source}
	hops[source] = 0
	for head := 0; head < len(queue); head++ {
		for _, w := range neighbours[queue[head]] {
			if hops[w] < 0 {
				hops[w] = hops[queue[head]] + 1
				queue = append(queue, w)
			}
		}
	}
	for v := range hops {
		if hops[v] < 0 {
			hops[v] = hops[queue[len(queue)-1]] + 1
		}
	}
	return hops
}

// Clip returns the part of a convex polygon where a·x ≥ b.
func Clip(polygon []Point, a Point, b float64) (kept []Point) {
	for k, p := range polygon {
		q := polygon[(k+1)%len(polygon)]
		here, there := a[0]*p[0]+a[1]*p[1]-b, a[0]*q[0]+a[1]*q[1]-b
		if here >= -1e-9 {
			kept = append(kept, p)
		}
		if share := here / (here - there); here*there < 0 {
			kept = append(kept, Point{p[0] + share*(q[0]-p[0]), p[1] + share*(q[1]-p[1])})
		}
	}
	return kept
}
