package ellipsoid

import (
	"context"
	"errors"
	"math"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/inspect"
	"github.com/sepopt/sepopt/oracle"
)

// polishQuestions is how often the final LP may ask the oracle: enough to check
// a vertex or to follow a ray out, not to solve the problem in our place.
const polishQuestions = 40

var errOutOfQuestions = errors.New("the final LP has used its questions")

// conclude gives the result its status, if the search and the LP over the cuts
// that it saw justify one.
func (s *solver) conclude(ctx context.Context, end verdict, touching bool) error {
	if end == inside && !s.region.artificial {
		s.result.Status, s.result.Bound = oracle.Optimal, s.sense*s.bound
		if s.settings.NoPolish {
			return nil
		}
	}
	lp, err := s.solveSeen(ctx)
	if err != nil {
		return err
	}
	if lp.Status == oracle.Unbounded || lp.Status == oracle.Infeasible && s.x == nil {
		s.result = lp
		return nil
	}
	// The LP's bound holds beyond the radius too. Its tolerance may cost it a little.
	slack := 2*s.closeEnough + 10*inspect.FeasibilityTolerance*(math.Abs(s.value)+s.level.largest)
	confirmed := s.x != nil && s.value-s.sense*lp.Bound <= slack
	if !confirmed || touching && s.settings.Radius > 0 || end != inside && s.settings.NoPolish {
		return nil
	}
	switch {
	case lp.Status == oracle.Optimal && !s.settings.NoPolish:
		s.result = lp
	case end == inside:
		s.result.Status, s.result.Bound = oracle.Optimal, s.sense*min(s.sense*lp.Bound, s.value)
		if !s.settings.NoPolish {
			s.result.RowDuals, s.result.Cuts = lp.RowDuals, lp.Cuts
		}
		if !s.region.artificial {
			s.result.Bound = s.sense * max(s.sense*s.result.Bound, s.bound)
		}
	}
	return nil
}

// solveSeen solves the problem without the radius, on the cuts seen so far and
// a few more.
func (s *solver) solveSeen(ctx context.Context) (oracle.Result, error) {
	questions := 0
	problem := s.problem
	problem.Oracle = oracle.FirstOf(s.pool, oracle.Func(func(ctx context.Context, x []float64) ([]oracle.Cut, error) {
		if questions++; questions > polishQuestions {
			return nil, errOutOfQuestions
		}
		return s.asker.Separate(ctx, x)
	}))
	lp, err := cutting.Solve(ctx, problem, cutting.Settings{})
	s.stats.Pivots += lp.Stats.Pivots
	s.stats.Times.Simplex += lp.Stats.Times.Simplex
	if errors.Is(err, errOutOfQuestions) || errors.Is(err, inspect.ErrMarginal) || errors.Is(err, oracle.ErrNumerical) {
		err = nil // its bound so far is still valid
	}
	return lp, err
}
