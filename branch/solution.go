package branch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/engine/refine"
	"github.com/sepopt/sepopt/oracle"
)

// A proposal names only the integers. The continuous variables are then those of the LP that is left, as
// the audit grants them, since a point that is feasible within a tolerance may be too good to be true.

// offer rounds a point, and makes it the best solution if it is better and passes the checks. It returns
// the oracle's cuts that refuse it. With continuous variables it leaves the solver at another basis.
func (l *lane) offer(ctx context.Context, point []float64, inFractions bool) ([]oracle.Cut, error) {
	m := l.model
	x := m.rounded(point)
	x = append(x, make([]float64, len(m.Objective)-len(x))...)
	if m.continuous {
		return l.complete(ctx, x, inFractions)
	}
	if !m.admits(x) {
		return nil, nil
	}
	return l.accept(ctx, m.solution(x, m.valueAt(x)))
}

// accept makes a solution the best if it is better, and the oracle has no objections, which it returns.
func (l *lane) accept(ctx context.Context, found solution) ([]oracle.Cut, error) {
	if found.value >= l.best.value {
		return nil, nil
	}
	cuts, err := l.objections(ctx, found.x)
	if len(cuts) == 0 && err == nil {
		l.best = found
	}
	return cuts, err
}

// complete offers the best point with the integers of x.
func (l *lane) complete(ctx context.Context, x []float64, inFractions bool) (cuts []oracle.Cut, err error) {
	m := l.model
	var before []limit
	defer func() {
		l.pricingPaused = false
		for _, b := range before {
			err = cmp.Or(err, l.setBounds(b))
		}
	}()
	for j, value := range x {
		if !m.integer[j] {
			continue
		}
		if value < m.Lower[j] || value > m.Upper[j] {
			return nil, nil
		}
		before = append(before, limit{j, l.lower[j], l.upper[j]})
		if err := l.setBounds(limit{j, value, value}); err != nil {
			return nil, err
		}
	}
	l.pricingPaused = l.search.settings.IntegerColumns

	found, doubtful, err := l.auditedOptimum(ctx)
	if err != nil || found.x == nil && !doubtful && !inFractions {
		return nil, err
	}
	if !doubtful && !inFractions {
		if cuts, err = l.accept(ctx, found); len(cuts) == 0 || err != nil {
			return nil, err
		}
	}
	return nil, l.acceptExactOptimum(ctx, cuts, found)
}

// auditedOptimum returns the optimum of the solver's LP, if it has one, and whether that needs fractions.
func (l *lane) auditedOptimum(ctx context.Context) (found solution, doubtful bool, err error) {
	m := l.model
	r, err := l.solver.Solve(ctx)
	ask.AddWork(&l.stats, r.Stats)
	l.followPricer()
	switch {
	case errors.Is(err, ask.ErrMarginal) || errors.Is(err, oracle.ErrNumerical):
		return solution{}, true, nil
	case err != nil || r.Status != oracle.Optimal:
		return solution{}, false, cmp.Or(err, ctx.Err())
	}
	x := m.rounded(r.X)
	found = m.solution(x, m.valueAt(x))
	found.warning = r.Warning
	var terms float64
	for j, value := range x {
		if !m.integer[j] {
			terms += math.Abs(m.Objective[j] * value)
		}
	}
	cancels := audit.Tolerance*terms > found.value-found.cutoff
	if !m.admits(x) {
		return solution{}, true, nil
	}
	return found, cancels || r.Stats.FinishedBy == refine.Finisher, nil
}

// acceptExactOptimum solves the solver's LP in fractions, with the cuts and any others that refuse its
// optimum. If it has none, the audited one still counts: only computed numbers can let that pass.
func (l *lane) acceptExactOptimum(ctx context.Context, cuts []oracle.Cut, audited solution) error {
	m := l.model
	for range mostExactRounds {
		if err := l.addCuts(cuts); err != nil {
			return err
		}
		r, err := l.solver.RelaxExactly(ctx)
		ask.AddWork(&l.stats, r.Stats)
		l.followPricer()
		if err != nil || r.Status == oracle.Limit {
			return cmp.Or(err, ctx.Err())
		}
		if r.Status != oracle.Optimal {
			if audited.x != nil && m.hasComputedNumbers() {
				_, err = l.accept(ctx, audited)
			}
			return err
		}
		found := m.solution(r.X, new(big.Rat).Mul(r.Exact.Objective, big.NewRat(int64(m.sense), 1)))
		if cuts, err = l.accept(ctx, found); len(cuts) == 0 || err != nil {
			return err
		}
		if audited.x != nil && slices.ContainsFunc(cuts, isComputed) { // a curved set has no end of them
			_, err = l.accept(ctx, audited)
			return err
		}
	}
	return errUndecided
}

// mostExactRounds limits the rounds in fractions on one set of integers, against an oracle whose cuts never end.
const mostExactRounds = 200

var errUndecided = fmt.Errorf("%w: the oracle's cuts keep refusing a point by next to nothing", oracle.ErrNumerical)

func isComputed(c oracle.Cut) bool {
	return audit.Computed(c.RHS) || slices.ContainsFunc(c.Coef, audit.Computed)
}

func (m *model) hasComputedNumbers() bool {
	inRow := func(row oracle.Row) bool { return slices.ContainsFunc(row.Cuts(), isComputed) }
	return slices.ContainsFunc(slices.Concat(m.Lower, m.Upper), audit.Computed) || slices.ContainsFunc(m.Rows, inRow)
}

// tryHeuristic offers the heuristic's proposal for x.
func (l *lane) tryHeuristic(ctx context.Context, x []float64) error {
	end := l.search.takeTurn()
	proposal, err := l.search.settings.Heuristic(ctx, slices.Clone(x))
	proposal = slices.Clone(proposal)
	end()
	switch {
	case err != nil:
		return fmt.Errorf("heuristic: %w", err)
	case proposal == nil:
		return nil
	case !wellFormed(proposal, len(x)):
		return fmt.Errorf("%w: the heuristic's point needs %d finite values", oracle.ErrContract, len(x))
	}
	if _, err = l.offer(ctx, proposal, false); errors.Is(err, ask.ErrMarginal) {
		return nil
	}
	return err
}
