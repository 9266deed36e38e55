package branch

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/oracle"
)

// A master may list its original variables, and tie each to the columns by a row: Σ aλ - x = 0. That is the explicit
// master of Poggi de Aragão and Uchoa (2003), in which a branch on x is a mere bound. But while x is 0, the row is
// degenerate. The simplex method pivots on it in vain, and the pricer brings column after column that cannot enter.
//
// As long as all columns have entries of one sign there, x ≥ 0 follows from the row. So the solver gets a lower
// bound that never binds, x stays basic, and the LP is as easy as one without the row. If a node fixes x at 0,
// that bars the row's columns, and the pricer is shown a dual so low that it brings none. The row's side is 0, so
// that dual proves the same bound.

// linkingRow is such a row. Its sign makes the variable's coefficient negative, and those of the columns positive.
type linkingRow struct {
	row, variable int
	sign          float64
}

// findLinkingRows takes at most one for each variable.
func (m *model) findLinkingRows() {
	linked := map[int]bool{}
	for i, row := range m.Rows {
		if len(row.Index) != 1 || row.Coef[0] == 0 || linked[row.Index[0]] {
			continue
		}
		link := linkingRow{i, row.Index[0], -math.Copysign(1, row.Coef[0])}
		if link.sign > 0 && row.Upper == 0 && row.Lower <= 0 || link.sign < 0 && row.Lower == 0 && row.Upper >= 0 {
			m.linking, linked[link.variable] = append(m.linking, link), true
		}
	}
}

// unlink forgets the linking rows in which a new column has the wrong sign.
func (m *model) unlink(c *column) {
	for k, i := range c.Index {
		place, found := m.linkOf(i)
		if found && m.linking[place].sign*c.Coef[k] < 0 {
			m.linking = slices.Delete(m.linking, place, place+1)
		}
	}
}

// linkOf returns the place of a row among the linking ones.
func (m *model) linkOf(row int) (place int, found bool) {
	return slices.BinarySearchFunc(m.linking, row, func(l linkingRow, i int) int { return l.row - i })
}

// loosen turns a node's lower bounds into the solver's.
func (m *model) loosen(lower []float64) {
	for _, link := range m.linking {
		if lower[link.variable] == 0 {
			lower[link.variable] = -1
		}
	}
}

// closedRows returns the linking rows whose variables the node fixes at 0.
func (w *worker) closedRows() map[int]bool {
	closed := map[int]bool{}
	for _, link := range w.model.linking {
		if w.lower[link.variable] == 0 && w.upper[link.variable] == 0 {
			closed[link.row] = true
		}
	}
	return closed
}

func (w *worker) isClosedTo(c *column) bool {
	for k := 0; k < len(c.Index) && len(w.closedLinks) > 0; k++ {
		if c.Coef[k] != 0 && w.closedLinks[c.Index[k]] {
			return true
		}
	}
	return false
}

// lowered returns the solver's duals with those of the closed rows a great deal lower.
func (w *worker) lowered(duals oracle.Duals) oracle.Duals {
	m := w.model
	if len(w.closedLinks) == 0 {
		return duals
	}
	greatDeal := floats.Norm(duals.Values, 1) + duals.CostWeight*m.largestCost
	duals.Values = slices.Clone(duals.Values)
	for _, link := range m.linking {
		if w.closedLinks[link.row] {
			duals.Values[link.row] -= m.sense * link.sign * greatDeal
		}
	}
	return duals
}

// errUnlinked ends a solve that has taken a row for a linking one which is none.
var errUnlinked = errors.New("a column has the wrong sign in a linking row")
