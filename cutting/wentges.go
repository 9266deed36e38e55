package cutting

import (
	"context"
	"math"
	"slices"
)

// A pricer that tells its Gain gives the Lagrangian bound of any duals. At a node of a search it is then asked
// on the way from the duals with the best bound so far, the stability centre, to the master's (Wentges, 1997).
// If no column from there improves on the master's own duals, which is a mispricing, the next question is
// nearer to those (Pessoa, Sadykov, Uchoa and Vanderbeck, 2018). A node's first centre is its parent's optimum.
// These bounds only steer, and prove nothing.

const centreShare = 0.7 // of the way from the master's duals, at which the pricer is asked first

// stabilityCentre is duals of the problem's rows, with those of the cuts at 0.
type stabilityCentre struct {
	duals []float64
	bound float64 // NaN until the pricer has been asked there
}

// priceTowardsCentre returns the number of columns added, which is 0 if the master's own duals are due.
func (l *loop) priceTowardsCentre(ctx context.Context) (int, error) {
	m, c := l.master, &l.master.centre
	l.smoothing.boxed = true
	defer func() { l.smoothing.boxed = false }()
	for share := centreShare; share > 0; share -= 1 - centreShare {
		duals := slices.Clone(m.duals)
		if c.duals != nil {
			duals = between(duals, append(slices.Clip(c.duals), make([]float64, len(duals)-len(c.duals))...), share)
		}
		value := m.lagrangian(duals)
		pricing, err := l.price(ctx, duals, 1)
		if err != nil {
			return 0, err
		}
		informs := pricing.Gain > 0 || len(pricing.Columns) == 0
		if bound := value - pricing.Gain; informs && !(bound <= c.bound) {
			c.duals, c.bound = duals[:len(m.problem.Rows)], bound
		}
		if len(pricing.Columns) > 0 {
			l.mustMove = l.mustMove && m.improvedBy(pricing.Columns)
			return len(pricing.Columns), nil
		}
		if l.centreIsNear() {
			break
		}
	}
	return 0, nil
}

// centreIsNear reports whether the centre's bound leaves little to gain, or would cut off the node.
func (l *loop) centreIsNear() bool {
	m := l.master
	return m.dualValue-m.centre.bound <= fineShare*math.Abs(m.dualValue)
}

// lagrangian returns the bound of duals on the listed variables and those priced ones that a branch has raised.
// The Gain of a pricer accounts for the others.
func (m *master) lagrangian(duals []float64) (bound float64) {
	for i, dual := range duals {
		if row := m.row(i); dual > 0 {
			bound += dual * row.Lower
		} else if dual < 0 {
			bound += dual * row.Upper
		}
	}
	for column, j := range m.variableOf {
		lower, upper := m.bounds(int(j))
		if int(j) >= m.listed() && lower == 0 && math.IsInf(upper, 1) {
			continue
		}
		reduced := m.lp.ReducedCost(column, duals)
		if reduced < 0 && !math.IsInf(upper, 1) {
			bound += reduced * upper
		} else if !math.IsInf(lower, -1) {
			bound += reduced * lower
		}
	}
	return bound
}
