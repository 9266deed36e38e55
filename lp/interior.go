package lp

import (
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/engine/interior"
	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
)

// interiorFinisher is the name of the interior-point methods in [oracle.Stats].
const interiorFinisher = "interior point"

var interiorMethods = map[Method]interior.Method{
	Automatic: interior.Mehrotra,
	Interior:  interior.Mehrotra,
	ShortStep: interior.ShortStep,
	LongStep:  interior.LongStep,
	Barrier:   interior.Barrier,
	Renegar:   interior.Centres,
}

func (s *solver) solveInterior(ctx context.Context, p oracle.Problem) (interior.Solution, error) {
	plan, err := s.planInterior(ctx, p, s.observe)
	if err != nil {
		return interior.Solution{}, err
	}
	return plan.Solve(ctx)
}

func (s *solver) planInterior(
	ctx context.Context,
	p oracle.Problem,
	observe func(interior.Iterate),
) (*interior.Plan, error) {
	return interior.NewPlan(ctx, p, interior.Settings{
		Method:  interiorMethods[s.settings.Method],
		Workers: parallel.Workers(s.settings.Threads),
		Rough:   !s.settings.NoCrossover,
		Observe: observe,
	})
}

func (s *solver) observe(it interior.Iterate) {
	s.result.Stats.Iterations++
	if s.settings.Step != nil {
		s.settings.Step(Step(it))
	}
	if s.settings.Progress != nil {
		s.settings.Progress(s.result.Summary)
	}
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

// crossover returns a solver at a vertex near the interior point.
func (s *solver) crossover(ctx context.Context, p oracle.Problem, solved interior.Solution) *simplex.Solver {
	s.result.Stats.HandoverGap = solved.Distance
	lp := new(simplex.Solver)
	lp.Load(p)
	lp.SetStats(s.work)
	defer s.count(lp, time.Now())
	lp.Cross(ctx, solved.X, solved.Duals, solved.Leaning)
	return lp
}
