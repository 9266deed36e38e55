// Package tours finds short tours: by the greedy method, chained Lin-Kernighan, a genetic algorithm and path relinking.
package tours

// MostWeight is the greatest size of a weight, so that the sums of a move do not overflow.
const MostWeight = 1 << 52

// Graph is a complete undirected graph. Its weights are whole, so that rounding cannot make a search cycle.
type Graph struct {
	Weight func(a, b int32) int64
	// Near has for each city the edges that a move may add.
	Near [][]Neighbour
	// Fixed has for each city the other ends of the edges that a tour must use, or -1. It is nil
	// if there are none. They must be part of some tour.
	Fixed [][2]int32
}

// Neighbour is the other end of an edge, with the edge's weight.
type Neighbour struct {
	City   int32
	Weight int64
}

func (g *Graph) fixed(a, b int32) bool {
	return g.Fixed != nil && (g.Fixed[a][0] == b || g.Fixed[a][1] == b)
}
