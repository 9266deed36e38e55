package lp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/engine/interior"
	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/oracle"
)

// interiorFinisher is the name of the interior-point methods in [oracle.Stats].
const interiorFinisher = "interior point"

var interiorMethods = map[Method]interior.Method{
	Interior:  interior.Mehrotra,
	ShortStep: interior.ShortStep,
	LongStep:  interior.LongStep,
	Barrier:   interior.Barrier,
	Renegar:   interior.Centres,
}

func (s *solver) solveInterior(ctx context.Context, p oracle.Problem) (interior.Solution, error) {
	return interior.Solve(ctx, p, interiorMethods[s.settings.Method], func(it interior.Iterate) {
		s.result.Stats.Iterations++
		if s.settings.Step != nil {
			s.settings.Step(Step(it))
		}
		if s.settings.Progress != nil {
			s.settings.Progress(s.result.Summary)
		}
	})
}

// acceptInterior makes the method's own answer the result, if that is wanted and
// it passes the audit.
func (s *solver) acceptInterior(solved interior.Solution) bool {
	audited := audit.LP{Problem: s.problem}
	r := oracle.Result{Summary: s.result.Summary, RowDuals: solved.Duals}
	r.Status = solved.Status
	switch {
	case solved.Status == oracle.Infeasible && !audited.NeedsFractions():
		floats.Scale(1/floats.Norm(r.RowDuals, math.Inf(1)), r.RowDuals)
	case solved.Status == oracle.Optimal && s.settings.NoCrossover:
		floats.Scale(audit.Sense(s.problem), r.RowDuals)
		r.X = solved.X
		audited.Tolerance = audit.LooseTolerance
	default:
		return false
	}
	if !audited.Grant(&r, 0) {
		return false
	}
	s.result.Result = r
	s.result.Stats.FinishedBy, s.result.Stats.HandoverGap = interiorFinisher, 0
	return true
}

// crossover returns a solver at a vertex near the interior point. It fixes what leans on
// a bound, which leaves the optimal face, and finds a vertex of that from a basis of the
// other variables. Then all are free again, and a few pivots will mend the duals.
func (s *solver) crossover(ctx context.Context, p oracle.Problem, solved interior.Solution) *simplex.Solver {
	s.result.Stats.HandoverGap = solved.Distance
	lp, n := new(simplex.Solver), len(p.Objective)
	lp.Load(p)
	states := make([]simplex.State, len(solved.Leaning))
	for v, side := range solved.Leaning {
		states[v] = [...]simplex.State{simplex.AtLower, simplex.Basic, simplex.AtUpper}[side+1]
	}
	lp.SetBasis(states[:n], states[n:])
	fixLeaning(lp, p, solved.Leaning)
	if s.run(ctx, lp) != simplex.Interrupted { // a wrong guess only costs pivots later
		for v, state := range slices.Concat(lp.Basis()) {
			if state == simplex.Basic || solved.Leaning[v] == 0 {
				states[v] = state
			}
		}
	}
	fixLeaning(lp, p, make([]int8, len(states)))
	lp.SetBasis(states[:n], states[n:])
	return lp
}

// fixLeaning gives each column, and then each row, its own bounds or only the one that it leans on.
func fixLeaning(lp *simplex.Solver, p oracle.Problem, leaning []int8) {
	narrowed := func(lower, upper float64, side int8) (float64, float64) {
		switch {
		case side < 0 && !math.IsInf(lower, 0):
			return lower, lower
		case side > 0 && !math.IsInf(upper, 0):
			return upper, upper
		}
		return lower, upper
	}
	for j := range p.Objective {
		lower, upper := p.Bounds(j)
		lower, upper = narrowed(lower, upper, leaning[j])
		lp.SetBounds(j, lower, upper)
	}
	for i, row := range p.Rows {
		lower, upper := narrowed(row.Lower, row.Upper, leaning[len(p.Objective)+i])
		lp.SetRowBounds(i, lower, upper)
	}
}
