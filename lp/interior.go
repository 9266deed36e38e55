package lp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/engine/interior"
	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/inspect"
	"github.com/sepopt/sepopt/oracle"
)

// interiorGap is the relative gap within which an interior point is optimal.
const interiorGap = 1e-7

func (s *solver) solveInterior(ctx context.Context, p oracle.Problem, original bool) (*simplex.Solver, simplex.Status, error) {
	stats := &s.result.Stats
	solved, err := interior.Solve(ctx, p, interior.Method(s.settings.Method-Interior), func(it interior.Iterate) {
		if stats.Iterations++; s.settings.Step != nil {
			s.settings.Step(Step(it))
		}
		if s.settings.Progress != nil {
			s.settings.Progress(s.result.Summary)
		}
	})
	if !original && (solved.Status == oracle.Infeasible || solved.Status == oracle.Unbounded) || err != nil || original && s.acceptInterior(solved) {
		return nil, simplex.Interrupted, err
	}
	return s.crossover(ctx, p, solved.Leaning)
}

// acceptInterior makes the method's own answer the result, if that is wanted and
// it passes the checks.
func (s *solver) acceptInterior(solved interior.Solution) bool {
	p, sense := s.problem, inspect.Sense(s.problem)
	r := oracle.Result{Summary: s.result.Summary, RowDuals: solved.Duals}
	switch {
	case solved.Status == oracle.Infeasible:
		floats.Scale(1/floats.Norm(r.RowDuals, math.Inf(1)), r.RowDuals)
		if value, _ := lagrangian(p, r, 0, 1, true); !(value > inspect.FeasibilityTolerance) {
			return false
		}
	case solved.Status == oracle.Optimal && s.settings.NoCrossover && inspect.Clamp(p, solved.X):
		floats.Scale(sense, r.RowDuals)
		value, _ := lagrangian(p, r, sense, sense, false)
		r.X, r.Objective, r.Bound = solved.X, floats.Dot(p.Objective, solved.X)+p.Constant, sense*value+p.Constant
		if !(math.Abs(r.Objective-r.Bound) <= interiorGap*(1+math.Abs(r.Objective))) {
			return false
		}
	default:
		return false
	}
	s.result.Result = r
	s.result.Status = solved.Status
	return true
}

// crossover rounds an interior point to a vertex. It first fixes what leans on a
// bound, which leaves the optimal face, and finds a vertex of that from a basis of
// the other variables. Once all are free again, a few pivots mend the duals.
func (s *solver) crossover(ctx context.Context, p oracle.Problem, leaning []int8) (*simplex.Solver, simplex.Status, error) {
	lp, n := new(simplex.Solver), len(p.Objective)
	lp.Load(p)
	setBounds := func(fixed bool) {
		for v, side := range leaning {
			var lower, upper float64
			set, index := lp.SetBounds, v
			if v < n {
				lower, upper = p.Bounds(v)
			} else {
				lower, upper, set, index = p.Rows[v-n].Lower, p.Rows[v-n].Upper, lp.SetRowBounds, v-n
			}
			if fixed && side < 0 && !math.IsInf(lower, 0) {
				upper = lower
			} else if fixed && side > 0 && !math.IsInf(upper, 0) {
				lower = upper
			}
			set(index, lower, upper)
		}
	}
	states := make([]simplex.State, len(leaning))
	for v, side := range leaning {
		states[v] = [...]simplex.State{simplex.AtLower, simplex.Basic, simplex.AtUpper}[side+1]
	}
	lp.SetBasis(states[:n], states[n:])
	setBounds(true)
	if _, err := s.run(ctx, lp); err == nil { // a wrong guess only costs pivots below
		columns, rows := lp.Basis()
		for v, state := range append(columns, rows...) {
			if state == simplex.Basic || leaning[v] == 0 {
				states[v] = state
			}
		}
	}
	setBounds(false)
	lp.SetBasis(states[:n], states[n:])
	status, err := s.run(ctx, lp)
	return lp, status, err
}
