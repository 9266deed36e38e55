package ellipsoid

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/oracle"
)

// outsideDistance is the distance from the polytope, in the 1-norm, beyond which
// a point is outside. It leaves room for the tolerance of the polar LP.
const outsideDistance = 3 * ask.StepTolerance

// Separator is the separation oracle of a polytope that is known only through a
// routine that optimizes over it.
//
// A point x is outside just if some inequality w·y ≤ t holds on the polytope and
// fails at x. Those (w, t) form the polytope's polar cone, and the routine
// separates over that: it finds the vertex y that a pair most violates. So one LP,
//
//	maximize w·x - t  over the polar cone with -1 ≤ w ≤ 1,
//
// gives the distance from x in the 1-norm. Its optimum is a cut, and its duals
// are the weights of the vertices whose convex combination is nearest to x.
type Separator struct {
	// Maximize returns a point of the polytope that maximizes direction·y.
	Maximize func(ctx context.Context, direction []float64) ([]float64, error)
	// Method solves the polar LP. Ellipsoid makes the reduction polynomial;
	// the default, Cutting, is far faster.
	Method oracle.Method
}

// Term is one point of a convex combination.
type Term struct {
	Weight float64
	Point  []float64
}

// Separate returns one cut if x is outside the polytope.
func (s Separator) Separate(ctx context.Context, x []float64) ([]oracle.Cut, error) {
	_, cuts, err := s.Decompose(ctx, x)
	return cuts, err
}

// Decompose returns x as a convex combination of at most len(x)+1 of the
// routine's answers or, if x is outside the polytope, one cut.
func (s Separator) Decompose(ctx context.Context, x []float64) ([]Term, []oracle.Cut, error) {
	n := len(x)
	index := make([]int, n+1)
	for j := range index {
		index[j] = j
	}
	polar := oracle.Problem{
		Objective: append(slices.Clone(x), -1), Maximize: true,
		Lower: append(slices.Repeat([]float64{-1}, n), math.Inf(-1)),
		Upper: append(slices.Repeat([]float64{1}, n), math.Inf(1)),
		Oracle: oracle.Func(func(ctx context.Context, pair []float64) ([]oracle.Cut, error) {
			y, support, err := s.support(ctx, pair[:n])
			if err != nil || support-pair[n] <= ask.StepTolerance/10*(1+math.Abs(support)) {
				return nil, err
			}
			return []oracle.Cut{{Index: index, Coef: append(negated(y), 1)}}, nil
		}),
	}
	result, err := s.solvePolar(ctx, polar)
	if err != nil {
		return nil, nil, err
	}

	w := result.X[:n]
	_, support, err := s.support(ctx, w)
	if err != nil {
		return nil, nil, err
	}
	if floats.Dot(w, x)-support > outsideDistance {
		return nil, []oracle.Cut{{Index: index[:n], Coef: negated(w), RHS: -support}}, nil
	}
	var terms []Term
	for _, c := range result.Cuts {
		terms = append(terms, Term{Weight: -c.Dual, Point: negated(c.Coef[:n])})
	}
	return terms, nil, nil
}

func (s Separator) solvePolar(ctx context.Context, polar oracle.Problem) (result oracle.Result, err error) {
	if s.Method == oracle.Ellipsoid {
		result, err = Solve(ctx, polar, Settings{})
	} else {
		result, err = cutting.Solve(ctx, polar, cutting.Settings{})
	}
	if err == nil && result.Status != oracle.Optimal {
		err = cmp.Or(ctx.Err(), fmt.Errorf("%w: the polar LP ended as %v", oracle.ErrNumerical, result.Status))
	}
	return result, err
}

// support returns the routine's answer for a direction, and its value.
func (s Separator) support(ctx context.Context, direction []float64) (y []float64, value float64, err error) {
	if s.Maximize == nil {
		return nil, 0, fmt.Errorf("%w: the separator has no routine", oracle.ErrInput)
	}
	if y, err = s.Maximize(ctx, slices.Clone(direction)); err != nil {
		return nil, 0, err
	}
	if len(y) != len(direction) || floats.HasNaN(y) {
		return nil, 0, fmt.Errorf(
			"%w: the optimizer must return %d numbers, not %.8v",
			oracle.ErrContract,
			len(direction),
			y,
		)
	}
	return y, floats.Dot(direction, y), nil
}

func negated(x []float64) []float64 {
	y := make([]float64, len(x), len(x)+1)
	for j := range x {
		y[j] -= x[j]
	}
	return y
}
