package branch

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/ask"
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
// An optimum is proven to a relative 1e-9, and exactly if only integer variables have costs and those
// are whole numbers. Give the integer variables bounds: otherwise a search need not end.
func Solve(ctx context.Context, problem oracle.Problem, integers []int, settings Settings) (oracle.Result, error) {
	s, err := newSearch(problem, integers, settings)
	if err != nil {
		return oracle.Result{Summary: oracle.Summary{Objective: math.NaN(), Bound: math.NaN()}}, err
	}
	err = s.run(ctx)
	if errors.Is(err, errUnbounded) {
		return s.decideUnbounded(ctx, problem, integers)
	}
	result := s.result()
	if ctx.Err() != nil && result.Status == oracle.Limit {
		result.StoppedBy = ask.Stopped(ctx)
		err = nil
	}
	return result, err
}

var errUnbounded = errors.New("the relaxation is unbounded")

// decideUnbounded looks for any solution. A ray of floats has a multiple in whole numbers,
// so from a solution it leads to ever better ones.
func (s *search) decideUnbounded(ctx context.Context, problem oracle.Problem, integers []int) (oracle.Result, error) {
	r := oracle.Result{Summary: oracle.Summary{Objective: math.NaN(), Bound: math.NaN()}}
	if problem.Pricer != nil {
		return r, badInput("with a pricer, the relaxation must be bounded")
	}
	relaxed, err := cutting.Solve(ctx, s.model.Problem, cutting.Settings{})
	if err != nil || relaxed.Status != oracle.Unbounded {
		r.StoppedBy = relaxed.StoppedBy
		return r, err
	}
	aimless, settings := problem, s.settings
	aimless.Objective = make([]float64, len(problem.Objective))
	settings.Progress = nil
	r, err = Solve(ctx, aimless, integers, settings)
	r.Bound = math.NaN()
	if r.Status == oracle.Optimal {
		r.Status, r.Ray = oracle.Unbounded, relaxed.Ray
		r.Objective = floats.Dot(problem.Objective, r.X) + problem.Constant
	}
	return r, err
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
