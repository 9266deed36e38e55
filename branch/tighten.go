package branch

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"time"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

// A node's bound has tailed off when its last few rounds of cuts have together closed less than a
// share of the gap. Without a solution, what the rounds have gained in all stands in for that.
const (
	rootRounds, rootShare = 8, 0.02
	nodeRounds, nodeShare = 2, 0.1
	// mostPooled cuts are taken from a pool at a time, and enoughPooled spare the tightener its call.
	mostPooled, enoughPooled = 100, 20
)

// relax solves the node's LP and raises its bound. The status is Infeasible if it has nothing better.
func (l *lane) relax(ctx context.Context, n *node, inFractions bool) (r cutting.Relaxation, err error) {
	if inFractions {
		r, err = l.solver.RelaxExactly(ctx)
	} else {
		r, err = l.solver.Relax(ctx, l.model.sense*l.best.cutoff)
	}
	ask.AddWork(&l.stats, r.Stats)
	l.followPricer()
	if bound := l.model.sense * r.Bound; bound > n.bound {
		n.bound = bound
	}
	switch {
	case err != nil:
		return r, err
	case r.Status == oracle.Limit:
		return r, ctx.Err()
	case r.Status == oracle.Unbounded:
		l.ray = exact.Floats(r.Exact.Ray)
		return r, errUnbounded
	case r.Status == oracle.Optimal:
		for j, value := range r.X {
			r.X[j] = max(l.lower[j], min(value, l.upper[j]))
		}
	}
	if r.Status == oracle.Optimal && r.Exact != nil && l.model.step != nil {
		value := new(big.Rat).Mul(r.Exact.Objective, big.NewRat(int64(l.model.sense), 1))
		n.bound = max(n.bound, exact.Below(l.model.roundUp(value)))
	}
	if n.bound >= l.best.cutoff {
		r.Status = oracle.Infeasible
	}
	return r, nil
}

// tighten solves the node's LP, and adds cuts until those run out or the bound tails off.
func (l *lane) tighten(ctx context.Context, n *node) (cutting.Relaxation, error) {
	var values []float64 // by round
	for {
		r, err := l.relax(ctx, n, false)
		if err != nil || r.Status != oracle.Optimal {
			return r, err
		}
		values = append(values, l.model.sense*r.Objective)
		if len(values) == 1 {
			l.observe(n.cause, values[0]-n.parentValue)
		}
		if n.state == nil {
			l.reportRoot(n)
		}
		done := l.search.settings.Tightener == nil || l.search.withinGap(l.best, n.bound)
		if done || l.tailsOff(n, values) || len(l.model.fractional(r.X, integerTolerance)) == 0 {
			return r, nil
		}
		cuts, err := l.tightCutsAt(ctx, r.X, r.Binding)
		if err != nil || len(cuts) == 0 {
			return r, err
		}
		if err := l.addCuts(cuts); err != nil {
			return r, err
		}
	}
}

func (l *lane) addCuts(cuts []oracle.Cut) error {
	if len(cuts) == 0 {
		return nil
	}
	l.stats.Cuts += len(cuts)
	return l.solver.AddCuts(cuts)
}

func (l *lane) tailsOff(n *node, values []float64) bool {
	rounds, share := nodeRounds, nodeShare
	if n.state == nil {
		rounds, share = rootRounds, rootShare
	}
	last := len(values) - 1
	if last < rounds {
		return false
	}
	gap := values[last] - values[0]
	if l.best.x != nil {
		gap = l.best.cutoff - values[last]
	}
	noise := optimalityShare * math.Abs(values[last])
	return values[last]-values[last-rounds] <= max(share*gap, noise)
}

// reportRoot may call Progress, since the root is alone in its batch.
func (l *lane) reportRoot(n *node) {
	if progress := l.search.settings.Progress; progress != nil {
		summary := l.search.summary(l.best, n.bound)
		ask.AddWork(&summary.Stats, l.stats)
		progress(summary)
	}
}

// tightCutsAt returns cuts from the pool, and unless those are plenty, from the tightener.
func (l *lane) tightCutsAt(ctx context.Context, x []float64, binding []oracle.Cut) ([]oracle.Cut, error) {
	cuts := l.search.tight.violated(x)
	if len(cuts) < enoughPooled {
		started := time.Now()
		found, err := l.call(func() ([]oracle.Cut, error) { return l.search.settings.Tightener(ctx, x, binding) })
		l.stats.Times.Separation += time.Since(started)
		if err != nil {
			return nil, fmt.Errorf("tightener: %w", err)
		}
		for k, c := range found {
			if err := c.Validate(len(x)); err != nil {
				return nil, fmt.Errorf("%w: the tightener's cut %d %w", oracle.ErrContract, k, err)
			}
			if ask.ClearlyViolated(c, x) {
				cuts = append(cuts, c)
			}
		}
	}
	l.tightCuts = append(l.tightCuts, cuts...)
	return cuts, nil
}

// call asks an oracle in its turn, and returns cuts that its next answer does not spoil.
func (l *lane) call(question func() ([]oracle.Cut, error)) ([]oracle.Cut, error) {
	defer l.search.takeTurn()()
	cuts, err := question()
	copies := make([]oracle.Cut, len(cuts))
	for k, c := range cuts {
		copies[k] = ask.Clone(c)
	}
	return copies, err
}

// lazyOracle is the problem's oracle as a lane's solver sees it: behind the pool, and in its turn.
type lazyOracle struct{ *lane }

func (o lazyOracle) Separate(ctx context.Context, x []float64) ([]oracle.Cut, error) {
	cuts := o.search.lazy.violated(x)
	var err error
	if len(cuts) == 0 {
		cuts, err = o.call(func() ([]oracle.Cut, error) { return o.model.Oracle.Separate(ctx, x) })
	}
	for _, c := range cuts {
		if c.Validate(len(x)) == nil { // the solver names a fault
			o.lazyCuts = append(o.lazyCuts, c)
		}
	}
	return cuts, err
}

func (o lazyOracle) SeparateRay(ctx context.Context, ray []float64) ([]oracle.Cut, error) {
	inner, able := o.model.Oracle.(oracle.RayOracle)
	if !able {
		return nil, errors.ErrUnsupported
	}
	return o.call(func() ([]oracle.Cut, error) { return inner.SeparateRay(ctx, ray) })
}

func (o lazyOracle) SeparateExact(ctx context.Context, x []*big.Rat) ([]oracle.Cut, error) {
	inner, able := o.model.Oracle.(oracle.ExactOracle)
	if !able {
		return nil, errors.ErrUnsupported
	}
	return o.call(func() ([]oracle.Cut, error) { return inner.SeparateExact(ctx, x) })
}
