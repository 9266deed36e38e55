package cutting

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/sepopt/sepopt/oracle"
)

// pricingTolerance is the reduced cost, relative to a typical cost, that counts
// as none. It is above the simplex method's, so a column that the master holds
// never looks improving.
const pricingTolerance = 4e-8

// priceOptimum prices the master's optimal duals, records the bound that this
// proves, and returns the number of columns added.
func (l *loop) priceOptimum(ctx context.Context) (int, error) {
	bound := l.masterBound()
	pricing, err := l.price(ctx, 1)
	switch {
	case err != nil:
		return 0, err
	case len(pricing.Columns) == 0:
		err = l.acceptBound(bound, true)
	case pricing.Gain > 0:
		err = l.acceptBound(bound-pricing.Gain, false)
	}
	l.schedulePricing(len(pricing.Columns))
	return len(pricing.Columns), err
}

// schedulePricing decides when to price next while the oracle still finds cuts.
// Cuts found on too few columns are wasted, but so is a pass that finds nothing.
func (l *loop) schedulePricing(found int) {
	const plenty = 0.002 // share of the master's columns
	round := l.result.Stats.Iterations
	l.nextPricing = round + 1
	if float64(found) < plenty*float64(l.master.lp.Columns()) {
		l.nextPricing += round / 3
	}
}

// price asks the pricer, checks the answer, and adds its columns to the master.
// The cost weight is 0 if the master's duals are a proof of infeasibility.
func (l *loop) price(ctx context.Context, costWeight float64) (oracle.Pricing, error) {
	if l.problem.Pricer == nil {
		return oracle.Pricing{}, nil
	}
	m, stats := l.master, &l.result.Stats
	duals := oracle.Duals{
		Values: make([]float64, len(m.duals)), Cuts: m.cuts, Dropped: m.dropped,
		CostWeight: costWeight, Tolerance: pricingTolerance,
	}
	for i, y := range m.duals {
		duals.Values[i] = m.sense * y
	}
	if costWeight > 0 {
		duals.Tolerance *= m.lp.CostUnit()
	}
	m.dropped = nil

	start := time.Now()
	pricing, err := l.problem.Pricer.Price(ctx, duals)
	stats.PricerCalls++
	stats.Times.Pricing += time.Since(start)
	if err != nil {
		return pricing, fmt.Errorf("pricer: %w", err)
	}
	if len(pricing.Columns) == 0 && ctx.Err() != nil { // the pricer may have given up its search
		return pricing, ctx.Err()
	}
	if err := m.checkPricing(pricing, costWeight); err != nil {
		return pricing, fmt.Errorf("%w: %w", oracle.ErrContract, err)
	}
	if len(pricing.Columns) == 0 {
		return pricing, nil
	}
	m.addColumns(pricing.Columns)
	stats.Columns += len(pricing.Columns)
	stats.Cuts += m.addCuts(pricing.Cuts)
	return pricing, nil
}

func (m *master) checkPricing(pricing oracle.Pricing, costWeight float64) error {
	if !(pricing.Gain >= 0) {
		return fmt.Errorf("the pricer's gain is %v", pricing.Gain)
	}
	for k, c := range pricing.Cuts {
		if err := c.Validate(len(m.point) + len(pricing.Columns)); err != nil {
			return fmt.Errorf("the pricer's cut %d %w", k, err)
		}
	}
	least := math.Inf(1)
	for k, c := range pricing.Columns {
		if !(c.Upper >= 0) || !(math.Abs(c.Cost) <= math.MaxFloat64) {
			return fmt.Errorf("column %d has the cost %v and the upper bound %v", k, c.Cost, c.Upper)
		}
		// A column's reduced cost is the violation of its dual constraint.
		constraint := oracle.Cut{Index: c.Index, Coef: c.Coef, RHS: costWeight * m.sense * c.Cost}
		if err := constraint.Validate(len(m.duals)); err != nil {
			return fmt.Errorf("column %d %w", k, err)
		}
		least = min(least, constraint.Violation(m.duals))
	}
	if len(pricing.Columns) > 0 && least >= 0 {
		return fmt.Errorf("the pricer returned no improving column: the best reduced cost is %g", m.sense*least)
	}
	return nil
}
