package pivot

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/sepopt/sepopt/internal/exact"
)

// Dictionary is a feasible dictionary of a maximization in non-negative variables:
//
//	Basic(i)  = Value(i)  + Σ Coef(i, j)·NonBasic(j)
//	objective = Objective + Σ Cost(j)·NonBasic(j).
//
// Variables are numbered from 0: first the LP's own, then the slacks of its rows.
// Every number that it returns is a new one.
type Dictionary struct {
	// The table's column 0 is the constant, and its last rows are the objective and,
	// in phase 1, that of phase 1. Its variable v+1 is scales[v+1] times our v.
	table  *exact.Dictionary
	scales []exact.Int
	names  []string
	rows   int
	// The variables when the phase began.
	firstBasic, firstNonBasic []int32
}

// Rows returns the number of basic variables.
func (d *Dictionary) Rows() int { return d.rows }

// Columns returns the number of non-basic variables.
func (d *Dictionary) Columns() int { return len(d.table.NonBasic) - 1 }

// Basic returns the variable of a row.
func (d *Dictionary) Basic(row int) int { return int(d.table.Basic[row]) - 1 }

// NonBasic returns the variable of a column.
func (d *Dictionary) NonBasic(column int) int { return int(d.table.NonBasic[column+1]) - 1 }

// Name returns the name of a variable.
func (d *Dictionary) Name(variable int) string { return d.names[variable] }

// entry returns an entry of the table without the scaling to integers.
func (d *Dictionary) entry(i, j int) *big.Rat {
	x := d.table.At(i, j).Over(d.table.Denominator)
	return x.Mul(x, d.scales[d.table.NonBasic[j]].Over(d.scales[d.table.Basic[i]]))
}

func (d *Dictionary) objectiveRow() int { return len(d.table.Basic) - 1 }

// Value returns the value of a row's variable.
func (d *Dictionary) Value(row int) *big.Rat { return d.entry(row, 0) }

// Coef returns the rate at which a row's variable changes with a column's.
func (d *Dictionary) Coef(row, column int) *big.Rat { return d.entry(row, column+1) }

// Objective returns the value of the present phase's objective.
func (d *Dictionary) Objective() *big.Rat { return d.entry(d.objectiveRow(), 0) }

// Cost returns the rate at which the objective changes with a column's variable.
func (d *Dictionary) Cost(column int) *big.Rat { return d.entry(d.objectiveRow(), column+1) }

// Improving returns the columns of positive cost, in the order of their variables.
func (d *Dictionary) Improving() (columns []int) {
	for j := range d.Columns() {
		if d.table.At(d.objectiveRow(), j+1).Sign() > 0 {
			columns = append(columns, j)
		}
	}
	slices.SortFunc(columns, func(a, b int) int { return d.NonBasic(a) - d.NonBasic(b) })
	return columns
}

// Blocking returns the rows whose variables reach 0 first as a column's grows, in
// the order of their variables. None means that the edge is unbounded.
func (d *Dictionary) Blocking(column int) []int {
	var test exact.RatioTest
	rows := test.Blocking(d.table, func(i int) exact.Int {
		if i >= d.rows {
			return exact.Int{}
		}
		return d.table.At(i, column+1)
	})
	slices.SortFunc(rows, func(a, b int) int { return d.Basic(a) - d.Basic(b) })
	return rows
}

// rate returns how the table's variable v changes with a column's.
func (d *Dictionary) rate(v int32, column int) *big.Rat {
	if i := slices.Index(d.table.Basic, v); i >= 0 {
		return d.Coef(i, column)
	}
	if d.table.NonBasic[column+1] == v {
		return big.NewRat(1, 1)
	}
	return new(big.Rat)
}

// String returns the dictionary as a textbook writes it.
func (d *Dictionary) String() string {
	var b strings.Builder
	write := func(name string, i int) {
		fmt.Fprintf(&b, "%s = %s", name, d.Value(i).RatString())
		for j := range d.Columns() {
			if c := d.Coef(i, j); c.Sign() != 0 {
				fmt.Fprintf(&b, " %c %s %s", "-++"[c.Sign()+1], new(big.Rat).Abs(c).RatString(), d.Name(d.NonBasic(j)))
			}
		}
		b.WriteByte('\n')
	}
	for i := range d.rows {
		write(d.Name(d.Basic(i)), i)
	}
	write("objective", d.objectiveRow())
	return b.String()
}
