// Package presolve shrinks an LP, and carries an optimal basis of the smaller LP
// back to the original.
//
// Each reduction leaves a step that undoes it on the duals and the states of the
// variables. The primal values are left to the simplex method, which computes them
// from the restored basis, and so checks the whole on the original data.
package presolve

import (
	"context"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/oracle"
)

const (
	// tolerance is the relative difference of two bounds that counts as none.
	tolerance = 1e-10
	// cancellation is the share of its terms below which a sum is 0.
	cancellation = 1e-12
	// leastPivot is the least ratio of a pivot to the largest entry of its row.
	leastPivot = 0.01
	maxPasses  = 30
)

// line is a row or a column.
type line struct {
	entries      []sparse.Entry
	lower, upper float64
	cost         float64 // of a column
	removed      bool
}

// Reduction is a smaller minimization, with the way back.
type Reduction struct {
	Problem oracle.Problem

	rows, columns []line
	undo          []func(*solution)
	hopeless      bool
}

// Reduce presolves a valid problem. It returns nil if the problem shows itself to
// be infeasible or unbounded, as the proof of that needs the original.
func Reduce(ctx context.Context, p oracle.Problem) *Reduction {
	r := &Reduction{rows: make([]line, len(p.Rows)), columns: make([]line, len(p.Objective))}
	for j, cost := range p.Objective {
		c := &r.columns[j]
		c.lower, c.upper = p.Bounds(j)
		if p.Maximize {
			cost = -cost
		}
		c.cost = cost
	}
	var packer sparse.Packer
	for i, row := range p.Rows {
		r.rows[i] = line{
			entries: slices.Clone(packer.Pack(row.Index, row.Coef, len(r.columns), nil)),
			lower:   row.Lower,
			upper:   row.Upper,
		}
		for _, e := range r.rows[i].entries {
			r.columns[e.Index].entries = append(
				r.columns[e.Index].entries,
				sparse.Entry{Index: int32(i), Value: e.Value},
			)
		}
	}
	for pass, steps := 0, -1; pass < maxPasses && len(r.undo) > steps && ctx.Err() == nil; pass++ {
		steps = len(r.undo)
		for i := range r.rows {
			if !r.rows[i].removed {
				r.reduceRow(int32(i))
			}
		}
		for j := range r.columns {
			if !r.columns[j].removed {
				r.reduceColumn(int32(j))
			}
		}
		if r.hopeless {
			return nil
		}
	}
	r.collect()
	return r
}

func (r *Reduction) collect() {
	p, number := &r.Problem, make([]int, len(r.columns))
	for j, c := range r.columns {
		number[j] = len(p.Objective)
		if !c.removed {
			p.Objective = append(p.Objective, c.cost)
			p.Lower = append(p.Lower, c.lower)
			p.Upper = append(p.Upper, c.upper)
		}
	}
	for _, l := range r.rows {
		if !l.removed {
			row := oracle.Row{
				Lower: l.lower,
				Upper: l.upper,
				Index: make([]int, len(l.entries)),
				Coef:  make([]float64, len(l.entries)),
			}
			for k, e := range l.entries {
				row.Index[k], row.Coef[k] = number[e.Index], e.Value
			}
			p.Rows = append(p.Rows, row)
		}
	}
}

func (l *line) place(index int32) int {
	return slices.IndexFunc(l.entries, func(e sparse.Entry) bool { return e.Index == index })
}

func (l *line) drop(index int32) {
	last := len(l.entries) - 1
	l.entries[l.place(index)] = l.entries[last]
	l.entries = l.entries[:last]
}

// remove takes a line out of those that cross it. It keeps its own entries, as
// they were, for the way back.
func remove(lines, crossing []line, index int32) {
	for _, e := range lines[index].entries {
		crossing[e.Index].drop(index)
	}
	lines[index].removed = true
}

// addTo adds to the entry of row i and column j.
func (r *Reduction) addTo(i, j int32, change float64) {
	row, column := &r.rows[i], &r.columns[j]
	k := column.place(i)
	if k < 0 {
		row.entries = append(row.entries, sparse.Entry{Index: j, Value: change})
		column.entries = append(column.entries, sparse.Entry{Index: i, Value: change})
		return
	}
	if sum := add(column.entries[k].Value, change); sum != 0 {
		column.entries[k].Value, row.entries[row.place(j)].Value = sum, sum
		return
	}
	row.drop(j)
	column.drop(i)
}

// add returns a+b, or 0 if that is only rounding.
func add(a, b float64) float64 {
	if sum := a + b; !(math.Abs(sum) < cancellation*math.Abs(b)) {
		return sum
	}
	return 0
}

// shift subtracts an amount from both bounds.
func (l *line) shift(amount float64) {
	l.lower = add(l.lower, -amount)
	l.upper = add(l.upper, -amount)
}

// interval returns factor·[lower, upper].
func interval(factor, lower, upper float64) (float64, float64) {
	if factor < 0 {
		lower, upper = upper, lower
	}
	return factor * lower, factor * upper
}

// atMost reports whether a ≤ b, within the tolerance.
func atMost(a, b float64) bool { return a <= b || a-b < tolerance*(1+min(math.Abs(a), math.Abs(b))) }

// activity returns the range of a row's terms, but for one column's.
func (r *Reduction) activity(i, except int32) (least, most float64) {
	for _, e := range r.rows[i].entries {
		if c := &r.columns[e.Index]; e.Index != except {
			low, high := interval(e.Value, c.lower, c.upper)
			least, most = least+low, most+high
		}
	}
	return least, most
}

// tighten narrows a column's bounds, and reports which of them moved.
func (r *Reduction) tighten(j int32, lower, upper float64) (raised, lowered bool) {
	c := &r.columns[j]
	r.hopeless = r.hopeless || !atMost(lower, c.upper) || !atMost(c.lower, upper)
	raised = !atMost(lower, c.lower)
	if raised {
		c.lower = min(lower, c.upper)
	}
	lowered = !atMost(c.upper, upper)
	if lowered {
		c.upper = max(upper, c.lower)
	}
	return raised, lowered
}
