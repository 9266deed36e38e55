package tsp_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sepopt/sepopt/problems/tsp"
)

func ExampleSolve() {
	points := [][]float64{{0, 0}, {0, 3}, {-4, 0}, {20, 0}, {20, 3}, {24, 0}}
	instance, err := tsp.FromPoints(points, tsp.Euclidean)
	if err != nil {
		log.Fatal(err)
	}
	result, err := tsp.Solve(context.Background(), instance, tsp.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: no tour is shorter than %.4g\n", result.Status, result.Bound)
	// Output: optimal: no tour is shorter than 58
}

func ExampleShortestTour() {
	points := [][]float64{{0, 0}, {20, 3}, {-4, 0}, {20, 0}, {0, 3}, {24, 0}}
	instance, err := tsp.FromPoints(points, tsp.Euclidean)
	if err != nil {
		log.Fatal(err)
	}
	result, err := tsp.ShortestTour(context.Background(), instance, tsp.TourSettings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Objective, result.Tour)
	// Output: optimal 58 [0 2 4 1 5 3]
}
