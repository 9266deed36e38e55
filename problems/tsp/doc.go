// Package tsp finds shortest tours, by [ShortestTour]. And [Solve] solves the subtour LP of the
// travelling salesman problem, whose optimum is the Held-Karp bound on the length of a tour:
//
//	minimize   Σ c(e)·x(e)
//	subject to x(δ(v)) = 2  for every city v,
//	           x(δ(S)) ≥ 2  for every proper subset S of the cities,
//	           0 ≤ x ≤ 1.
//
// A directed instance has one unit leaving and one entering each city, and at
// least one leaving each subset.
//
// The subset constraints are separated by minimum cuts, and the edges are priced
// on demand. For cities given by coordinates neither time nor memory is
// quadratic, yet the answer is the optimum over the complete graph.
//
// Cities are numbered from 0.
package tsp
