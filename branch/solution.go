package branch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/oracle"
)

// integerTolerance is the distance from an integer within which a point is worth rounding. It
// decides nothing: the rounded point is checked.
const integerTolerance = 1e-6

// offer rounds a point, and makes it the best solution if it is better and passes the checks.
func (l *lane) offer(ctx context.Context, point []float64) error {
	m := l.model
	x := m.rounded(point)
	x = append(x, make([]float64, len(m.Objective)-len(x))...)
	if !(audit.LP{Problem: m.Problem}).Feasible(x) || len(m.fractional(x, 0)) > 0 {
		return nil
	}
	found := m.solution(x)
	if found.value >= l.best.value {
		return nil
	}
	asker := ask.Asker{Stats: &l.stats}
	if m.Oracle != nil {
		asker.Oracle = lazyOracle{l}
	}
	cuts, err := asker.Violations(ctx, x, m.Bounds, audit.Violated)
	if len(cuts) == 0 && err == nil {
		l.best = found
	}
	if errors.Is(err, ask.ErrMarginal) {
		return nil
	}
	return err
}

// tryHeuristic returns the node's relaxation as it stands after the heuristic's proposal.
func (l *lane) tryHeuristic(ctx context.Context, n *node, r cutting.Relaxation) (cutting.Relaxation, error) {
	heuristic := l.search.settings.Heuristic
	if heuristic == nil || len(l.model.fractional(r.X, integerTolerance)) == 0 {
		return r, nil
	}
	end := l.search.takeTurn()
	proposal, err := heuristic(ctx, slices.Clone(r.X))
	proposal = slices.Clone(proposal)
	end()
	switch {
	case err != nil:
		return r, fmt.Errorf("heuristic: %w", err)
	case proposal == nil:
		return r, nil
	case !wellFormed(proposal, len(r.X)):
		return r, fmt.Errorf("%w: the heuristic's point needs %d finite values", oracle.ErrContract, len(r.X))
	}
	err = l.offer(ctx, proposal)
	if n.bound >= l.best.cutoff {
		r.Status = oracle.Infeasible
	}
	return r, err
}

// settle deals with a node whose point is all but integral. Mostly the rounded point is a solution
// that meets the node's bound. If not, the audit solves the node: its optimum is then a solution, or
// is returned with the variables that are fractional, however slightly.
func (l *lane) settle(ctx context.Context, n *node, x []float64) (point []float64, fractional []int, err error) {
	if err := l.offer(ctx, x); err != nil || n.bound >= l.best.cutoff {
		return nil, nil, err
	}
	audited, err := l.solver.Solve(ctx)
	ask.AddWork(&l.stats, audited.Stats)
	l.followPricer()
	switch {
	case err != nil || audited.Status == oracle.Infeasible:
		return nil, nil, err
	case audited.Status != oracle.Optimal:
		return nil, nil, cmp.Or(ctx.Err(), fmt.Errorf("%w: a node has lost its optimum", oracle.ErrNumerical))
	}
	if fractional = l.model.fractional(audited.X, 0); len(fractional) > 0 {
		return audited.X, fractional, l.offer(ctx, audited.X)
	}
	if found := l.model.solution(l.model.rounded(audited.X)); found.value < l.best.value {
		l.best = found
		l.best.warning = audited.Warning
	}
	return nil, nil, nil
}
