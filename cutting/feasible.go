package cutting

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/oracle"
)

// startFromKnown checks the problem's known point, and the last solve's.
func (l *loop) startFromKnown(ctx context.Context) error {
	for _, x := range [][]float64{l.master.problem.Known, l.last} {
		if x == nil {
			continue
		}
		if err := l.tryPoint(ctx, x); err != nil {
			return err
		}
	}
	return nil
}

// tryPoint asks about a point that is said to be feasible. The first that is
// becomes the inner one, and the best the answer.
func (l *loop) tryPoint(ctx context.Context, given []float64) error {
	m := l.master
	x := make([]float64, len(m.point))
	copy(x, given)
	usesPriced := slices.ContainsFunc(x[m.listed():], func(value float64) bool { return value != 0 })
	if usesPriced || !ask.Admissible(m.problem, x[:m.listed()]) {
		return nil
	}
	cuts, err := l.asker.Violations(ctx, x, m.bounds, audit.Violated)
	if errors.Is(err, ask.ErrMarginal) {
		return nil
	}
	if len(cuts) > 0 || err != nil {
		return err
	}
	l.acceptPoint(x)
	if l.inOut.inner == nil {
		l.inOut.inner = x
	}
	return nil
}

// repair lets an oracle that can turn a point which it has refused into a feasible one. It returns the
// cuts of the refusal, in memory that a further question does not spoil.
func (l *loop) repair(ctx context.Context, refused []float64, cuts []oracle.Cut) ([]oracle.Cut, error) {
	repairer, able := l.master.problem.Oracle.(oracle.RepairOracle)
	if !able || l.node != nil || len(cuts) == 0 {
		return cuts, nil
	}
	x, err := repairer.Repair(ctx, slices.Clone(refused))
	switch {
	case err != nil:
		return nil, fmt.Errorf("oracle: %w", err)
	case x == nil:
		return cuts, nil
	case len(x) != len(refused) || !(floats.Norm(x, 1) <= math.MaxFloat64):
		return nil, fmt.Errorf("%w: a repaired point needs %d finite values", oracle.ErrContract, len(refused))
	case l.betters(x):
		for k, c := range cuts {
			cuts[k] = ask.Clone(c)
		}
		err = l.tryPoint(ctx, x)
	}
	return cuts, err
}
