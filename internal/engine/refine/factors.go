package refine

import (
	"cmp"
	"context"
	"math/big"
	"slices"
)

// term is a non-zero of a sparse line.
type term struct {
	index int
	value *big.Rat
}

// factors is a Gaussian elimination in fractions. It is far slower than lifting,
// but no basis is too ill-conditioned for it.
type factors struct {
	steps []elimination
	// dependent lists the variables, and uncovered the rows, that got no pivot.
	// Both are empty just if the matrix is a basis.
	dependent, uncovered []int
}

// elimination takes multiples of a pivot row from other rows, which clears a variable from them.
type elimination struct {
	row       int
	pivot     term
	rest      []term // of the pivot row, by variable
	multiples []term // by row
}

// activeMatrix is what remains to be eliminated.
type activeMatrix struct {
	rows   [][]term // sorted by variable; nil once a row has been the pivot's
	counts []int    // by variable: its non-zeros
	rowsOf [][]int  // by variable: the rows that have it, and some that once had
}

// factorize eliminates the listed variables from rows that are sorted by variable
// and have no others. It takes the sparsest column first, at its shortest row.
func factorize(ctx context.Context, rows [][]term, basic []int, variables int) (*factors, error) {
	a := activeMatrix{rows: rows, counts: make([]int, variables), rowsOf: make([][]int, variables)}
	for i, row := range rows {
		for _, t := range row {
			a.enter(i, t.index)
		}
	}
	f := new(factors)
	covered := make([]bool, len(rows))
	for left := slices.Clone(basic); len(left) > 0; {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		v := slices.MinFunc(left, func(u, w int) int { return a.counts[u] - a.counts[w] })
		left = slices.DeleteFunc(left, func(u int) bool { return u == v })
		if a.counts[v] == 0 {
			f.dependent = append(f.dependent, v)
			continue
		}
		step := a.eliminate(v)
		covered[step.row] = true
		f.steps = append(f.steps, step)
	}
	for i := range rows {
		if !covered[i] {
			f.uncovered = append(f.uncovered, i)
		}
	}
	return f, nil
}

func (a *activeMatrix) enter(row, variable int) {
	a.counts[variable]++
	a.rowsOf[variable] = append(a.rowsOf[variable], row)
}

func find(row []term, variable int) (place int, found bool) {
	return slices.BinarySearchFunc(row, variable, func(t term, v int) int { return cmp.Compare(t.index, v) })
}

func (a *activeMatrix) eliminate(variable int) elimination {
	holders := slices.Compact(slices.Sorted(slices.Values(a.rowsOf[variable])))
	holders = slices.DeleteFunc(holders, func(i int) bool {
		_, found := find(a.rows[i], variable)
		return !found
	})
	shortest := slices.MinFunc(holders, func(i, k int) int { return len(a.rows[i]) - len(a.rows[k]) })
	pivotRow := a.rows[shortest]
	a.rows[shortest] = nil
	for _, t := range pivotRow {
		a.counts[t.index]--
	}

	place, _ := find(pivotRow, variable)
	step := elimination{row: shortest, pivot: pivotRow[place]}
	for _, i := range holders {
		if at, found := find(a.rows[i], variable); found {
			multiple := new(big.Rat).Quo(a.rows[i][at].value, step.pivot.value)
			step.multiples = append(step.multiples, term{i, multiple})
			a.subtract(i, multiple, pivotRow)
		}
	}
	step.rest = slices.Delete(pivotRow, place, place+1)
	return step
}

// subtract takes a multiple of the pivot row from row i.
func (a *activeMatrix) subtract(i int, multiple *big.Rat, pivotRow []term) {
	old := a.rows[i]
	merged := make([]term, 0, len(old)+len(pivotRow))
	for _, t := range pivotRow {
		place, found := find(old, t.index)
		merged = append(merged, old[:place]...)
		old = old[place:]
		value := new(big.Rat)
		if found {
			value, old = old[0].value, old[1:]
		} else {
			a.enter(i, t.index)
		}
		subtractProduct(value, multiple, t.value)
		if value.Sign() == 0 {
			a.counts[t.index]--
		} else {
			merged = append(merged, term{t.index, value})
		}
	}
	merged = append(merged, old...)
	a.rows[i] = merged
}

func subtractProduct(z, a, b *big.Rat) {
	if a.Sign() != 0 && b.Sign() != 0 {
		z.Sub(z, new(big.Rat).Mul(a, b))
	}
}

func zeros(n int) []*big.Rat {
	values := make([]*big.Rat, n)
	for k := range values {
		values[k] = new(big.Rat)
	}
	return values
}

// solve returns the x with M·x = b, by variable. It overwrites b.
func (f *factors) solve(b []*big.Rat, variables int) []*big.Rat {
	for _, step := range f.steps {
		for _, m := range step.multiples {
			subtractProduct(b[m.index], m.value, b[step.row])
		}
	}
	x := zeros(variables)
	for _, step := range slices.Backward(f.steps) {
		for _, t := range step.rest {
			subtractProduct(b[step.row], t.value, x[t.index])
		}
		x[step.pivot.index].Quo(b[step.row], step.pivot.value)
	}
	return x
}

// solveTransposed returns the y with y·M = c, by row. It overwrites c.
func (f *factors) solveTransposed(c []*big.Rat) []*big.Rat {
	y := zeros(len(f.steps))
	for _, step := range f.steps {
		y[step.row].Quo(c[step.pivot.index], step.pivot.value)
		for _, t := range step.rest {
			subtractProduct(c[t.index], t.value, y[step.row])
		}
	}
	for _, step := range slices.Backward(f.steps) {
		for _, m := range step.multiples {
			subtractProduct(y[step.row], m.value, y[m.index])
		}
	}
	return y
}
