package ask

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/oracle"
)

const (
	// maxNudges limits the questions about one point whose cuts are all marginal.
	maxNudges = 50
	// nudgeMargin is how far inside a marginal cut the point is moved, relative
	// to its largest coefficient or to its terms, whichever is less.
	nudgeMargin = StepTolerance / 1000
	// horizon is the distance along a ray at which it counts as endless.
	horizon = 1e15
	// probeGrowth is the ratio between the distances at which a ray is probed.
	probeGrowth = 100
)

// ErrMarginal reports an oracle whose cuts neither matter nor stop.
var ErrMarginal = fmt.Errorf("%w: the oracle keeps returning cuts that are not violated, or only by rounding; "+
	"it should ignore violations below %g", oracle.ErrContract, nudgeMargin*10)

// Bounds returns the bounds of a variable.
type Bounds func(variable int) (lower, upper float64)

// Violations returns cuts that x violates clearly or, if there are none, slightly by
// the given test, which may be nil. None means that the oracle accepted x, or a point
// next to it.
//
// An oracle without a tolerance of its own may report a cut that x misses by
// rounding, and so hide one that matters. The point is then nudged inside such
// cuts, and the oracle asked again.
func (a *Asker) Violations(
	ctx context.Context, x []float64, bounds Bounds, slightly func(oracle.Cut, []float64) bool,
) ([]oracle.Cut, error) {
	query := x
	for nudges := range maxNudges {
		cuts, err := a.Separate(ctx, query)
		if len(cuts) == 0 {
			return nil, err
		}
		violated := filter(cuts, x, ClearlyViolated)
		if len(violated) == 0 && slightly != nil {
			violated = filter(cuts, x, slightly)
		}
		if len(violated) > 0 {
			return violated, nil
		}
		if nudges == 0 {
			query = slices.Clone(x)
		}
		for _, c := range cuts {
			nudge(query, c, bounds)
		}
	}
	return nil, ErrMarginal
}

func filter(cuts []oracle.Cut, x []float64, keep func(oracle.Cut, []float64) bool) []oracle.Cut {
	var kept []oracle.Cut
	for _, c := range cuts {
		if keep(c, x) {
			kept = append(kept, c)
		}
	}
	return kept
}

// nudge moves x just inside the cut, along the variables that are free to move.
func nudge(x []float64, c oracle.Cut, bounds Bounds) {
	violation, largest, terms := measure(c, x)
	need := violation + nudgeMargin*min(largest, terms+math.Abs(c.RHS)) + roundingShare*terms
	var norm float64
	for k, j := range c.Index {
		lower, upper := bounds(j)
		mayRise := c.Coef[k] > 0 && x[j] < upper
		mayFall := c.Coef[k] < 0 && x[j] > lower
		if mayRise || mayFall {
			norm += c.Coef[k] * c.Coef[k]
		}
	}
	if need <= 0 || norm == 0 {
		return
	}
	for k, j := range c.Index {
		lower, upper := bounds(j)
		x[j] = max(lower, min(x[j]+need*c.Coef[k]/norm, upper))
	}
}

// RayViolations returns cuts that the half-line from the accepted point x in
// the direction ray leaves. None means that it is feasible.
func (a *Asker) RayViolations(ctx context.Context, x, ray []float64) ([]oracle.Cut, error) {
	if o, able := a.Oracle.(oracle.RayOracle); able {
		cuts, err := a.ask(ctx, len(ray), func() ([]oracle.Cut, error) { return o.SeparateRay(ctx, slices.Clone(ray)) })
		falling := filter(cuts, ray, Falls)
		if len(cuts) > 0 && len(falling) == 0 {
			return nil, fmt.Errorf("%w: the oracle returned no cut that the ray violates", oracle.ErrContract)
		}
		if !errors.Is(err, errors.ErrUnsupported) {
			return falling, err
		}
	}
	probe := make([]float64, len(x))
	for distance := 1.0; distance < horizon*probeGrowth; distance *= probeGrowth {
		for j := range probe {
			probe[j] = x[j] + math.Min(distance, horizon)*ray[j]
		}
		// Far out, rounding alone violates cuts that are parallel to the ray.
		cuts, err := a.Separate(ctx, probe)
		cuts = filter(cuts, ray, Falls)
		if err != nil || len(cuts) > 0 {
			return cuts, err
		}
	}
	return nil, nil
}

// Falls reports whether the cut's left-hand side falls along the ray.
func Falls(c oracle.Cut, ray []float64) bool {
	c.RHS = 0
	return audit.Violated(c, ray)
}
