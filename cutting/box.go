package cutting

import (
	"context"
	"slices"
)

// The master's own duals swing far wherever it lacks a few columns, and the best columns at those are of no lasting
// use. Given a rough guess, the pricer is asked at the duals held within a box around it, as in the boxstep method
// (Marsten, Hogan and Blankenship, 1975). That stabilization only steers: the solve ends at the master's own duals.
// The box starts at firstBox times the guess's spread. It grows by boxGrowth when there is at most one column for
// boxYield rows, and is gone at widestBox.
const (
	firstBox, widestBox = 0.01, 10
	boxGrowth, boxYield = 4, 8
)

// priceInBox widens the box until the pricer finds columns in it, or it holds nothing back.
func (l *loop) priceInBox(ctx context.Context, g *Guess) (int, error) {
	m, s := l.master, &l.smoothing
	s.width = max(s.width, firstBox)
	defer func() { s.boxed = false }()
	for g.Spread > 0 && s.width < widestBox {
		duals := make([]float64, len(m.duals))
		for i, dual := range m.duals {
			var centre float64
			if i < len(g.RowDuals) {
				centre = m.sense * g.RowDuals[i]
			}
			duals[i] = max(centre-s.width*g.Spread, min(dual, centre+s.width*g.Spread))
		}
		if slices.Equal(duals, m.duals) {
			break
		}
		s.boxed = true
		pricing, err := l.price(ctx, duals, 1)
		improves := m.improvedBy(pricing.Columns)
		if len(pricing.Columns) <= len(m.problem.Rows)/boxYield || !improves {
			s.width *= boxGrowth
		}
		if len(pricing.Columns) > 0 || err != nil {
			l.mustMove = l.mustMove && improves
			return len(pricing.Columns), err
		}
	}
	return 0, nil
}
