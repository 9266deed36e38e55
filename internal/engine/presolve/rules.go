package presolve

import (
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/sparse"
)

// longLine is the length from which a line is not worth substituting into or scanning.
const longLine = 100

func (r *Reduction) reduceRow(i int32) {
	row := &r.rows[i]
	least, most := r.activity(i, -1)
	switch {
	case !atMost(least, row.upper) || !atMost(row.lower, most):
		r.hopeless = true
	case atMost(row.lower, least) && atMost(most, row.upper):
		remove(r.rows, r.columns, i)
		r.undo = append(r.undo, func(s *solution) { s.rowStates[i] = simplex.Basic })
	case len(row.entries) == 1:
		r.singletonRow(i)
	case atMost(row.upper, least):
		r.forcingRow(i, -1)
	case atMost(most, row.lower):
		r.forcingRow(i, 1)
	case len(row.entries) == 2 && row.lower == row.upper:
		r.doubletonEquation(i)
	}
}

// singletonRow turns a row into bounds. If one of those binds, the row takes over
// the reduced cost, and the column becomes basic.
func (r *Reduction) singletonRow(i int32) {
	e := r.rows[i].entries[0]
	lower, upper := interval(1/e.Value, r.rows[i].lower, r.rows[i].upper)
	raised, lowered := r.tighten(e.Index, lower, upper)
	fixed := r.columns[e.Index].lower == r.columns[e.Index].upper
	remove(r.rows, r.columns, i)
	r.undo = append(r.undo, func(s *solution) {
		s.rowStates[i] = simplex.Basic
		if side := s.side(e.Index, fixed); movedBinds(side, raised, lowered) {
			s.rowStates[i] = stateAt(side * e.Value)
			s.duals[i] = s.reduced[e.Index] / e.Value
			s.states[e.Index], s.reduced[e.Index] = simplex.Basic, 0
		}
	})
}

// movedBinds reports whether the bound on that side is one that was moved.
func movedBinds(side float64, raised, lowered bool) bool {
	if side > 0 {
		return raised
	}
	return side < 0 && lowered
}

// forcingRow removes a row that can only be met with all its columns at a bound:
// its lower side if side is 1, its upper if -1. Its dual is then the least that
// gives all their reduced costs the right sign.
func (r *Reduction) forcingRow(i int32, side float64) {
	entries := r.rows[i].entries
	var free []sparse.Entry
	remove(r.rows, r.columns, i)
	for _, e := range entries {
		if c := &r.columns[e.Index]; c.lower < c.upper {
			free = append(free, e)
		}
	}
	r.undo = append(r.undo, func(s *solution) {
		s.rowStates[i] = simplex.Basic
		entering := int32(-1)
		for _, e := range free {
			if ratio := s.reduced[e.Index] / e.Value; side*ratio > side*s.duals[i] {
				s.duals[i], entering = ratio, e.Index
			}
		}
		for _, e := range entries {
			s.reduced[e.Index] -= s.duals[i] * e.Value
		}
		if entering >= 0 {
			s.rowStates[i] = stateAt(side)
			s.states[entering] = simplex.Basic
			s.reduced[entering] = 0
		}
	})
	for _, e := range entries {
		r.fix(e.Index, -side*e.Value)
	}
}

// doubletonEquation moves the bounds of one column to the other, and substitutes
// the first. If a moved bound binds, the two swap their roles.
func (r *Reduction) doubletonEquation(i int32) {
	row := &r.rows[i]
	out, kept := row.entries[0], row.entries[1]
	if len(r.columns[kept.Index].entries) < len(r.columns[out.Index].entries) {
		out, kept = kept, out
	}
	if math.Abs(out.Value) < leastPivot*math.Abs(kept.Value) {
		out, kept = kept, out
	}
	if len(r.columns[out.Index].entries) > longLine {
		return
	}
	lower, upper := interval(-out.Value/kept.Value, r.columns[out.Index].lower, r.columns[out.Index].upper)
	raised, lowered := r.tighten(kept.Index, lower+row.lower/kept.Value, upper+row.lower/kept.Value)
	fixed := r.columns[kept.Index].lower == r.columns[kept.Index].upper
	r.undo = append(r.undo, func(s *solution) {
		if side := s.side(kept.Index, fixed); movedBinds(side, raised, lowered) {
			change := s.reduced[kept.Index] / kept.Value
			s.duals[i] += change
			s.states[out.Index] = stateAt(-side * out.Value / kept.Value)
			s.reduced[out.Index] = -change * out.Value
			s.states[kept.Index], s.reduced[kept.Index] = simplex.Basic, 0
		}
	})
	r.substitute(i, out, simplex.AtLower)
}

func (r *Reduction) reduceColumn(j int32) {
	c := &r.columns[j]
	mayFall, mayRise := c.cost >= 0, c.cost <= 0 // without harm to the objective or a row
	for _, e := range c.entries {
		low, high := interval(e.Value, r.rows[e.Index].lower, r.rows[e.Index].upper)
		mayFall = mayFall && math.IsInf(low, -1)
		mayRise = mayRise && math.IsInf(high, 1)
	}
	switch {
	case c.lower == c.upper, mayFall && !math.IsInf(c.lower, 0):
		r.fix(j, 1)
	case mayRise && !math.IsInf(c.upper, 0):
		r.fix(j, -1)
	case mayFall && c.cost != 0, mayRise && c.cost != 0:
		r.hopeless = true
	case !r.substituteFree(j) && len(c.entries) == 1:
		r.slackColumn(j)
	}
}

// fix removes a column at its lower bound if side is positive, else at its upper.
func (r *Reduction) fix(j int32, side float64) {
	c := &r.columns[j]
	value := c.lower
	if side < 0 {
		value = c.upper
	}
	for _, e := range c.entries {
		r.rows[e.Index].shift(e.Value * value)
	}
	remove(r.columns, r.rows, j)
	r.undo = append(r.undo, func(s *solution) {
		s.states[j] = stateAt(side)
		s.reduced[j] = c.cost - sparse.Dot(c.entries, s.duals)
	})
}

// impliedFree reports whether the rows alone keep a column within its bounds.
func (r *Reduction) impliedFree(j int32) bool {
	c := &r.columns[j]
	lower, upper := math.Inf(-1), math.Inf(1)
	for _, e := range c.entries {
		if row := &r.rows[e.Index]; len(row.entries) <= longLine {
			least, most := r.activity(e.Index, j)
			low, high := interval(1/e.Value, row.lower-most, row.upper-least)
			lower, upper = max(lower, low), min(upper, high)
		}
	}
	return atMost(c.lower, lower) && atMost(upper, c.upper)
}

// substituteFree eliminates a column whose bounds are implied, by an equation that
// adds little fill. A singleton may use an inequality: its cost tells which side binds.
func (r *Reduction) substituteFree(j int32) bool {
	c := &r.columns[j]
	var pivot sparse.Entry
	shortest := math.MaxInt
	for _, e := range c.entries {
		row := &r.rows[e.Index]
		n, others := len(row.entries), len(c.entries)-1
		binds := row.lower == row.upper || others == 0
		littleFill := (n-1)*others <= n+others+2
		if n >= shortest || !binds || !littleFill {
			continue
		}
		dwarfs := func(o sparse.Entry) bool { return math.Abs(e.Value) < leastPivot*math.Abs(o.Value) }
		if others == 0 || !slices.ContainsFunc(row.entries, dwarfs) {
			pivot, shortest = e, n
		}
	}
	if pivot.Value == 0 || len(c.entries) > longLine || !r.impliedFree(j) {
		return false
	}
	row := &r.rows[pivot.Index]
	dual := c.cost / pivot.Value
	onlyUpper := dual == 0 && math.IsInf(row.lower, 0)
	wantsUpper := dual < 0 || onlyUpper
	state, side := simplex.AtLower, row.lower
	if row.lower < row.upper && wantsUpper {
		state, side = simplex.AtUpper, row.upper
	}
	if math.IsInf(side, 0) {
		return false
	}
	r.substitute(pivot.Index, sparse.Entry{Index: j, Value: pivot.Value}, state)
	return true
}

// substitute eliminates a column by a row that is at the given side. The column
// comes back basic, and that fixes the row's dual.
func (r *Reduction) substitute(i int32, pivot sparse.Entry, state simplex.State) {
	row, c := &r.rows[i], &r.columns[pivot.Index]
	rhs := row.lower
	if state == simplex.AtUpper {
		rhs = row.upper
	}
	remove(r.rows, r.columns, i)
	remove(r.columns, r.rows, pivot.Index)
	for _, e := range row.entries {
		if e.Index != pivot.Index {
			ratio := e.Value / pivot.Value
			r.columns[e.Index].cost = add(r.columns[e.Index].cost, -ratio*c.cost)
			for _, other := range c.entries {
				r.addTo(other.Index, e.Index, -ratio*other.Value)
			}
		}
	}
	for _, other := range c.entries {
		r.rows[other.Index].shift(other.Value * rhs / pivot.Value)
	}
	r.undo = append(r.undo, func(s *solution) {
		s.rowStates[i] = state
		s.duals[i] = (c.cost - sparse.Dot(c.entries, s.duals)) / pivot.Value
		s.states[pivot.Index] = simplex.Basic
	})
}

// slackColumn merges the singleton column of an equation into the row's logical.
func (r *Reduction) slackColumn(j int32) {
	c := &r.columns[j]
	e := c.entries[0]
	row := &r.rows[e.Index]
	if row.lower < row.upper {
		return
	}
	remove(r.columns, r.rows, j)
	low, high := interval(-e.Value, c.lower, c.upper)
	row.lower = add(row.lower, low)
	row.upper = add(row.upper, high)
	for _, other := range row.entries {
		r.columns[other.Index].cost = add(r.columns[other.Index].cost, -c.cost*other.Value/e.Value)
	}
	r.undo = append(r.undo, func(s *solution) {
		s.states[j], s.reduced[j] = s.rowStates[e.Index], -e.Value*s.duals[e.Index]
		if state := s.states[j]; e.Value > 0 && state <= simplex.AtUpper {
			s.states[j] = simplex.AtLower + simplex.AtUpper - state
		}
		s.rowStates[e.Index] = simplex.AtLower
		s.duals[e.Index] += c.cost / e.Value
	})
}
