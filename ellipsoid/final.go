package ellipsoid

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/oracle"
)

var errOutOfQuestions = errors.New("the final LP has used its questions")

// solveSeen solves the problem without the radius. It starts from the equations and the
// rows that have cut an ellipsoid, takes the other rows and the cuts seen as it needs
// them, and asks the oracle at most that often.
func (s *solver) solveSeen(ctx context.Context, questions int) (oracle.Result, error) {
	held := make([]bool, len(s.problem.Rows))
	for _, side := range s.set.rows {
		held[side.row] = held[side.row] || side.used
	}
	for _, side := range s.equations {
		held[side.row] = true
	}
	if slices.Contains(held, false) && !(audit.LP{Problem: s.problem}).NeedsFractions() {
		lp, err := s.solveHolding(ctx, held, questions)
		if !errors.Is(err, ask.ErrMarginal) && s.holdsOnAllRows(lp) {
			return lp, err
		}
	}
	return s.solveHolding(ctx, slices.Repeat([]bool{true}, len(held)), questions)
}

// holdsOnAllRows audits an answer's point or ray against the rows that its LP left out.
func (s *solver) holdsOnAllRows(lp oracle.Result) bool {
	audited, duals := audit.OfResult(s.problem, lp)
	if lp.Status == oracle.Limit || lp.Status == oracle.Infeasible {
		return true
	}
	lp.RowDuals = duals
	return audited.Grant(&lp, 0)
}

// solveHolding solves the final LP with the marked rows explicit.
func (s *solver) solveHolding(ctx context.Context, held []bool, questions int) (oracle.Result, error) {
	problem := s.problem
	problem.Rows = nil
	var places []int
	var spare spareRows
	for i, row := range s.problem.Rows {
		if held[i] {
			problem.Rows = append(problem.Rows, row)
			places = append(places, i)
		} else {
			spare = spare.with(i, row)
		}
	}
	problem.Oracle = spare
	if s.problem.Oracle != nil {
		problem.Oracle = oracle.FirstOf(spare, s.set.pool, &rationed{asker: &s.set.asker, questions: questions})
	}

	lp, err := cutting.Solve(ctx, problem, cutting.Settings{})
	s.stats.Pivots += lp.Stats.Pivots
	s.stats.Factorizations += lp.Stats.Factorizations
	s.stats.MasterRows = lp.Stats.MasterRows
	s.stats.MasterColumns = lp.Stats.MasterColumns
	s.stats.MasterNonZeros = lp.Stats.MasterNonZeros
	s.stats.Times.Simplex += lp.Stats.Times.Simplex
	if lp.RowDuals == nil && lp.Cuts == nil {
		return lp, err
	}

	duals := make([]float64, len(held))
	for k, dual := range lp.RowDuals {
		duals[places[k]] = dual
	}
	var cuts []oracle.BindingCut
	for _, c := range lp.Cuts {
		if side, isRow := c.Tag.(rowSide); isRow {
			duals[side.row] += side.sign * c.Dual
		} else {
			cuts = append(cuts, c)
		}
	}
	lp.RowDuals, lp.Cuts = duals, cuts
	return lp, err
}

// spareRows is the oracle of the rows that the final LP starts without.
type spareRows []oracle.Cut

// rowSide tags a cut that is a row's lower side, or with the sign -1 its upper one.
type rowSide struct {
	row  int
	sign float64
}

func (r spareRows) with(place int, row oracle.Row) spareRows {
	for k, c := range row.Cuts() {
		side := rowSide{place, -1}
		if k == 0 && !math.IsInf(row.Lower, 0) {
			side.sign = 1
		}
		c.Tag = side
		r = append(r, c)
	}
	return r
}

func (r spareRows) Separate(_ context.Context, x []float64) ([]oracle.Cut, error) {
	return slices.DeleteFunc(slices.Clone(r), func(c oracle.Cut) bool { return !audit.Violated(c, x) }), nil
}

func (r spareRows) SeparateRay(_ context.Context, ray []float64) ([]oracle.Cut, error) {
	return slices.DeleteFunc(slices.Clone(r), func(c oracle.Cut) bool { return !ask.Falls(c, ray) }), nil
}

// rationed passes a limited number of questions on to the user's oracle.
type rationed struct {
	asker     *ask.Asker
	questions int
}

func (r *rationed) Separate(ctx context.Context, x []float64) ([]oracle.Cut, error) {
	if r.questions == 0 {
		return nil, errOutOfQuestions
	}
	r.questions--
	return r.asker.Separate(ctx, x)
}
