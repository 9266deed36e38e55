package cutting

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/sepopt/sepopt/internal/engine/refine"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

// An exact solve goes on from the last basis in floating point, which is mostly optimal or a few pivots away
// (Applegate, Cook, Dash and Espinoza, 2007). Each round solves the master in fractions, and asks oracle and pricer
// without any tolerance. Nothing is dropped any more, so a finite family of cuts and columns is exhausted.

// playExactRound solves the master in fractions, and asks about that solution without any
// tolerance. It drops nothing.
func (l *loop) playExactRound(ctx context.Context) error {
	m := l.master
	m.admitAll() // floating point cannot judge them
	m.stage = outdated
	solved := refine.Solve(ctx, exact.Reading(l.master.problem.Fraction).LP(m.audited().Stated()), &m.lp)
	if solved.Status == oracle.Limit {
		return ctx.Err()
	}
	solved.X = m.exactByVariable(solved.X)
	solved.Ray = m.exactByVariable(solved.Ray)
	grown, err := l.separateExactly(ctx, &solved)
	if err == nil && !grown {
		grown, err = l.priceExactly(ctx, &solved)
	}
	if err != nil || grown {
		return err
	}
	if l.node != nil {
		l.concludeExactly(solved)
	}
	solved.Apply(&l.result, m.written())
	l.result.Priced = nil
	if l.result.X != nil {
		l.result.Priced = m.pricedInUse(l.result.X)
	}
	return nil
}

// separateExactly reports whether it added cuts.
func (l *loop) separateExactly(ctx context.Context, solved *refine.Solution) (bool, error) {
	if l.master.problem.Oracle == nil || solved.Status == oracle.Infeasible {
		return false, nil
	}
	cuts, answered, err := l.exactCuts(ctx, solved.X, solved.Ray)
	if l.node != nil && !answered && err == nil {
		solved.Complete = false
		return l.separateRounded(ctx, *solved)
	}
	rayDecided := solved.Ray == nil || l.master.problem.Fraction == nil // see beyondAllCuts
	solved.Complete = answered && rayDecided
	l.addCuts(l.stock.own(cuts))
	return len(cuts) > 0, err
}

// exactCuts returns the cuts that remove the point or else, if there is one, the ray.
func (l *loop) exactCuts(ctx context.Context, x, ray []*big.Rat) (cuts []oracle.Cut, answered bool, err error) {
	cuts, answered, err = l.asker.SeparateExact(ctx, x, l.master.problem.Fraction)
	if len(cuts) > 0 || !answered || ray == nil {
		return cuts, answered, err
	}
	return l.asker.SeparateExact(ctx, beyondAllCuts(x, ray), l.master.problem.Fraction)
}

// beyondAllCuts returns a point of the ray that violates every cut in shortest decimals
// which any point of it violates. Along the ray in integers such a cut's slope is a
// multiple of 1e-340, and at x its slack is below 1e309 times 1 + ‖x‖₁.
func beyondAllCuts(x, ray []*big.Rat) []*big.Rat {
	norm := big.NewRat(1, 1)
	for _, value := range x {
		norm.Add(norm, new(big.Rat).Abs(value))
	}
	distance := new(big.Int).Exp(big.NewInt(10), big.NewInt(340+309), nil)
	distance.Mul(distance, norm.Num())
	far := make([]*big.Rat, len(x))
	for j, rate := range exact.Direction(ray) {
		far[j] = new(big.Rat).SetInt(new(big.Int).Mul(rate.Big(), distance))
		far[j].Add(far[j], x[j])
	}
	return far
}

// priceExactly reports whether it added columns.
func (l *loop) priceExactly(ctx context.Context, solved *refine.Solution) (bool, error) {
	if l.master.problem.Pricer == nil || solved.Status == oracle.Unbounded {
		return false, nil
	}
	pricer, able := l.master.problem.Pricer.(oracle.ExactPricer)
	m := l.master
	duals, values := m.exactDuals(*solved)
	pricing, err := oracle.Pricing{}, errors.ErrUnsupported
	if able {
		pricing, err = pricer.PriceExact(ctx, duals, values)
	}
	if errors.Is(err, errors.ErrUnsupported) {
		solved.Complete = false
		if l.node == nil {
			return false, nil
		}
		return l.priceRounded(ctx, solved)
	}
	m.untold = nil
	l.result.Stats.PricerCalls++
	if err != nil {
		return false, fmt.Errorf("pricer: %w", err)
	}
	if len(pricing.Columns) == 0 {
		return false, ctx.Err()
	}
	if err := m.checkExactly(pricing.Columns, duals.CostWeight, values); err != nil {
		return false, fmt.Errorf("%w: %w", oracle.ErrContract, err)
	}
	m.addPriced(pricing.Columns)
	l.result.Stats.Columns += len(pricing.Columns)
	return true, nil
}

// exactDuals returns what the pricer is told of an optimum, or of a proof of infeasibility.
func (m *master) exactDuals(solved refine.Solution) (oracle.Duals, []*big.Rat) {
	duals := oracle.Duals{
		Cuts:       m.written(),
		Dropped:    m.untold,
		CostWeight: 1,
		Tolerance:  m.pricingTolerance(1),
		Objective:  math.NaN(),
	}
	values := solved.RowDuals
	if solved.Status == oracle.Infeasible {
		duals.CostWeight, duals.Tolerance = 0, m.pricingTolerance(0)
		values = make([]*big.Rat, len(values))
		for i, y := range solved.RowDuals {
			values[i] = new(big.Rat).Mul(y, big.NewRat(int64(m.sense), 1))
		}
	}
	duals.Values = exact.Floats(values)
	if solved.Objective != nil {
		duals.Objective, _ = solved.Objective.Float64()
	}
	return duals, values
}

var errNoImprovement = errors.New("the pricer returned no column that improves exactly")

func (m *master) checkExactly(columns []oracle.Column, costWeight float64, duals []*big.Rat) error {
	read := exact.Reading(m.problem.Fraction)
	improves := false
	for k, c := range columns {
		constraint := oracle.Cut{Index: c.Index, Coef: c.Coef, RHS: costWeight * c.Cost}
		if constraint.Validate(len(duals)) != nil || !(c.Upper >= 0) {
			return fmt.Errorf("exact column %d is malformed", k)
		}
		improves = improves || read.Violation(constraint, duals).Sign() == -int(m.sense)
	}
	if !improves {
		return errNoImprovement
	}
	return nil
}
