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
	showsIterates := s.settings.Step != nil || s.settings.NoCrossover
	watched := s.settings.Method != Simplex && showsIterates
	if !s.settings.NoPresolve && !watched {
		if basis := s.solveReduced(ctx); basis != nil {
			s.finish(ctx, s.load(basis))
			return nil
		}
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if s.settings.Method == Simplex {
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
	if s.settings.Method == Simplex {
		lp = crashed(reduction.Problem)
	} else {
		solved, err := s.solveInterior(ctx, reduction.Problem)
		if err != nil || solved.Status == oracle.Infeasible || solved.Status == oracle.Unbounded {
			return nil
		}
		lp = s.crossover(ctx, reduction.Problem, solved)
	}
	if s.run(ctx, lp) != simplex.Optimal {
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
	status := s.run(ctx, lp)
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
	s.result = Result{Result: settled, Basis: newBasis(lp.Basis())}
}

// run solves, and adds the work to the statistics. A numerical failure is Interrupted.
func (s *solver) run(ctx context.Context, lp *simplex.Solver) simplex.Status {
	stats := &s.result.Stats
	lp.SetStats(s.work)
	stats.MasterRows = lp.Rows()
	stats.MasterColumns = lp.Columns()
	stats.MasterNonZeros = lp.NonZeros()
	if s.settings.Progress != nil {
		lp.OnRefresh = func() {
			lp.Stats().CopyTo(stats)
			s.settings.Progress(s.result.Summary)
		}
	}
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
