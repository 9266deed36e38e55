// Package method hands a problem to the solver that a setting names.
package method

import (
	"context"
	"errors"
	"fmt"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/ellipsoid"
	"github.com/sepopt/sepopt/oracle"
)

// Choice is a method, with the threads that it may use.
type Choice struct {
	Method  oracle.Method
	Threads int
}

// Solve solves the problem by the given method, with the settings that it has too.
// Our own oracles break their contract only by rounding, and the error says so.
func Solve(
	ctx context.Context,
	problem oracle.Problem,
	choice Choice,
	settings cutting.Settings,
) (oracle.Result, error) {
	result, err := dispatch(ctx, problem, choice, settings)
	if errors.Is(err, oracle.ErrContract) {
		err = fmt.Errorf("%w: the numbers span too many orders of magnitude (%s)", oracle.ErrNumerical, err.Error())
	}
	return result, err
}

func dispatch(
	ctx context.Context,
	problem oracle.Problem,
	choice Choice,
	settings cutting.Settings,
) (oracle.Result, error) {
	switch method := choice.Method; {
	case method == oracle.Cutting || method == oracle.Center:
		settings.Center = method == oracle.Center
		return cutting.Solve(ctx, problem, settings)
	case method == oracle.Ellipsoid && settings.Exact:
		return oracle.Result{}, fmt.Errorf(
			"%w: the exact ellipsoid method is for small explicit LPs; use the cutting method",
			oracle.ErrInput,
		)
	case method == oracle.Ellipsoid:
		return ellipsoid.Solve(ctx, problem, ellipsoid.Settings{Gap: settings.Gap, Threads: choice.Threads, Progress: settings.Progress})
	default:
		return oracle.Result{}, fmt.Errorf("%w: unknown method %v", oracle.ErrInput, method)
	}
}
