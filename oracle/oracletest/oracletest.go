package oracletest

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/oracle"
)

// Settings tune a check. The zero value asks about 200 random points.
type Settings struct {
	// Queries are points to ask about, beside the feasible and the random ones.
	Queries [][]float64
	// Trials is the number of random points; 0 means 200.
	Trials int
	Seed   uint64
}

// Check asks the problem's oracle about the feasible points, of which there must
// be at least one, and about random points that satisfy the bounds and rows. It
// returns an error that wraps [oracle.ErrContract] and shows the point if
//
//   - a cut is malformed, is not violated, or removes a feasible point,
//   - the oracle changes its input, or
//   - it answers the same question in two ways.
func Check(ctx context.Context, problem oracle.Problem, feasible [][]float64, settings Settings) error {
	if err := problem.Validate(); err != nil {
		return err
	}
	if problem.Oracle == nil || len(feasible) == 0 {
		return fmt.Errorf("%w: a check needs an oracle and a feasible point", oracle.ErrInput)
	}
	queries := slices.Concat(feasible, settings.Queries)
	for _, x := range queries {
		if len(x) != len(problem.Objective) {
			return fmt.Errorf(
				"%w: the point %v does not have %d coordinates",
				oracle.ErrInput,
				x,
				len(problem.Objective),
			)
		}
	}
	random, err := samplePoints(
		ctx,
		problem,
		feasible,
		cmp.Or(settings.Trials, 200),
		rand.New(rand.NewPCG(settings.Seed, 0)),
	)
	if err != nil {
		return err
	}
	for _, x := range append(queries, random...) {
		if err := checkAt(ctx, problem.Oracle, x, feasible); err != nil {
			return fmt.Errorf("at x = %v: %w", x, err)
		}
	}
	return nil
}

func broken(format string, args ...any) error {
	return fmt.Errorf("%w: %w", oracle.ErrContract, fmt.Errorf(format, args...))
}

func checkAt(ctx context.Context, o oracle.Oracle, x []float64, feasible [][]float64) error {
	var answers [2][]uint64
	for k := range answers {
		input := slices.Clone(x)
		cuts, err := o.Separate(ctx, input)
		if err != nil {
			return err
		}
		if !slices.Equal(input, x) {
			return broken("the oracle changed its input to %v", input)
		}
		for i, c := range cuts {
			if err := checkCut(c, x, feasible); err != nil {
				return broken("cut %d %w", i, err)
			}
			answers[k] = append(answers[k], ask.Fingerprint(c))
		}
	}
	if !slices.Equal(answers[0], answers[1]) {
		return broken("the oracle gave differing answers to one question")
	}
	return nil
}

func checkCut(c oracle.Cut, x []float64, feasible [][]float64) error {
	if err := c.Validate(len(x)); err != nil {
		return err
	}
	for k, point := range feasible {
		if ask.ClearlyViolated(c, point) {
			return fmt.Errorf("%v removes feasible point %d, by %g", c, k, c.Violation(point))
		}
	}
	if c.Violation(x) <= 0 {
		return fmt.Errorf("%v is not violated", c)
	}
	return nil
}
