package testkit

import (
	"math"
	"slices"
)

// ShortestTour returns the least length of a directed tour by Held and Karp's dynamic program, or +Inf.
func ShortestTour(cities int, weight func(from, to int) float64) float64 {
	last := cities - 1
	// paths[set*last+end] is the shortest path from the last city through a set of the others.
	paths := slices.Repeat([]float64{math.Inf(1)}, last<<last)
	for end := range last {
		paths[last<<end+end] = weight(last, end)
	}
	for k, length := range paths {
		set, end := k/last, k%last
		for next := 0; next < last && !math.IsInf(length, 1); next++ {
			if set>>next&1 == 0 {
				longer := &paths[(set|1<<next)*last+next]
				*longer = min(*longer, length+weight(end, next))
			}
		}
	}
	shortest := math.Inf(1)
	for end, length := range paths[len(paths)-last:] {
		shortest = min(shortest, length+weight(end, last))
	}
	return shortest
}
