package inspect

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sepopt/sepopt/oracle"
)

const (
	// maxNudges limits the questions about one point whose cuts are all marginal.
	maxNudges = 50
	// nudgeMargin is how far inside a marginal cut the point is moved, relative
	// to its largest coefficient.
	nudgeMargin = FeasibilityTolerance / 1000
	// horizon is the distance along a ray at which it counts as endless.
	horizon = 1e15
	// probeGrowth is the ratio between the distances at which a ray is probed.
	probeGrowth = 100
	// rayTolerance is the slope along a ray, relative to the terms, that is noise.
	rayTolerance = 1e-9
)

// ErrMarginal reports an oracle whose cuts neither matter nor stop.
var ErrMarginal = fmt.Errorf("%w: the oracle keeps returning cuts that are not violated, or only by rounding; "+
	"it should ignore violations below %g", oracle.ErrContract, nudgeMargin*10)

// Bounds returns the bounds of a variable.
type Bounds func(variable int) (lower, upper float64)

// Violations returns cuts that x violates by more than the tolerance. None means
// that the oracle accepted x, or a point next to it.
//
// An oracle without a tolerance of its own may report a cut that x misses by
// rounding, and so hide one that matters. The point is then nudged inside such
// cuts, and the oracle asked again.
func (a *Asker) Violations(ctx context.Context, x []float64, bounds Bounds) ([]oracle.Cut, error) {
	query := x
	for nudges := range maxNudges {
		cuts, err := a.Separate(ctx, query)
		if len(cuts) == 0 {
			return nil, err
		}
		if violated := filter(cuts, func(c oracle.Cut) bool { return Violated(c, x) }); len(violated) > 0 {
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

func filter(cuts []oracle.Cut, keep func(oracle.Cut) bool) []oracle.Cut {
	var kept []oracle.Cut
	for _, c := range cuts {
		if keep(c) {
			kept = append(kept, c)
		}
	}
	return kept
}

// nudge moves x just inside the cut, along the variables that are free to move.
func nudge(x []float64, c oracle.Cut, bounds Bounds) {
	violation, largest, terms := measure(c, x)
	need := violation + nudgeMargin*largest + roundingShare*terms
	var norm float64
	for k, j := range c.Index {
		if lower, upper := bounds(j); c.Coef[k] > 0 && x[j] < upper || c.Coef[k] < 0 && x[j] > lower {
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
	falls := func(c oracle.Cut) bool {
		c.RHS = 0
		drop, _, terms := measure(c, ray)
		return drop > rayTolerance*terms
	}
	if exact, ok := a.Oracle.(oracle.RayOracle); ok {
		cuts, err := a.ask(ctx, exact.SeparateRay, ray)
		falling := filter(cuts, falls)
		if len(cuts) > 0 && len(falling) == 0 {
			err = fmt.Errorf("%w: the oracle returned no cut that the ray violates", oracle.ErrContract)
		}
		return falling, err
	}
	probe := make([]float64, len(x))
	for distance := 1.0; distance < horizon*probeGrowth; distance *= probeGrowth {
		for j := range probe {
			probe[j] = x[j] + math.Min(distance, horizon)*ray[j]
		}
		// Far out, rounding alone violates cuts that are parallel to the ray.
		cuts, err := a.Separate(ctx, probe)
		if cuts = filter(cuts, falls); err != nil || len(cuts) > 0 {
			return cuts, err
		}
	}
	return nil, nil
}
