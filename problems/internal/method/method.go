// Package method hands a problem to the solver that a setting names.
package method

import (
	"context"
	"fmt"

	"github.com/sepopt/sepopt/ellipsoid"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/oracle"
)

// Solve solves the problem by the given method.
func Solve(ctx context.Context, problem oracle.Problem, method oracle.Method, gap float64,
	progress func(oracle.Summary),
) (oracle.Result, error) {
	switch method {
	case oracle.Cutting, oracle.Center:
		return cutting.Solve(ctx, problem, cutting.Settings{Center: method == oracle.Center, Gap: gap, Progress: progress})
	case oracle.Ellipsoid:
		return ellipsoid.Solve(ctx, problem, ellipsoid.Settings{Gap: gap, Progress: progress})
	default:
		return oracle.Result{}, fmt.Errorf("%w: unknown method %v", oracle.ErrInput, method)
	}
}
