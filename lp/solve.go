package lp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/ellipsoid"
	"github.com/sepopt/sepopt/internal/engine/presolve"
	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/inspect"
	"github.com/sepopt/sepopt/oracle"
)

// Solve solves the model. If the context ends first, the status is [oracle.Limit].
// Where rounding defeats a solve without an oracle, it goes on in fractions.
func Solve(ctx context.Context, m *Model, settings Settings) (Result, error) {
	if m == nil {
		m = &Model{}
	}
	s := &solver{problem: m.Problem(), settings: settings, started: time.Now()}
	s.result.Objective, s.result.Bound = math.NaN(), math.NaN()
	if settings.Exact && m.CheckExact() != nil {
		return s.result, m.CheckExact()
	}
	err := s.solve(ctx)
	explicit := settings.Oracle == nil && settings.Method != Ellipsoid
	switch {
	case explicit && settings.Exact && !errors.Is(err, oracle.ErrInput):
		err = s.finishExactly(ctx)
	case explicit && errors.Is(err, oracle.ErrNumerical) && m.CheckExact() == nil:
		err = s.finishExactly(ctx)
		s.result.Exact, s.result.Certificate = nil, nil
	}
	if ctx.Err() != nil {
		err = nil
	}
	if err == nil {
		s.explain()
	}
	s.result.Stats.Times.Total = time.Since(s.started)
	return s.result, err
}

// solver is the state of one solve.
type solver struct {
	problem  oracle.Problem
	settings Settings
	result   Result
	started  time.Time
	work     simplex.Stats
}

func (s *solver) solve(ctx context.Context) (err error) {
	p, settings := s.problem, s.settings
	p.Oracle = settings.Oracle
	switch method := settings.Method; {
	case method < Simplex || method > Renegar || p.Oracle != nil && method > Center:
		return fmt.Errorf("%w: the method %v is unknown, or takes no oracle", oracle.ErrInput, method)
	case p.Validate() != nil:
		return p.Validate()
	case method == Ellipsoid && settings.Exact:
		return s.solveInBitModel(ctx)
	case inspect.CrossedBounds(p):
		s.result.Status = oracle.Infeasible
	case method == Ellipsoid:
		if err := inspect.EllipsoidSize(dimension(p), settings.Gap); err != nil {
			return fmt.Errorf("%w; use the simplex method", err)
		}
		s.result.Result, err = ellipsoid.Solve(ctx, p, ellipsoid.Settings{Gap: settings.Gap, Step: settings.EllipsoidStep, Progress: settings.Progress})
	case method == Center || p.Oracle != nil:
		s.result.Result, err = cutting.Solve(ctx, p, cutting.Settings{Center: method == Center, Exact: settings.Exact && p.Oracle != nil, Gap: settings.Gap, Progress: settings.Progress})
	case settings.Basis != nil && method == Simplex:
		return s.finish(ctx, converted[simplex.State](settings.Basis.Variables, len(p.Objective), AtLower),
			converted[simplex.State](settings.Basis.Constraints, len(p.Rows), Basic))
	default:
		return s.solvePresolved(ctx)
	}
	return err
}

// dimension returns the variables less the equations.
func dimension(p oracle.Problem) int {
	d := len(p.Objective)
	for _, row := range p.Rows {
		if row.Lower == row.Upper {
			d--
		}
	}
	return max(d, 0)
}

// converted returns n states of the other type; those that are not given are the default.
func converted[To, From ~uint8](states []From, n int, missing From) []To {
	all := make([]To, n)
	for k := range all {
		if all[k] = To(missing); k < len(states) {
			all[k] = min(To(states[k]), To(Basic))
		}
	}
	return all
}

// solvePresolved solves the reduced problem, and finishes on the original from its
// basis. Anything but an optimum needs a proof on the original, so that is solved anew.
func (s *solver) solvePresolved(ctx context.Context) error {
	watched := s.settings.Method != Simplex && (s.settings.Step != nil || s.settings.NoCrossover)
	if !s.settings.NoPresolve && !watched {
		if reduction := presolve.Reduce(ctx, s.problem); reduction != nil {
			s.result.Stats.Times.Start = time.Since(s.started)
			lp, status, err := s.solveAfresh(ctx, reduction.Problem, false)
			if err == nil && status == simplex.Optimal {
				columns, rows := reduction.Restore(lp)
				return s.finish(ctx, columns, rows)
			}
		}
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	lp, status, err := s.solveAfresh(ctx, s.problem, true)
	if lp != nil && err == nil {
		s.read(lp, status)
	}
	return err
}

// solveAfresh returns the simplex solver at the end of the chosen method. It
// returns none if an interior-point method has ended the solve by itself.
func (s *solver) solveAfresh(ctx context.Context, p oracle.Problem, original bool) (*simplex.Solver, simplex.Status, error) {
	if s.settings.Method != Simplex {
		return s.solveInterior(ctx, p, original)
	}
	lp := new(simplex.Solver)
	lp.Load(p)
	lp.Crash()
	status, err := s.run(ctx, lp)
	return lp, status, err
}

func (s *solver) finish(ctx context.Context, columns, rows []simplex.State) error {
	lp := new(simplex.Solver)
	lp.Load(s.problem)
	lp.SetBasis(columns, rows)
	status, err := s.run(ctx, lp)
	if err == nil {
		s.read(lp, status)
	}
	return err
}

// run solves, and adds the work to the statistics.
func (s *solver) run(ctx context.Context, lp *simplex.Solver) (simplex.Status, error) {
	start, stats := time.Now(), &s.result.Stats
	lp.SetStats(s.work)
	stats.MasterRows, stats.MasterColumns, stats.MasterNonZeros = lp.Rows(), lp.Columns(), lp.NonZeros()
	if s.settings.Progress != nil {
		lp.OnRefresh = func() {
			lp.Stats().CopyTo(stats)
			s.settings.Progress(s.result.Summary)
		}
	}
	status, err := lp.Solve(ctx)
	s.work = lp.Stats()
	s.work.CopyTo(stats)
	if stats.Times.Simplex += time.Since(start); err != nil {
		err = fmt.Errorf("%w: %w", oracle.ErrNumerical, err)
	}
	return status, err
}

// read takes the result from a solver that holds the original problem.
func (s *solver) read(lp *simplex.Solver, status simplex.Status) {
	r, sense := &s.result, inspect.Sense(s.problem)
	columns, rows := lp.Basis()
	r.Basis = &Basis{converted[State](columns, len(columns), 0), converted[State](rows, len(rows), 0)}
	switch status {
	case simplex.Interrupted:
		return
	case simplex.Infeasible:
		r.Status, r.RowDuals = oracle.Infeasible, lp.FarkasRay(nil)
		return
	case simplex.Unbounded:
		r.Status, r.Ray = oracle.Unbounded, lp.Ray(nil)
	default:
		r.Status, r.RowDuals, r.Bound = oracle.Optimal, lp.Duals([]float64{}), sense*lp.DualObjective()+s.problem.Constant
		floats.Scale(sense, r.RowDuals)
	}
	r.X = lp.Values([]float64{})
	r.Objective = floats.Dot(s.problem.Objective, r.X) + s.problem.Constant
}
