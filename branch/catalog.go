package branch

import (
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/cutpool"
	"github.com/sepopt/sepopt/oracle"
)

// With a pricer, a worker's solver holds a few of the pool's columns, and numbers them as they come. It tags
// each with its variable in the model, and each cut with the pool's own. This file translates between the two.
// Each node's LP is put together anew from its parent's tags and basis, without the columns that it bars.

// pricing is what a worker knows of its solver's columns.
type pricing struct {
	// variables has the model's variable for each of the solver's priced ones.
	variables []int
	// held has the solver's variable for each of the model's that it holds.
	held map[int]int
	// lastDuals are the solver's at its last pricing of the node's optimum.
	lastDuals oracle.Duals
	// closedLinks has the closed ones of the linking rows, of which there were that many when the node was entered.
	closedLinks map[int]bool
	links       int
	taken       []float64 // from each row, by a dive
	reduced     []float64 // room for the pool's reduced costs
}

// catalog is the pricer of a worker's solver.
type catalog struct{ *worker }

func pooled(c oracle.Cut) *cutpool.Cut {
	cut, _ := c.Tag.(*cutpool.Cut)
	return cut
}

// padded returns a point on all variables so far, which may be the given one.
func (w *worker) padded(x []float64) []float64 {
	return append(slices.Clip(x), make([]float64, len(w.model.Objective)-len(x))...)
}

// onModel returns the solver's point on the model's variables.
func (w *worker) onModel(point []float64) []float64 {
	if w.model.Pricer == nil {
		return point
	}
	x := make([]float64, len(w.model.Objective))
	listed := copy(x, point[:w.model.listed])
	for k, value := range point[listed:] {
		x[w.variables[k]] += value
	}
	return x
}

func (w *worker) exactOnModel(point []*big.Rat) []*big.Rat {
	x := slices.Repeat([]*big.Rat{new(big.Rat)}, len(w.model.Objective))
	listed := copy(x, point[:w.model.listed])
	for k, value := range point[listed:] {
		if value.Sign() != 0 {
			x[w.variables[k]] = value
		}
	}
	return x
}

// termsOnSolver returns a cut on the variables that the solver holds.
func (w *worker) termsOnSolver(c oracle.Cut) oracle.Cut {
	if w.model.Pricer == nil {
		return c
	}
	held := oracle.Cut{RHS: c.RHS, Index: make([]int, 0, len(c.Index)), Coef: make([]float64, 0, len(c.Index))}
	for k, j := range c.Index {
		if j >= w.model.listed {
			if j = w.held[j] - 1; j < 0 {
				continue
			}
		}
		held.Index, held.Coef = append(held.Index, j), append(held.Coef, c.Coef[k])
	}
	return held
}

func (w *worker) cutsOnSolver(cuts []*cutpool.Cut) []oracle.Cut {
	restated := make([]oracle.Cut, len(cuts))
	for k, c := range cuts {
		restated[k] = w.termsOnSolver(c.Cut)
		if w.model.Pricer != nil {
			restated[k].Tag = c
		}
	}
	return restated
}

// hold numbers a variable as the solver's next, and returns its column in the node's rows.
func (w *worker) hold(variable int) oracle.Column {
	w.variables = append(w.variables, variable)
	w.held[variable] = w.model.listed + len(w.variables)
	c := w.model.column(variable)
	held := c.Column
	held.Tag = variable
	if _, upper := w.bounds(variable); !math.IsInf(upper, 1) {
		held.Upper = upper
	}
	for k, decided := range w.rules.rows {
		if value := c.original(decided.variable); value != 0 {
			held.Index, held.Coef = append(held.Index, len(w.model.Rows)+k), append(held.Coef, value)
		}
	}
	return held
}

// holdAll is hold for several variables, and adds their entries in the solver's cuts.
func (w *worker) holdAll(variables []int, cuts []oracle.Cut) []oracle.Column {
	first := w.model.listed + len(w.variables) + 1
	columns := make([]oracle.Column, len(variables))
	least := math.MaxInt
	for k, j := range variables {
		columns[k], least = w.hold(j), min(least, j)
	}
	for row, local := range cuts {
		cut := pooled(local)
		for k, j := range cut.Index {
			if j >= least && w.held[j] >= first {
				c := &columns[w.held[j]-first]
				c.Index, c.Coef = append(c.Index, w.rowCount()+row), append(c.Coef, cut.Coef[k])
			}
		}
	}
	return columns
}

// rowCount returns the number of the solver's rows: the problem's, and those of branches on original variables.
func (w *worker) rowCount() int { return len(w.model.Rows) + len(w.rules.rows) }

// reload puts the solver in a state, under the node's decisions.
func (w *worker) reload(state *cutting.State) error {
	w.rules = rulesOf(w.node.decisions)
	w.taken = w.takenByDive()
	w.closedLinks, w.links = w.closedRows(), len(w.model.linking)
	if err := w.solver.Restore(state); err != nil {
		return err
	}
	for k, j := range w.variables {
		lower, upper := w.bounds(j)
		if !w.admits(j) {
			upper = lower
		}
		if lower != 0 || upper == 0 {
			if err := w.solver.SetBounds(w.model.listed+k, lower, upper); err != nil {
				return err
			}
		}
	}
	return nil
}

// Reload keeps a barred column that is basic, so that the dual simplex method can go on from the basis.
func (c catalog) Reload(saved ask.Tags) ask.Reloaded {
	m := c.model
	c.variables, c.held = c.variables[:0], make(map[int]int, 2*len(saved.Columns))
	lp := ask.Reloaded{Rows: slices.Clip(m.listedPart.Rows)}
	for _, decided := range c.rules.rows {
		lp.Rows = append(lp.Rows, oracle.Row{Lower: decided.lower, Upper: decided.upper})
	}
	for k, tag := range saved.Columns {
		if j, _ := tag.(int); saved.Basic[k] || c.admits(j) {
			lp.Columns = append(lp.Columns, c.hold(j))
		}
	}
	for d := c.node.decisions; d != nil; d = d.above {
		for _, b := range d.limits {
			if b.variable >= m.listed && b.lower > 0 && c.held[b.variable] == 0 {
				lp.Columns = append(lp.Columns, c.hold(b.variable))
			}
		}
	}
	var cuts []*cutpool.Cut
	for _, tag := range saved.Cuts {
		cut, _ := tag.(*cutpool.Cut)
		if !c.search.isStale(cut) {
			cuts = append(cuts, cut)
		}
	}
	c.cuts = append(c.cuts, cuts...)
	lp.Cuts = c.cutsOnSolver(cuts)
	return lp
}

// admits reports whether a priced variable may rise above its lower bound at the node.
func (w *worker) admits(variable int) bool {
	_, upper := w.bounds(variable)
	c := w.model.column(variable)
	return upper > 0 && !w.rules.bars(c) && !w.isClosedTo(c) && w.isProper(c)
}

// shownPlaces returns where each of the solver's duals stands among those that the pricer is shown, or -1.
func (w *worker) shownPlaces(cuts []oracle.Cut) []int {
	rows := len(w.model.Rows)
	places := slices.Repeat([]int{-1}, w.rowCount()+len(cuts))
	for i := range rows {
		places[i] = i
	}
	placeOf := make(map[*cutpool.Cut]int, len(w.search.cuts.Cuts()))
	for k, c := range w.search.cuts.Cuts() {
		placeOf[c] = rows + k
	}
	for k, c := range cuts {
		places[w.rowCount()+k] = placeOf[pooled(c)]
	}
	return places
}

// shownDuals returns the solver's duals as the pricer sees them: with all pooled cuts as they were written, and
// with those of the branches as the prices of the original variables.
func (w *worker) shownDuals(duals oracle.Duals) oracle.Duals {
	s, shown := w.search, duals
	shown.Dropped, shown.Actual, shown.Cuts = nil, nil, make([]oracle.Cut, len(s.cuts.Cuts()))
	for k, c := range s.cuts.Cuts() {
		terms := s.written[c]
		shown.Cuts[k] = oracle.Cut{Index: c.Index[:terms:terms], Coef: c.Coef[:terms:terms], RHS: c.RHS, Tag: c.Tag}
	}
	shown.Values = make([]float64, len(w.model.Rows)+len(shown.Cuts))
	for i, place := range w.shownPlaces(duals.Cuts) {
		if place >= 0 {
			shown.Values[place] += duals.Values[i]
		}
	}
	shown.Objective += w.model.inProblemTerms(new(big.Rat))
	w.rules.setPrices(duals.Values[len(w.model.Rows):w.rowCount()], w.model.sense)
	return shown
}
