package ellipsoid

import (
	"gonum.org/v1/gonum/mat"

	"github.com/sepopt/sepopt/oracle"
)

// Settings tune a solve. The zero value suits most problems.
type Settings struct {
	// Gap is the relative distance between objective and bound that the ellipsoids
	// must reach; 0 means 1e-7.
	Gap float64
	// MaxIterations limits the steps; 0 means no limit. To limit the time, give
	// the context a deadline.
	MaxIterations int
	// Radius is how far from 0 to search where a variable lacks a bound. If the
	// answer depends on it, the status is Limit. With 0, the search starts near
	// and moves out as needed.
	Radius float64
	// CentralCuts cuts through the centre, as the textbook does, even where a cut
	// lies deeper.
	CentralCuts bool
	// Bisect optimizes by bisection on the objective, with a fresh search for each
	// level, as the textbook does. The default slides the objective within one
	// search, which is many times faster.
	Bisect bool
	// NoPolish returns the ellipsoids' own point, not the vertex and the duals
	// of the LP over the cuts seen. That LP is still solved where the status
	// needs its proof: with unbounded variables, or if no point is found. Its vertex is
	// returned only if the ellipsoids' point fails the checks; Stats.FinishedBy tells.
	NoPolish bool
	// Threads limits the goroutines at work; 0 means one for each core. A step on a few hundred
	// variables uses two. The oracle is never called by two at once, and the result does not depend on it.
	Threads int
	// Progress, if not nil, is called every few thousand steps.
	Progress func(oracle.Summary)
	// Step, if not nil, is called before each cut.
	Step func(Step)
}

// Step shows an ellipsoid with the cut that is about to shrink it. Its memory
// belongs to the solver, and is valid only during the call.
type Step struct {
	Iteration int
	// The ellipsoid is {Center + Shape·u : ‖u‖ ≤ 1}. Shape has a row for each
	// variable, and a column for each dimension that the equations leave.
	Center []float64
	Shape  mat.Matrix
	// LogVolume is the logarithm of its volume over that of the unit ball.
	LogVolume float64
	Cut       oracle.Cut
	// Objective is that of the best point so far. Bound is valid within the
	// radius of the search. Either is NaN while it is unknown.
	Objective, Bound float64
}
