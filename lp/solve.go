package lp

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/sepopt/sepopt/branch"
	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/ellipsoid"
	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/engine/refine"
	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/estimate"
	"github.com/sepopt/sepopt/oracle"
)

// Solve solves the model. If the context ends first, the status is [oracle.Limit].
// Where floating point leaves the answer in doubt, it goes on in fractions.
func Solve(ctx context.Context, m *Model, settings Settings) (Result, error) {
	if m == nil {
		m = &Model{}
	}
	s := &solver{problem: m.Problem(), settings: settings, started: time.Now()}
	s.result.Objective, s.result.Bound = math.NaN(), math.NaN()
	s.narrowChoice()
	if err := s.validate(m); err != nil {
		return s.result, err
	}
	if settings.Integer {
		return s.solveInIntegers(ctx, m)
	}
	err := s.solve(ctx)
	if err == nil && !settings.hasCallbacks() {
		if !settings.Exact {
			s.crossCheck(ctx)
		} else if settings.Method != Ellipsoid {
			s.finishExactly(ctx)
		}
	}
	if ctx.Err() != nil && s.result.Status == oracle.Limit {
		s.result.StoppedBy = ask.Stopped(ctx)
		err = nil
	}
	if err == nil && settings.Pricer == nil {
		s.explain()
	}
	s.result.Stats.Times.Total = time.Since(s.started)
	return s.result, err
}

func (s Settings) hasCallbacks() bool { return s.Oracle != nil || s.Pricer != nil }

// solver is the state of one solve.
type solver struct {
	problem  oracle.Problem
	settings Settings
	result   Result
	started  time.Time
	work     simplex.Stats
}

// narrowChoice replaces Automatic where only the simplex method will do.
func (s *solver) narrowChoice() {
	settings := &s.settings
	s.result.Method = settings.Method
	if settings.Method != Automatic {
		return
	}
	s.result.Method, settings.NoCrossover = Simplex, false
	if settings.hasCallbacks() || settings.Integer || settings.Basis != nil {
		settings.Method = Simplex
	}
}

func (s *solver) validate(m *Model) error {
	method := s.settings.Method
	known := method >= Simplex && method <= Automatic
	refusesOracle := s.settings.hasCallbacks() && method > Center
	if !known || refusesOracle {
		return fmt.Errorf("%w: the method %v is unknown, or takes no oracle", oracle.ErrInput, method)
	}
	if s.settings.Integer && method != Simplex {
		return fmt.Errorf("%w: an integer solve is by the simplex method", oracle.ErrInput)
	}
	ofSearch := s.settings.Start != nil || s.settings.Proof != nil || s.settings.Search != nil
	if ofSearch && !s.settings.Integer {
		return fmt.Errorf("%w: only an integer solve takes a start or a search, or writes its proof as it goes", oracle.ErrInput)
	}
	if s.settings.Integer && (s.settings.Exact || s.settings.Proof != nil) {
		return m.numbers.IntegerErr()
	}
	if s.settings.Exact {
		return m.CheckExact()
	}
	return s.problem.Validate()
}

func (s *solver) solve(ctx context.Context) (err error) {
	p, settings := s.problem, s.settings
	p.Oracle, p.Pricer = settings.Oracle, settings.Pricer
	switch {
	case settings.Method == Ellipsoid && settings.Exact && p.Pricer != nil:
		return fmt.Errorf("%w: the bit model takes no pricer", oracle.ErrInput)
	case settings.Method == Ellipsoid && settings.Exact:
		return s.solveInBitModel(ctx)
	case audit.CrossedBounds(p):
		s.result.Status = oracle.Infeasible
	case settings.Method == Ellipsoid:
		if err := estimate.EllipsoidSize(estimate.Dimension(p), settings.Gap); err != nil {
			return fmt.Errorf("%w; use the simplex method", err)
		}
		s.result.Result, err = ellipsoid.Solve(ctx, p, ellipsoid.Settings{
			Gap: settings.Gap, NoPolish: settings.NoPolish, Threads: settings.Threads,
			Step: settings.EllipsoidStep, Progress: settings.Progress,
		})
	case settings.Method == Center || settings.hasCallbacks():
		s.result.Result, err = cutting.Solve(ctx, p, cutting.Settings{
			Center: settings.Method == Center, Exact: settings.Exact && settings.hasCallbacks(),
			Gap: settings.Gap, Progress: settings.Progress,
		})
	case settings.Basis != nil && settings.Method == Simplex:
		s.finish(ctx, s.load(settings.Basis))
	default:
		return s.solvePresolved(ctx)
	}
	return err
}

func (s *solver) solveInIntegers(ctx context.Context, m *Model) (Result, error) {
	p := s.problem
	own, settings := s.settings, *cmp.Or(s.settings.Search, &branch.Settings{})
	p.Oracle, p.Pricer = own.Oracle, own.Pricer
	settings.Gap, settings.Start, settings.Threads = own.Gap, own.Start, own.Threads
	settings.Progress, settings.Exact, settings.Proof = own.Progress, own.Exact, own.Proof
	solved, err := branch.Solve(ctx, p, m.Integers, settings)
	if m.numbers.Err() != nil {
		solved.Warning = strings.Trim(solved.Warning+"; the file has numbers that differ only beyond floating point, "+
			"and count as equal", "; ")
	}
	return Result{Result: solved}, err
}

// crossCheck replaces an optimum that is no vertex, and so has passed only a loose
// audit, if the model is one that needs fractions and those give another answer.
func (s *solver) crossCheck(ctx context.Context) {
	const agreement = 5e-7
	r, audited := &s.result, audit.LP{Problem: s.problem}
	if r.Status != oracle.Optimal || r.Stats.FinishedBy == refine.Finisher || !audited.NeedsFractions() {
		return
	}
	lp := s.load(nil)
	status, _ := lp.Solve(ctx)
	truth := audit.Settle(ctx, audited, lp, status)
	audited.Tolerance = agreement
	if truth.Status == oracle.Optimal && audited.WithinGap(r.Objective, truth.Objective, 2*s.settings.Gap) {
		r.Warning = truth.Warning
		return
	}
	r.Stats.HandoverGap = r.Gap()
	s.adopt(truth, lp)
}
