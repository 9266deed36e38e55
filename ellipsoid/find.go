package ellipsoid

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sepopt/sepopt/oracle"
)

// Finding is the outcome of Find.
type Finding struct {
	// Status is Optimal if X is a point of the set, Infeasible if no ball of the
	// inner radius fits, and Limit if the search was stopped.
	Status oracle.Status
	X      []float64
	// StepBound is 2(n+1)·ln(V/v), rounded up, for the volumes V and v of the two
	// balls. Stats.Iterations never passes it.
	StepBound int
	Stats     oracle.Stats
}

// Find returns a point that the oracle accepts, or concludes that the part of
// its set within the outer radius of the centre holds no ball of the inner
// radius. Of the settings it uses CentralCuts, MaxIterations, Threads and Step.
func Find(
	ctx context.Context, o oracle.Oracle, centre []float64, outer, inner float64, settings Settings,
) (Finding, error) {
	if err := validateBalls(centre, outer, inner); err != nil {
		return Finding{}, err
	}
	n := len(centre)
	d := float64(n)
	found := Finding{StepBound: int(2*(d+1)*d*(math.Log(outer)-math.Log(inner))) + 1}
	s := &search{set: newFeasibleSet(n, o, &found.Stats), settings: settings, stats: &found.Stats, smallest: inner}
	ball := mat.NewDiagDense(n, slices.Repeat([]float64{outer}, n))
	s.restart(newShape(centre, ball, d*math.Log(outer)))
	if settings.Step != nil {
		s.observe = func(cut oracle.Cut) { settings.Step(s.describe(cut, math.NaN(), math.NaN())) }
	}

	end, err := s.run(ctx, nil)
	switch {
	case end == inside:
		found.Status, found.X = oracle.Optimal, s.set.point
	case end == empty:
		found.Status = oracle.Infeasible
	case end == collapsed:
		err = fmt.Errorf("%w: the ellipsoid became too thin for floating point; raise the inner radius",
			oracle.ErrNumerical)
	case ctx.Err() != nil:
		err = nil
	}
	return found, err
}

func validateBalls(centre []float64, outer, inner float64) error {
	finite := oracle.Problem{Objective: centre}.Validate() == nil
	fits := len(centre) > 0 && len(centre) <= maxVariables
	if !finite || !fits {
		return fmt.Errorf("%w: the centre must have 1 to %d finite coordinates", oracle.ErrInput, maxVariables)
	}
	nested := 0 < inner && inner <= outer
	if !nested || math.IsInf(outer, 1) {
		return fmt.Errorf("%w: want 0 < inner radius ≤ outer radius, not %v and %v", oracle.ErrInput, inner, outer)
	}
	return nil
}
