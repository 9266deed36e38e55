package exact

import (
	"slices"
)

// Dictionary expresses basic variables in non-basic ones, in integers:
//
//	Denominator·x[Basic[i]] = Σ At(i, j)·x[NonBasic[j]].
//
// Pivots follow Edmonds and Bareiss: every entry stays a minor of the first
// matrix, so each division is exact and no gcd is needed. A constant term is the
// column of a variable that the caller holds at 1.
type Dictionary struct {
	Basic, NonBasic []int32
	Denominator     Int // positive
	cells           Vector
	arithmetic      Arithmetic
}

// NewDictionary returns the dictionary of a copy of the rows, each of that width.
// The columns are variables 0 to width-1, and the rows follow.
func NewDictionary(width int, rows []Vector) *Dictionary {
	d := &Dictionary{Denominator: NewInt(1), cells: make(Vector, 0, width*len(rows))}
	for j := range width {
		d.NonBasic = append(d.NonBasic, int32(j))
	}
	for i, row := range rows {
		d.AddRow(int32(width+i), row)
	}
	return d
}

// AddRow appends a copy of a row. Times the denominator, it must be what an
// integer row of the first matrix would have become.
func (d *Dictionary) AddRow(variable int32, row Vector) {
	d.Basic = append(d.Basic, variable)
	d.cells = append(d.cells, row...)
	added := d.Row(len(d.Basic) - 1)
	for j, x := range row {
		added[j] = Int{}
		added[j].Set(x)
	}
}

// Row returns row i, which is the dictionary's own memory.
func (d *Dictionary) Row(i int) Vector { return d.cells[i*len(d.NonBasic):][:len(d.NonBasic)] }

// At returns an entry.
func (d *Dictionary) At(i, j int) Int { return d.cells[i*len(d.NonBasic)+j] }

// Select returns a new dictionary of the rows and columns whose variables are kept.
// Leaving out a column fixes its variable at 0.
func (d *Dictionary) Select(keep func(variable int32) bool) *Dictionary {
	s := &Dictionary{}
	s.Denominator.Set(d.Denominator)
	var columns []int
	for j, v := range d.NonBasic {
		if keep(v) {
			columns = append(columns, j)
			s.NonBasic = append(s.NonBasic, v)
		}
	}
	row := make(Vector, len(columns))
	for i, v := range d.Basic {
		if keep(v) {
			for k, j := range columns {
				row[k] = d.At(i, j)
			}
			s.AddRow(v, row)
		}
	}
	return s
}

// Clone returns a copy.
func (d *Dictionary) Clone() *Dictionary { return d.Select(func(int32) bool { return true }) }

// MoveFirst gives a non-basic variable column 0.
func (d *Dictionary) MoveFirst(variable int32) {
	c := slices.Index(d.NonBasic, variable)
	d.NonBasic[0], d.NonBasic[c] = d.NonBasic[c], d.NonBasic[0]
	for i := range d.Basic {
		row := d.Row(i)
		row[0], row[c] = row[c], row[0]
	}
}

// Pivot exchanges the variables of row r and column c, whose entry is not 0.
func (d *Dictionary) Pivot(r, c int) { d.PivotFrom(d, r, c) }

// PivotFrom makes d what Pivot would make of a dictionary of the same size.
func (d *Dictionary) PivotFrom(from *Dictionary, r, c int) {
	var pivot, denominator Int
	pivot.Set(from.At(r, c))
	denominator.Set(from.Denominator)
	pivotRow := from.Row(r)
	negative := pivot.Sign() < 0
	step := newRowStep(&d.arithmetic, pivotRow, c, denominator)
	for i := range from.Basic {
		if i == r {
			continue
		}
		old, row := from.Row(i), d.Row(i)
		step.apply(row, old)
		row[c].Set(old[c])
		if negative {
			row[c].Negate()
		}
	}
	row := d.Row(r)
	for j := range row {
		row[j].Set(pivotRow[j])
		if j == c {
			row[j].Set(denominator)
		}
		if negative == (j == c) {
			row[j].Negate()
		}
	}
	d.Denominator = pivot
	if negative {
		d.Denominator.Negate()
	}
	copy(d.Basic, from.Basic)
	copy(d.NonBasic, from.NonBasic)
	d.Basic[r], d.NonBasic[c] = d.NonBasic[c], d.Basic[r]
}

// PivotOut makes the variable of row r non-basic, in the first column that has
// an entry and whose variable may enter. It reports whether there was one.
func (d *Dictionary) PivotOut(r int, mayEnter func(variable int32) bool) bool {
	for c, x := range d.Row(r) {
		if x.small != 0 && mayEnter(d.NonBasic[c]) {
			d.Pivot(r, c)
			return true
		}
	}
	return false
}

// Constant returns a variable's entry in column 0, which is 0 if it is non-basic.
func (d *Dictionary) Constant(variable int32) Int {
	if i := slices.Index(d.Basic, variable); i >= 0 {
		return d.At(i, 0)
	}
	return Int{}
}

// RatioTest is the memory of the simplex method's ratio test.
type RatioTest struct {
	Arithmetic
	rows []int
}

// Blocking returns the rows that reach 0 first when each changes at its rate.
func (t *RatioTest) Blocking(d *Dictionary, rate func(row int) Int) []int {
	t.rows = t.rows[:0]
	var bestRate Int
	for i := range d.Basic {
		r := rate(i)
		if r.Sign() >= 0 {
			continue
		}
		earlier := 1
		if len(t.rows) > 0 {
			earlier = t.CrossSign(d.At(i, 0), bestRate, d.At(t.rows[0], 0), r)
		}
		if earlier > 0 {
			t.rows, bestRate = t.rows[:0], r
		}
		if earlier >= 0 {
			t.rows = append(t.rows, i)
		}
	}
	return t.rows
}
