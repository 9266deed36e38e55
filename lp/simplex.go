package lp

import (
	"context"
	"slices"
	"time"

	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/engine/presolve"
	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/oracle"
)

// solvePresolved solves the reduced problem, and finishes on the original from its
// basis. Anything but an optimum needs a proof on the original, so that is solved anew.
func (s *solver) solvePresolved(ctx context.Context) error {
	bySimplex := s.settings.Method == Simplex || s.settings.Method == Automatic
	showsIterates := s.settings.Step != nil || s.settings.NoCrossover
	watched := !bySimplex && showsIterates
	presolves := !s.settings.NoPresolve && !watched
	if presolves {
		if basis := s.solveReduced(ctx); basis != nil {
			s.finish(ctx, s.load(basis))
			return nil
		}
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case s.settings.Method == Automatic && !presolves:
		lp, status := s.runAutomatically(ctx, s.problem)
		s.settle(ctx, lp, status)
		return nil
	case bySimplex:
		s.result.Method = Simplex
		s.finish(ctx, crashed(s.problem))
		return nil
	}
	solved, err := s.solveInterior(ctx, s.problem)
	if err == nil && !s.acceptInterior(solved) {
		s.finish(ctx, s.crossover(ctx, s.problem, solved))
	}
	return err
}

// solveReduced returns the basis of the original that the reduced problem's optimum
// stands for, or nil if there is no reduction or no optimum.
func (s *solver) solveReduced(ctx context.Context) *Basis {
	reduction := presolve.Reduce(ctx, s.problem)
	if reduction == nil {
		return nil
	}
	s.result.Stats.Times.Start = time.Since(s.started)
	var lp *simplex.Solver
	var status simplex.Status
	switch s.settings.Method {
	case Automatic:
		lp, status = s.runAutomatically(ctx, reduction.Problem)
	case Simplex:
		lp = crashed(reduction.Problem)
		status = s.run(ctx, lp)
	default:
		solved, err := s.solveInterior(ctx, reduction.Problem)
		if err != nil || solved.Status == oracle.Infeasible || solved.Status == oracle.Unbounded {
			return nil
		}
		lp = s.crossover(ctx, reduction.Problem, solved)
		status = s.run(ctx, lp)
	}
	if status != simplex.Optimal {
		return nil
	}
	return newBasis(reduction.Restore(lp))
}

func crashed(p oracle.Problem) *simplex.Solver {
	lp := new(simplex.Solver)
	lp.Load(p)
	lp.Crash()
	return lp
}

// load returns a solver that holds the original problem, at the basis if there is one.
func (s *solver) load(basis *Basis) *simplex.Solver {
	lp := new(simplex.Solver)
	lp.Load(s.problem)
	if basis != nil {
		columns := engineStates(basis.Variables, len(s.problem.Objective), AtLower)
		lp.SetBasis(columns, engineStates(basis.Constraints, len(s.problem.Rows), Basic))
	}
	return lp
}

// finish solves the original problem from the solver's basis, to an audited answer.
func (s *solver) finish(ctx context.Context, lp *simplex.Solver) {
	s.settle(ctx, lp, s.run(ctx, lp))
}

// settle is finish for a solver that has just ended with that status.
func (s *solver) settle(ctx context.Context, lp *simplex.Solver, status simplex.Status) {
	start := time.Now()
	settled := audit.Settle(ctx, audit.LP{Problem: s.problem}, lp, status)
	s.count(lp, start)
	s.adopt(settled, lp)
}

// adopt makes an audited answer the result, with the solver's basis.
func (s *solver) adopt(settled oracle.Result, lp *simplex.Solver) {
	stats := s.result.Stats
	stats.FinishedBy = settled.Stats.FinishedBy
	settled.Stats, settled.Exact = stats, nil
	s.result = Result{Result: settled, Method: s.result.Method, Basis: newBasis(lp.Basis())}
}

// run solves, and adds the work to the statistics. A numerical failure is Interrupted.
func (s *solver) run(ctx context.Context, lp *simplex.Solver) simplex.Status {
	return s.runWatched(ctx, lp, func() {})
}

// runWatched is run, and calls watch now and then.
func (s *solver) runWatched(ctx context.Context, lp *simplex.Solver, watch func()) simplex.Status {
	stats := &s.result.Stats
	lp.SetStats(s.work)
	stats.MasterRows = lp.Rows()
	stats.MasterColumns = lp.Columns()
	stats.MasterNonZeros = lp.NonZeros()
	report := func() {
		if s.settings.Progress != nil {
			lp.Stats().CopyTo(stats)
			s.settings.Progress(s.result.Summary)
		}
	}
	lp.OnRefresh = func() {
		report()
		watch()
	}
	defer func() { lp.OnRefresh = report }()
	defer s.count(lp, time.Now())
	status, err := lp.Solve(ctx)
	if err != nil {
		return simplex.Interrupted
	}
	return status
}

func (s *solver) count(lp *simplex.Solver, start time.Time) {
	s.work = lp.Stats()
	s.work.CopyTo(&s.result.Stats)
	s.result.Stats.Times.Simplex += time.Since(start)
}

var engineState = [...]simplex.State{
	AtLower: simplex.AtLower, AtUpper: simplex.AtUpper, AtZero: simplex.AtZero, Basic: simplex.Basic,
}

// engineStates returns n states; those that are not given are the default.
func engineStates(states []State, n int, missing State) []simplex.State {
	all := slices.Repeat([]simplex.State{engineState[missing]}, n)
	for k, state := range states[:min(n, len(states))] {
		all[k] = engineState[min(state, Basic)]
	}
	return all
}

func newBasis(columns, rows []simplex.State) *Basis {
	public := func(states []simplex.State) []State {
		all := make([]State, len(states))
		for k, state := range states {
			all[k] = State(slices.Index(engineState[:], state))
		}
		return all
	}
	return &Basis{public(columns), public(rows)}
}
