package cutting

import (
	"context"
	"slices"

	"github.com/sepopt/sepopt/oracle"
)

// The master's duals jump about as its vertex does, and are stabilized alike, by dual smoothing (Wentges, 1997;
// Pessoa, Sadykov, Uchoa and Vanderbeck, 2018). The pricer is asked on the way to them from duals that no column
// improves on. If it finds nothing, which is a mispricing, those inner duals move there, and prove a better bound.
// Since both ends are feasible for the columns held, the pricer never offers one of those again.
const (
	// plainPricings is the number of calls in a row after which pricing counts as tailing off.
	plainPricings = 20
	// dualShare is the share of the way to the master's duals at which the pricer is asked.
	dualShare = 0.5
	// mispricings is the number in a row after which the master's own duals are priced.
	mispricings = 4
)

type dualSmoothing struct {
	streak int // calls since the last new cut
	cuts   int // Stats.Cuts at the last call
	// inner has the rows' inner duals; each cut has its own. It is nil until smoothing starts.
	inner []float64
	off   bool

	width float64 // of the box, in spreads
	boxed bool    // the pricer is being asked within it
}

// priceStabilized asks the pricer at stabilized duals, and returns the number of columns added.
func (l *loop) priceStabilized(ctx context.Context) (int, error) {
	m, s := l.master, &l.smoothing
	if m.problem.Pricer == nil || l.settings.Plain || l.careful {
		return 0, nil
	}
	if g := l.guess; g != nil {
		return l.priceInBox(ctx, g)
	}
	s.streak++
	if cuts := l.result.Stats.Cuts; cuts != s.cuts {
		s.streak, s.cuts = 0, cuts
	}
	if s.off || s.streak <= plainPricings {
		return 0, nil
	}
	if s.inner == nil {
		s.inner = make([]float64, len(m.problem.Rows))
		if !l.zeroIsInner() {
			s.off = true
			return 0, nil
		}
	}
	for range mispricings {
		duals := between(l.innerDuals(), m.duals, dualShare)
		pricing, err := l.price(ctx, duals, 1)
		if len(pricing.Columns) > 0 || err != nil {
			l.mustMove = l.mustMove && m.improvedBy(pricing.Columns)
			s.off = !l.mustMove // so the inner duals were not feasible
			return len(pricing.Columns), err
		}
		copy(s.inner, duals)
		for k := range m.cuts {
			m.cuts[k].inner = duals[len(s.inner)+k]
		}
		if l.node != nil { // its bound needs a pricing without tolerance
			continue
		}
		if err := l.acceptBound(duals, m.auditedBound(duals)-m.omittedGain(duals), false); err != nil {
			return 0, err
		}
	}
	return 0, nil
}

func (l *loop) innerDuals() []float64 {
	duals := slices.Clone(l.smoothing.inner)
	for _, c := range l.master.cuts {
		duals = append(duals, c.inner)
	}
	return duals
}

// zeroIsInner reports whether no variable so far improves on duals of 0.
func (l *loop) zeroIsInner() bool {
	m := l.master
	return !slices.ContainsFunc(m.priced, func(v pricedVariable) bool { return v.cost < 0 })
}

// improvedBy reports whether one of the pricer's columns improves on the master's own duals.
func (m *master) improvedBy(columns []oracle.Column) bool {
	return slices.ContainsFunc(columns, func(c oracle.Column) bool {
		constraint := oracle.Cut{Index: c.Index, Coef: c.Coef, RHS: m.sense * c.Cost}
		return constraint.Violation(m.duals) < -m.pricingTolerance(1)/2
	})
}
