// Package method hands a problem to the solver that a setting names.
package method

import (
	"context"
	"fmt"

	"github.com/sepopt/sepopt/ellipsoid"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/oracle"
)

// Solve solves the problem by the given method, with the settings that it has too.
func Solve(ctx context.Context, problem oracle.Problem, method oracle.Method, settings cutting.Settings) (oracle.Result, error) {
	switch {
	case method == oracle.Cutting || method == oracle.Center:
		settings.Center = method == oracle.Center
		return cutting.Solve(ctx, problem, settings)
	case method == oracle.Ellipsoid && settings.Exact:
		return oracle.Result{}, fmt.Errorf("%w: the exact ellipsoid method is for small explicit LPs; use the cutting method", oracle.ErrInput)
	case method == oracle.Ellipsoid:
		return ellipsoid.Solve(ctx, problem, ellipsoid.Settings{Gap: settings.Gap, Progress: settings.Progress})
	default:
		return oracle.Result{}, fmt.Errorf("%w: unknown method %v", oracle.ErrInput, method)
	}
}
