package simplex

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/sparse"
)

// outcome is what an iteration or a pass ends with.
type outcome int

const (
	continuing outcome = iota
	needsRefresh
	finished // no candidate is left
	provedInfeasible
	provedUnbounded
	interrupted
)

// maxPasses is the number of dual or primal passes in which a solve must reach
// an answer that holds without perturbation.
const maxPasses, strictPasses = 24, 6

// Factors that fail within shortLife updates have faltered. After maxFalters of
// those in a row the basis is too ill-conditioned to leave, and is given up.
const shortLife, maxFalters = 3, 16

// Solve optimizes from the current basis. It concludes only from fresh factors
// and the unperturbed data, and checks the point or the ray before it does. No
// lower bound may exceed its upper bound.
func (s *Solver) Solve(ctx context.Context) (Status, error) {
	return s.solve(ctx, usual)
}

// SolveProvisionally is Solve, but may return Optimal from updated factors, if the
// point and the duals satisfy their equations. That saves a factorization where
// the LP is about to change anyway. Call Solve before relying on the answer.
func (s *Solver) SolveProvisionally(ctx context.Context) (Status, error) {
	return s.solve(ctx, provisional)
}

// SolveStrictly is Solve with the tightest tolerances, for a basis that is nearly
// final. It soon gives up, as pivots on noise may go on for ever.
func (s *Solver) SolveStrictly(ctx context.Context) (Status, error) {
	return s.solve(ctx, strict)
}

// care is how much of it a solve takes.
type care int

const (
	provisional care = iota
	usual
	strict
)

func (s *Solver) solve(ctx context.Context, care care) (Status, error) {
	resumable := s.prepare()
	defer s.recycle()
	passes := maxPasses
	if care == strict {
		s.primalTolerance, s.dualTolerance = tightestTolerance, tightestTolerance
		s.perturbation = strictPerturbation
		passes = strictPasses
	}
	byDual := false // the last pass has left the bounds as they are stated
	firstPass := 0
	if resumable && care == provisional && s.falters <= maxFalters {
		result, err := s.resume(ctx)
		if err != nil || result == interrupted {
			return Interrupted, err
		}
		if result == provedInfeasible {
			return Infeasible, nil
		}
		firstPass, byDual = 1, true
	}
	for pass := firstPass; pass < passes; pass++ {
		origin := s.origin
		s.origin = fromEarlierSolve
		if ctx.Err() != nil {
			return Interrupted, nil
		}
		justPivoted := pass == 1 && s.factored
		if care == provisional && justPivoted && s.provisionallyOptimal(byDual) {
			s.resumable = byDual
			return Optimal, nil
		}
		anew := s.falters > maxFalters
		if anew {
			s.SetBasis(make([]State, s.Columns()), slices.Repeat([]State{Basic}, s.Rows()))
			s.falters = 0
		}
		if pass == maxPasses/2 {
			s.scale() // lines added since the last scaling may be the trouble
		}
		keepsFactors := care == provisional && pass == 0 && s.extendFactors()
		if err := s.restore(keepsFactors); err != nil {
			return Interrupted, err
		}
		feasible := s.primalFeasible()
		wrong, unboxed := s.dualInfeasibilities()
		worthChecking := feasible || pass > 1
		if wrong == 0 && worthChecking && s.pointHolds() {
			return Optimal, nil
		}
		s.adapt(pass, feasible && wrong == 0)
		s.forgetDenseRows()
		if care == strict {
			s.budget = len(s.ofRow) + 100
		}

		var result outcome
		var err error
		cleanUp := wrong > 0 && pass > 0 // of what the perturbation has left
		nearPrimalOptimum := unboxed > 0 && origin != fromCrash
		wantsPrimal := nearPrimalOptimum || cleanUp
		firstTry := pass == 0 && origin != fromCrossover
		byDual = !feasible || !wantsPrimal
		if byDual {
			result, err = s.dualPhases(ctx, unboxed > 0 && (firstTry || anew))
		} else {
			result, err = s.primal(ctx)
		}
		switch {
		case err != nil || result == interrupted:
			return Interrupted, err
		case result == provedInfeasible:
			return Infeasible, nil
		case result == provedUnbounded:
			// The ray holds; the point must too, within the stated bounds.
			if err := s.restore(false); err != nil || s.pointHolds() {
				return Unbounded, err
			}
		}
	}
	return Interrupted, fmt.Errorf("%w: no answer passed its check", ErrNumerical)
}

// prepare sizes the memory that the iterations use. It reports whether resume may follow, and only now.
func (s *Solver) prepare() (resumable bool) {
	if !s.scaled {
		s.scale()
	}
	costScale := s.costScale
	s.chooseCostScale()
	resumable = s.resumable && s.costScale == costScale
	s.resumable = false
	s.primalTolerance, s.dualTolerance = feasibilityTolerance, optimalityTolerance
	s.perturbation = initialPerturbation
	s.scratch = sparse.Filled(s.scratch, len(s.ofRow), 0)
	s.duals = sparse.Resize(s.duals, len(s.ofRow))
	return resumable
}

// recycle gives back what only the iterations use, if it is huge.
func (s *Solver) recycle() {
	s.costs = sparse.Recycled(s.costs)
	s.reference = sparse.Recycled(s.reference)
	s.scratch = sparse.Recycled(s.scratch)
	s.positions = sparse.Recycled(s.positions)
	s.ranking.levels[0] = sparse.Recycled(s.ranking.levels[0])
	s.recycleSolves()
}

// recycleSolves gives back what the solves for all values or all duals have used, if it is huge.
func (s *Solver) recycleSolves() {
	s.rhs = sparse.Recycled(s.rhs)
	s.refreshed.Entries = sparse.Recycled(s.refreshed.Entries)
}

// restore removes all perturbation, and computes the basic solution afresh.
func (s *Solver) restore(keepsFactors bool) error {
	s.loadStatedBounds()
	s.loadCosts(0)
	if !keepsFactors {
		if err := s.factorize(); err != nil {
			return err
		}
	}
	s.computeValues()
	s.computeDuals()
	return nil
}

func (s *Solver) provisionallyOptimal(byDual bool) bool {
	if byDual {
		s.keepPerturbed()
	} else {
		s.loadStatedBounds()
		s.computeValues()
	}
	s.loadCosts(0)
	s.computeDuals()
	if wrong, _ := s.dualInfeasibilities(); wrong > 0 || !s.primalFeasible() {
		return false
	}
	return !slices.ContainsFunc(s.basis, func(v int32) bool {
		return math.Abs(s.costs[v]-sparse.Dot(s.columns.At(v), s.duals)) > s.dualTolerance/100
	}) && s.pointFeasible()
}

// adapt grows more careful with each pass that fails to finish the solve.
// inexact tells that the last one met the tolerances but failed the check.
func (s *Solver) adapt(pass int, inexact bool) {
	s.budget = 50*(len(s.data)+len(s.ofRow)) + 1000
	if pass > 0 && pass%2 == 0 {
		s.perturbation /= 10
	}
	if inexact {
		s.primalTolerance = max(s.primalTolerance/20, tightestTolerance)
	}
	if pass == maxPasses/4 {
		s.factors.PreferStability()
	}
}

// dualPhases runs the dual method on perturbed costs, first on the auxiliary LP
// if asked. Whatever dual infeasibility that leaves is shifted away, so the
// result is a feasible basis or a proof that there is none.
func (s *Solver) dualPhases(ctx context.Context, phaseOne bool) (outcome, error) {
	s.loadCosts(s.perturbation)
	s.computeDuals()
	if phaseOne {
		s.loadAuxiliaryBounds()
		if result, err := s.dual(ctx); err != nil || result == interrupted {
			return result, err
		}
		s.loadStatedBounds()
		s.computeDuals()
	}
	return s.dual(ctx)
}

// iterate repeats an iteration until it ends the pass or the factors are stale.
func (s *Solver) iterate(ctx context.Context, iteration func() outcome) outcome {
	for s.budget > 0 {
		s.budget--
		if ctx.Err() != nil {
			return interrupted
		}
		s.watch.start()
		if result := iteration(); result != continuing {
			return result
		}
		if s.stale() {
			if s.OnRefresh != nil {
				s.OnRefresh()
			}
			return needsRefresh
		}
	}
	return finished
}

// reject deals with a candidate that gave no usable pivot. With updated factors
// the fault may be theirs. With fresh ones the candidate is set aside until its
// merit next changes.
func (s *Solver) reject(candidate int32) outcome {
	if updates := s.factors.Updates(); updates > 0 {
		s.falters++
		if updates > shortLife {
			s.falters = 0
		}
		if s.falters > maxFalters/4 {
			s.factors.PreferStability()
		}
		if s.falters > maxFalters {
			return finished // the next pass starts anew
		}
		return needsRefresh
	}
	s.ranking.drop(candidate)
	return continuing
}
