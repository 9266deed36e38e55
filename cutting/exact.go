package cutting

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/engine/refine"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

// finishExactly goes on from the floating-point answer with exact rounds, until
// neither the oracle nor the pricer objects. Nothing is dropped any more.
func (l *loop) finishExactly(ctx context.Context) error {
	m := l.master
	for l.result.Status = oracle.Limit; ; {
		solved, err := refine.Solve(ctx, exact.Reading(l.problem.Fraction).LP(m.stated()), &m.lp)
		if err != nil || solved.Status == oracle.Limit {
			return err
		}
		solved.X, solved.Ray = m.exactByVariable(solved.X), m.exactByVariable(solved.Ray)
		cuts, err := l.separateExactly(ctx, &solved)
		if err != nil {
			return err
		}
		if l.result.Stats.Cuts += m.addCuts(cuts); len(cuts) > 0 {
			continue
		}
		if priced, err := l.priceExactly(ctx, &solved); err != nil {
			return err
		} else if !priced {
			solved.Apply(&l.result, m.cuts)
			copy(m.point, l.result.X)
			l.result.Priced = m.pricedInUse()
			return nil
		}
	}
}

// stated returns the master in the problem's sense, and as far as possible in its
// own terms, whose repeats have not been summed in floating point.
func (m *master) stated() oracle.Problem {
	p := m.problem
	if p.Pricer == nil {
		p.Rows = slices.Clone(p.Rows)
		for _, c := range m.cuts {
			p.Rows = append(p.Rows, oracle.AtLeast(c.Index, c.Coef, c.RHS))
		}
		return p
	}
	held := m.lp.Problem()
	floats.Scale(m.sense, held.Objective)
	held.Maximize, held.Constant = p.Maximize, p.Constant
	return held
}

func (m *master) exactByVariable(byColumn []*big.Rat) []*big.Rat {
	if byColumn == nil {
		return nil
	}
	byVariable := slices.Repeat([]*big.Rat{new(big.Rat)}, len(m.point))
	for variable, column := range m.columnOf {
		if column >= 0 {
			byVariable[variable] = byColumn[column]
		}
	}
	return byVariable
}

// exactViolation returns a cut's right-hand side less its terms at x.
func (l *loop) exactViolation(c oracle.Cut, x []*big.Rat) *big.Rat {
	read := exact.Reading(l.problem.Fraction)
	violation := new(big.Rat).Set(read.Number(c.RHS).Rat())
	for k, j := range c.Index {
		violation.Sub(violation, new(big.Rat).Mul(read.Number(c.Coef[k]).Rat(), x[j]))
	}
	return violation
}

func (l *loop) separateExactly(ctx context.Context, solved *refine.Solution) ([]oracle.Cut, error) {
	o, able := l.problem.Oracle.(oracle.ExactOracle)
	if l.problem.Oracle == nil || solved.Status == oracle.Infeasible {
		return nil, nil
	}
	if solved.Complete = able && solved.Status == oracle.Optimal; !able {
		return nil, nil
	}
	l.result.Stats.OracleCalls++
	cuts, err := o.SeparateExact(ctx, solved.X)
	if err != nil {
		return nil, fmt.Errorf("oracle: %w", err)
	}
	for k, c := range cuts {
		if err := c.Validate(len(solved.X)); err != nil {
			return nil, fmt.Errorf("%w: exact cut %d %w", oracle.ErrContract, k, err)
		}
	}
	if len(cuts) > 0 && !slices.ContainsFunc(cuts, func(c oracle.Cut) bool { return l.exactViolation(c, solved.X).Sign() > 0 }) {
		return nil, fmt.Errorf("%w: the oracle returned no cut that is violated exactly", oracle.ErrContract)
	}
	return cuts, nil
}

// priceExactly reports whether it added columns.
func (l *loop) priceExactly(ctx context.Context, solved *refine.Solution) (bool, error) {
	m := l.master
	pricer, able := l.problem.Pricer.(oracle.ExactPricer)
	if l.problem.Pricer == nil || solved.Status == oracle.Unbounded {
		return false, nil
	}
	if solved.Complete = solved.Complete && able; !able {
		return false, nil
	}
	duals, values := oracle.Duals{Cuts: m.cuts, Dropped: m.dropped, CostWeight: 1, Tolerance: pricingTolerance * m.lp.CostUnit()}, solved.RowDuals
	if solved.Status == oracle.Infeasible {
		duals.CostWeight, duals.Tolerance, values = 0, pricingTolerance, make([]*big.Rat, len(values))
		for i, y := range solved.RowDuals {
			values[i] = new(big.Rat).Mul(y, big.NewRat(int64(m.sense), 1))
		}
	}
	duals.Values, m.dropped = exact.Floats(values), nil
	l.result.Stats.PricerCalls++
	pricing, err := pricer.PriceExact(ctx, duals, values)
	if err != nil {
		return false, fmt.Errorf("pricer: %w", err)
	}
	improves := false
	for k, c := range pricing.Columns {
		constraint := oracle.Cut{Index: c.Index, Coef: c.Coef, RHS: duals.CostWeight * c.Cost}
		if err := constraint.Validate(len(values)); err != nil || !(c.Upper >= 0) {
			return false, fmt.Errorf("%w: exact column %d is malformed", oracle.ErrContract, k)
		}
		improves = improves || l.exactViolation(constraint, values).Sign() == -int(m.sense)
	}
	if len(pricing.Columns) > 0 && !improves {
		return false, fmt.Errorf("%w: the pricer returned no column that improves exactly", oracle.ErrContract)
	}
	m.addColumns(pricing.Columns)
	l.result.Stats.Columns += len(pricing.Columns)
	return improves, nil
}
