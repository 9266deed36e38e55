package oracletest

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/oracle"
)

// samplePoints returns points of the kind that solvers ask about: vertices of the
// bounds and rows within a box around a feasible point, and points on the way there.
func samplePoints(
	ctx context.Context,
	p oracle.Problem,
	feasible [][]float64,
	count int,
	random *rand.Rand,
) ([][]float64, error) {
	n := len(p.Objective)
	relaxed := oracle.Problem{
		Objective: make([]float64, n),
		Lower:     make([]float64, n),
		Upper:     make([]float64, n),
		Rows:      p.Rows,
	}
	var points [][]float64
	for range count {
		anchor := feasible[random.IntN(len(feasible))]
		reach := math.Pow(10, 4*random.Float64()-1)
		for j, x := range anchor {
			lower, upper := p.Bounds(j)
			relaxed.Objective[j] = random.NormFloat64()
			relaxed.Lower[j] = max(lower, x-reach*(1+math.Abs(x)))
			relaxed.Upper[j] = min(upper, x+reach*(1+math.Abs(x)))
		}
		vertex, err := cutting.Solve(ctx, relaxed, cutting.Settings{})
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if vertex.Status != oracle.Optimal {
			return nil, fmt.Errorf("%w: the point %v violates the bounds or rows", oracle.ErrInput, anchor)
		}
		point := slices.Clone(vertex.X)
		if share := 2 * random.Float64(); share < 1 {
			for j := range point {
				point[j] += share * (anchor[j] - point[j])
			}
		}
		points = append(points, point)
	}
	return points, nil
}
