package ellipsoid

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/oracle"
)

const (
	// finisher is the method's name in [oracle.Stats].
	finisher = "ellipsoid"
	// polishQuestions is how often the final LP may ask the oracle: enough to check
	// a vertex or to follow a ray out, not to solve the problem in our place.
	polishQuestions = 40
)

// conclude gives the result its status, if the search or the LP over the cuts that it
// saw proves one.
func (s *solver) conclude(ctx context.Context, end verdict) error {
	// The ellipsoids' bound holds within their region only.
	bound := math.Inf(-1)
	if !s.set.region.artificial {
		bound = s.objective.bound
	}
	if s.settings.NoPolish && end == inside && s.acceptOwnPoint(bound) {
		return nil
	}

	lp, err := s.solveSeen(ctx, polishQuestions)
	unfinished := errors.Is(err, errOutOfQuestions) || errors.Is(err, ask.ErrMarginal) ||
		errors.Is(err, oracle.ErrNumerical)
	if err != nil && !unfinished {
		return err
	}
	switch {
	case lp.Status == oracle.Infeasible || lp.Status == oracle.Unbounded:
		return s.adopt(lp)
	case s.settings.Radius > 0 && s.set.region.touches(s.objective.x):
		return nil
	}

	proven := s.provenBy(lp)
	wantsOwnPoint := s.settings.NoPolish || lp.Status != oracle.Optimal
	if end == inside && wantsOwnPoint && s.acceptOwnPoint(max(bound, proven)) {
		if !s.settings.NoPolish && proven > math.Inf(-1) {
			s.result.RowDuals, s.result.Cuts = lp.RowDuals, lp.Cuts
		}
		return s.checkCuts(lp)
	}
	if lp.Status != oracle.Optimal {
		return ctx.Err()
	}
	// A vertex that is far out is for a wider search to find, unless this one did as well.
	if s.set.region.touches(lp.X) && !(s.objective.value-proven <= 2*s.objective.closeEnough) {
		return nil
	}
	return s.adopt(lp)
}

// provenBy returns the bound, as for a minimization, that the final LP's duals prove.
// It holds beyond the region too.
func (s *solver) provenBy(lp oracle.Result) float64 {
	if lp.Status == oracle.Optimal {
		return s.sense * lp.Bound
	}
	audited, duals := audit.OfResult(s.problem, lp)
	audited.Tolerance = audit.LooseTolerance
	if bound, proven := audited.Bound(duals); proven {
		return s.sense * bound
	}
	return math.Inf(-1)
}

// acceptOwnPoint makes the ellipsoids' best point the optimum, if it passes the audit
// against the rows, the cuts seen and a bound on the minimization.
func (s *solver) acceptOwnPoint(bound float64) bool {
	audited := audit.WithCuts(s.problem, s.set.pool.cuts())
	audited.Tolerance = audit.LooseTolerance
	x := slices.Clone(s.objective.x)
	// No relative gap closes on an optimum of 0.
	leeway := s.objective.closeEnough
	for _, cost := range s.objective.level.Coef {
		leeway = min(leeway, audit.LooseTolerance*math.Abs(cost))
	}
	if !audited.Feasible(x) || !audited.Closes(x, s.sense*bound, 2*s.objective.gap, leeway) {
		return false
	}
	s.result.Status, s.result.X = oracle.Optimal, x
	s.result.Objective = audited.Value(x)
	s.result.Bound = s.sense * min(bound, s.sense*s.result.Objective)
	s.stats.FinishedBy = finisher
	return true
}

// handOver lets the cutting-plane method finish what the ellipsoids cannot.
func (s *solver) handOver(ctx context.Context) error {
	lp, err := s.solveSeen(ctx, math.MaxInt)
	if err != nil || lp.Status == oracle.Limit {
		return err
	}
	return s.adopt(lp)
}

// adopt makes the final LP's answer the result, and notes how far the ellipsoids had got.
func (s *solver) adopt(lp oracle.Result) error {
	if err := s.checkCuts(lp); err != nil {
		return err
	}
	s.result = lp
	s.stats.FinishedBy = lp.Stats.FinishedBy
	s.stats.HandoverGap = math.Inf(1)
	if s.objective.x != nil && s.objective.bound > math.Inf(-1) {
		s.stats.HandoverGap = oracle.Summary{Objective: s.objective.value, Bound: s.objective.bound}.Gap()
	}
	return nil
}

// checkCuts returns an error, and withdraws any status, if the final LP's proof rests on
// a cut that removes the best point which the oracle has accepted.
func (s *solver) checkCuts(lp oracle.Result) error {
	contradicted := lp.Status == oracle.Infeasible || s.objective.value < s.sense*lp.Bound
	if s.objective.x == nil || !contradicted {
		return nil
	}
	err := ask.CheckCuts(lp.Cuts, s.objective.x, len(s.objective.x))
	if err != nil {
		s.result.Status = oracle.Limit
	}
	return err
}
