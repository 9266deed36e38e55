package branch

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/oracle"
)

// Settings tune a search. The zero value solves to optimality on all cores.
type Settings struct {
	// Gap ends the search once a solution is within this relative distance of the bound.
	Gap float64
	// MaxNodes limits the nodes solved; 0 means no limit. To limit the time, give the context a deadline.
	MaxNodes int
	// MaxMemory limits the bytes that the open nodes take, as estimated; 0 means 2 GiB.
	MaxMemory int64
	// Threads limits the goroutines at work; 0 means one for each core.
	Threads int
	// Concurrent tells that the oracle, Tightener, Heuristic and Rule may be called by several goroutines at
	// once. Otherwise they take turns.
	Concurrent bool

	// Start, if not nil, is a solution to begin with. It is an error if it is none.
	Start []float64
	// Cuts are inequalities to begin with, which every solution meets.
	Cuts []oracle.Cut
	// Tightener, if not nil, finds inequalities that every solution meets and a fractional point
	// violates. It may miss some, and is shown the cuts that bind, which it may want to adapt but must
	// not change. It is asked at each node for as long as the bound gains by it.
	Tightener func(ctx context.Context, x []float64, binding []oracle.Cut) ([]oracle.Cut, error)
	// Heuristic, if not nil, may turn the fractional point x into a solution, or return nil. It is
	// called at the start of each dive, and what it proposes is checked.
	Heuristic func(ctx context.Context, x []float64) ([]float64, error)
	// Rule, if not nil, proposes ways to branch at x, of which strong branching picks one.
	// If it returns none, the search picks a variable.
	Rule func(ctx context.Context, x []float64) ([]Split, error)
	// IntegerColumns tells that the variables from the pricer must be integers.
	IntegerColumns bool

	// Progress, if not nil, is called after each round at the root, and each batch of dives.
	Progress func(oracle.Summary)
}

// Split is a way to branch: at every solution, Σ Coef[k]·x[Index[k]] is at most Below or at least Above.
type Split struct {
	Index        []int
	Coef         []float64
	Below, Above float64
}

// Solve finds the best point of the problem at which the given variables are integers. They are exactly so
// in the result, which has no duals. At a limit it holds the best solution and a valid bound.
//
// The promise is this:
//   - A row or cut on integer variables alone holds exactly, if its numbers are whole or decimals of
//     fewer than 15 digits.
//   - An optimum with whole costs is exact up to 2^53. Beyond that, the result has a warning.
//   - Any other is proven to a relative 1e-9 of its value, however its terms cancel.
//   - The bound is valid, whatever tolerance has ended the search.
//
// Give the integer variables bounds: otherwise a search need not end.
func Solve(ctx context.Context, problem oracle.Problem, integers []int, settings Settings) (oracle.Result, error) {
	result, err := solve(ctx, problem, integers, settings)
	if err == nil && result.Status == oracle.Infeasible && problem.Pricer == nil {
		return forgiveRounding(ctx, result, problem, integers, settings)
	}
	return result, err
}

func solve(ctx context.Context, problem oracle.Problem, integers []int, settings Settings) (oracle.Result, error) {
	s, err := newSearch(problem, integers, settings)
	if err != nil {
		return unknown(), err
	}
	err = s.run(ctx)
	if errors.Is(err, errUnbounded) {
		return s.decideUnbounded(ctx, problem, integers)
	}
	result := s.result()
	if ctx.Err() != nil && result.Status == oracle.Limit {
		result.StoppedBy = ask.Stopped(ctx)
	}
	if ctx.Err() != nil { // a callback that fails on cancellation has done its duty
		err = nil
	}
	if err != nil {
		result.Status, result.Stats.FinishedBy = oracle.Limit, ""
	}
	return result, err
}

func unknown() oracle.Result {
	return oracle.Result{Summary: oracle.Summary{Objective: math.NaN(), Bound: math.NaN()}}
}

var errUnbounded = errors.New("the relaxation is unbounded")

// decideUnbounded looks for any solution. A ray of fractions has a multiple in whole numbers,
// so from a solution it leads to ever better ones.
func (s *search) decideUnbounded(ctx context.Context, problem oracle.Problem, integers []int) (oracle.Result, error) {
	if problem.Pricer != nil {
		return unknown(), badInput("with a pricer, the relaxation must be bounded")
	}
	aimless, settings := problem, s.settings
	aimless.Objective = make([]float64, len(problem.Objective))
	settings.Progress = nil
	r, err := solve(ctx, aimless, integers, settings)
	r.Bound = math.NaN()
	if r.Status == oracle.Optimal {
		r.Status, r.Ray = oracle.Unbounded, s.ray
		r.Objective = s.model.inProblemTerms(s.model.valueAt(r.X))
	}
	return r, err
}

// forgiveRounding searches again if a problem has no solution as it is written, but decimals that look
// rounded, such as 0.333333333. The result is then that of the wider problem, with a warning.
func forgiveRounding(
	ctx context.Context, none oracle.Result, problem oracle.Problem, integers []int, settings Settings,
) (oracle.Result, error) {
	if !audit.LooksRounded(problem) {
		return none, nil
	}
	relaxed, err := cutting.Solve(ctx, problem, cutting.Settings{})
	if err != nil || relaxed.X == nil {
		return none, nil //nolint:nilerr // the answer for the problem as written stands
	}
	settings.Progress = nil
	r, err := solve(ctx, audit.Widened(problem, relaxed.X), integers, settings)
	if err != nil || r.X == nil {
		return none, nil //nolint:nilerr // likewise
	}
	ask.AddWork(&r.Stats, none.Stats)
	forgiven := audit.RoundingWarning(audit.LP{Problem: problem}.WorstViolation(r.X))
	r.Warning = strings.TrimPrefix(none.Warning+"; "+forgiven, "; ")
	return r, nil
}

func (s Settings) validate(variables int) error {
	if !(s.Gap >= 0) || min(s.MaxNodes, s.Threads) < 0 || s.MaxMemory < 0 {
		return badInput("the gap, the limits and the threads must not be negative")
	}
	if s.Start != nil && !wellFormed(s.Start, variables) {
		return badInput("the starting solution needs %d finite values", variables)
	}
	for k, c := range s.Cuts {
		if err := c.Validate(variables); err != nil {
			return badInput("the starting cut %d %w", k, err)
		}
	}
	return nil
}

func wellFormed(x []float64, variables int) bool {
	return len(x) == variables && floats.Norm(x, 1) <= math.MaxFloat64
}

func badInput(format string, args ...any) error {
	return fmt.Errorf("%w: %w", oracle.ErrInput, fmt.Errorf(format, args...))
}
