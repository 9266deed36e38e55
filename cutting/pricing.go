package cutting

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/oracle"
)

// The master's duals bound the whole LP only if no absent column has a negative reduced cost. Otherwise they still
// give the Lagrangian bound: their value, less all that the absent columns can gain (Lasdon, 1970). So each pricing
// may raise the bound, and the solve can stop at a gap long before the columns have run out.

// pricingTolerance returns the reduced cost that counts as none. It is above the simplex
// method's, so a column that the master holds never looks improving.
func (m *master) pricingTolerance(costWeight float64) float64 {
	const shareOfTypicalCost = 4e-8
	if costWeight == 0 {
		return shareOfTypicalCost
	}
	return shareOfTypicalCost * m.lp.CostUnit()
}

// enoughPooled is the number of columns from the pool that saves a round its call of the pricer.
const enoughPooled = 10

// priceOptimum prices the master's optimal duals, first over the omitted variables and then by
// the pricer. It records the bound that this proves, and returns the number of columns added.
func (l *loop) priceOptimum(ctx context.Context) (int, error) {
	m := l.master
	bound := l.masterBound()
	columns, gain := m.priceOmitted(1)
	if m.problem.Pricer != nil {
		gain = math.Inf(1)
	}
	var err error
	if m.problem.Pricer != nil && columns < enoughPooled {
		var priced int
		priced, err = l.priceStabilized(ctx)
		columns += priced
	}
	if columns == 0 && err == nil && l.node != nil && m.problem.Pricer != nil {
		columns, err = l.priceForProof(ctx)
	} else if columns == 0 && err == nil {
		var pricing oracle.Pricing
		pricing, err = l.price(ctx, m.duals, 1)
		columns, gain = len(pricing.Columns), cmp.Or(pricing.Gain, math.Inf(1))
	}
	switch {
	case err != nil:
		return 0, err
	case columns == 0:
		err = l.acceptBound(m.duals, bound, true)
	case !math.IsInf(gain, 1):
		err = l.acceptBound(m.duals, bound-gain, false)
	}
	l.schedulePricing(columns)
	return columns, err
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

// price asks the pricer at the duals, which are as for a minimization, checks the answer, and adds
// its columns to the master. The cost weight is 0 if they are a proof of infeasibility.
func (l *loop) price(ctx context.Context, values []float64, costWeight float64) (oracle.Pricing, error) {
	return l.priceWithin(ctx, values, costWeight, max(l.master.pricingTolerance(costWeight), l.tolerance))
}

// priceWithin is price with the given tolerance.
func (l *loop) priceWithin(ctx context.Context, values []float64, costWeight, tolerance float64) (oracle.Pricing, error) {
	m, stats := l.master, &l.result.Stats
	if m.problem.Pricer == nil {
		return oracle.Pricing{}, nil
	}
	signed := func(duals []float64) []float64 { return floats.ScaleTo(make([]float64, len(duals)), m.sense, duals) }
	duals := oracle.Duals{
		Values: signed(values), Cuts: m.written(), Dropped: m.untold,
		CostWeight: costWeight, Tolerance: tolerance, Objective: math.NaN(),
	}
	if costWeight > 0 {
		duals.Objective = m.inProblemTerms(m.value)
	}
	if l.smoothing.boxed {
		duals.Actual = signed(m.duals)
	}
	m.untold = nil

	start := time.Now()
	pricing, err := m.problem.Pricer.Price(ctx, duals)
	stats.PricerCalls++
	stats.Times.Pricing += time.Since(start)
	if err != nil {
		return pricing, fmt.Errorf("pricer: %w", err)
	}
	if len(pricing.Columns) == 0 && ctx.Err() != nil { // the pricer may have given up its search
		return pricing, ctx.Err()
	}
	if err := m.checkPricing(pricing, values, costWeight, l.smoothing.boxed); err != nil {
		return pricing, fmt.Errorf("%w: %w", oracle.ErrContract, err)
	}
	if len(pricing.Columns) == 0 {
		return pricing, nil
	}
	m.addPriced(pricing.Columns)
	stats.Columns += len(pricing.Columns)
	l.addCuts(l.stock.own(pricing.Cuts))
	return pricing, nil
}

func (m *master) checkPricing(pricing oracle.Pricing, duals []float64, costWeight float64, lenient bool) error {
	if !(pricing.Gain >= 0) {
		return fmt.Errorf("the pricer's gain is %v", pricing.Gain)
	}
	for k, c := range pricing.Cuts {
		if err := c.Validate(len(m.point) + len(pricing.Columns)); err != nil {
			return fmt.Errorf("the pricer's cut %d %w", k, err)
		}
	}
	least := math.Inf(1) // of the reduced costs, less the pricer's rounding
	for k, c := range pricing.Columns {
		if !(c.Upper >= 0) || !(math.Abs(c.Cost) <= math.MaxFloat64) {
			return fmt.Errorf("column %d has the cost %v and the upper bound %v", k, c.Cost, c.Upper)
		}
		// A column's reduced cost is the violation of its dual constraint.
		constraint := oracle.Cut{Index: c.Index, Coef: c.Coef, RHS: costWeight * m.sense * c.Cost}
		if err := constraint.Validate(len(duals)); err != nil {
			return fmt.Errorf("column %d %w", k, err)
		}
		least = min(least, constraint.Violation(duals)-audit.Tolerance*termsOf(c, duals))
	}
	if len(pricing.Columns) > 0 && least > 0 && !lenient {
		return fmt.Errorf("the pricer returned no improving column: the best reduced cost is %g", m.sense*least)
	}
	return nil
}
