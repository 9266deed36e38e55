package simplex

import (
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/oracle"
)

// Rows returns the number of rows.
func (s *Solver) Rows() int { return len(s.ofRow) }

// Columns returns the number of columns.
func (s *Solver) Columns() int { return len(s.ofColumn) }

// NonZeros returns the number of entries of A.
func (s *Solver) NonZeros() int { return s.nonZeros - len(s.ofRow) }

// Load adds the listed variables and the rows of a valid problem to the empty
// LP. A maximization has its costs negated.
func (s *Solver) Load(p oracle.Problem) {
	counts := make([]int32, len(p.Objective))
	entries := 0
	for _, row := range p.Rows {
		entries += len(row.Index)
		for _, j := range row.Index {
			counts[j]++
		}
	}
	s.Reserve(len(p.Objective), len(p.Rows), entries+min(entries, sparse.Huge)) // with room for cuts
	s.columns.Layout(counts, 0)
	for j, cost := range p.Objective {
		if p.Maximize {
			cost = -cost
		}
		lower, upper := p.Bounds(j)
		s.addColumn(datum{cost: cost, lower: lower, upper: upper, scale: 1})
	}
	var packer sparse.Packer
	for _, row := range p.Rows {
		s.AddRow(row.Lower, row.Upper, packer.Pack(row.Index, row.Coef, len(counts), nil))
	}
}

// Reserve makes room for that many more columns, rows and entries, so that a huge LP is not moved as it is built.
func (s *Solver) Reserve(columns, rows, entries int) {
	s.reserveLines(columns, rows)
	s.rows.Reserve(rows, entries+rows)
	s.columns.Reserve(columns+rows, entries+2*rows)
}

// reserveLines makes room for that many more columns and rows, but not for their entries.
func (s *Solver) reserveLines(columns, rows int) {
	s.data = sparse.Reserve(s.data, columns+rows)
	s.variables = sparse.Reserve(s.variables, columns+rows)
	s.ofColumn = sparse.Reserve(s.ofColumn, columns)
	s.ofRow = sparse.Reserve(s.ofRow, rows)
	s.basis = sparse.Reserve(s.basis, rows)
	s.basics = sparse.Reserve(s.basics, rows)
}

// AddColumn appends a non-basic column. Its entries are indexed by row, without
// repeats.
func (s *Solver) AddColumn(cost, lower, upper float64, entries []sparse.Entry) {
	s.rhs = s.rhs[:0]
	for _, e := range entries {
		if e.Value != 0 {
			s.rhs = append(s.rhs, sparse.Entry{Index: e.Index, Value: e.Value * s.rowScale(e.Index)})
		}
	}
	scale := s.normalize(s.rhs)
	v := s.addColumn(datum{cost: cost * scale, lower: lower / scale, upper: upper / scale, scale: scale})
	s.columns.Add(s.rhs)
	for _, e := range s.rhs {
		s.rows.Append(e.Index, sparse.Entry{Index: v, Value: e.Value})
	}
	s.nonZeros += len(s.rhs)
}

// AddRow appends a row whose logical is basic. Its entries are indexed by
// column, without repeats. The edge weights of the other rows stay exact.
func (s *Solver) AddRow(lower, upper float64, entries []sparse.Entry) {
	row := s.appendRow(lower, upper, entries)
	for _, e := range s.rows.At(row) {
		s.columns.Append(e.Index, sparse.Entry{Index: row, Value: e.Value})
	}
}

// AddRows is AddRow for each of that many rows, but moves no column more than once.
func (s *Solver) AddRows(count int, row func(k int) (lower, upper float64, entries []sparse.Entry)) {
	first, before := int32(len(s.ofRow)), s.nonZeros
	s.reserveLines(0, count)
	for k := range count {
		s.appendRow(row(k))
	}
	s.gains = sparse.Filled(s.gains, len(s.data), 0)
	defer func() { s.gains = sparse.Recycled(s.gains) }()
	if s.nonZeros-before > before/8 { // moving so many columns would cost more than writing all anew
		sparse.Transpose(&s.columns, &s.rows, s.gains, 0)
		return
	}
	for i := first; i < int32(len(s.ofRow)); i++ {
		for _, e := range s.rows.At(i) {
			s.gains[e.Index]++
		}
	}
	for v, gain := range s.gains {
		if gain > 0 {
			s.columns.Grow(int32(v), gain)
		}
	}
	for i := first; i < int32(len(s.ofRow)); i++ {
		for _, e := range s.rows.At(i) {
			s.columns.Put(e.Index, sparse.Entry{Index: i, Value: e.Value})
		}
	}
}

// appendRow adds a row to all but the columns' lists.
func (s *Solver) appendRow(lower, upper float64, entries []sparse.Entry) int32 {
	s.rhs = s.rhs[:0]
	for _, e := range entries {
		if v := s.ofColumn[e.Index]; e.Value != 0 {
			s.rhs = append(s.rhs, sparse.Entry{Index: v, Value: e.Value * s.data[v].scale})
		}
	}
	scale := s.normalize(s.rhs)
	logical := s.addVariable(datum{lower: lower * scale, upper: upper * scale, scale: 1 / scale, column: -1}, Basic)
	s.ofRow = append(s.ofRow, logical)
	s.columns.Add([]sparse.Entry{{}})
	s.columns.Truncate(logical, 0)
	s.rhs = append(s.rhs, sparse.Entry{Index: logical, Value: -1})
	s.rows.Add(s.rhs)
	s.nonZeros += len(s.rhs)
	s.basis = append(s.basis, logical)
	s.basics = append(s.basics, basic{})
	return int32(len(s.ofRow) - 1)
}

// MoveLastRow gives the last row that number, and the rows from there on the next higher.
func (s *Solver) MoveLastRow(to int) {
	last := len(s.ofRow) - 1
	s.ofRow = slices.Insert(s.ofRow[:last], to, s.ofRow[last])
	for v := range int32(len(s.data)) {
		column := s.columns.At(v)
		for k, e := range column {
			if int(e.Index) == last {
				column[k].Index = int32(to)
			} else if int(e.Index) >= to {
				column[k].Index++
			}
		}
	}
	sparse.Transpose(&s.rows, &s.columns, make([]int32, len(s.ofRow)), 1)
	s.factored = false
}

func (s *Solver) addColumn(d datum) int32 {
	d.column = int32(len(s.ofColumn))
	s.resumable = s.resumable && d.upper-d.lower <= math.MaxFloat64
	v := s.addVariable(d, AtLower)
	s.ofColumn = append(s.ofColumn, v)
	return v
}

func (s *Solver) addVariable(d datum, state State) int32 {
	s.created++
	d.noise = noise(uint64(s.created))
	s.data = append(sparse.Reserve(s.data, 1), d)
	s.variables = append(sparse.Reserve(s.variables, 1), variable{state: state})
	return int32(len(s.data) - 1)
}

// SetCost changes the cost of a column.
func (s *Solver) SetCost(column int, cost float64) {
	d := &s.data[s.ofColumn[column]]
	d.cost = cost * d.scale
	s.resumable = false
}

// SetBounds changes the bounds of a column.
func (s *Solver) SetBounds(column int, lower, upper float64) {
	s.data[s.ofColumn[column]].setBounds(lower, upper)
	s.resumable = false
}

// SetRowBounds changes the bounds of a row.
func (s *Solver) SetRowBounds(row int, lower, upper float64) {
	s.data[s.ofRow[row]].setBounds(lower, upper)
	s.resumable = false
}

func (d *datum) setBounds(lower, upper float64) {
	d.lower, d.upper = lower/d.scale, upper/d.scale
}

// Delete removes the listed rows and columns; the others keep their order. If
// the rows are basic and the columns are not, the basis and its edge weights
// stay as they are. Otherwise the next Solve repairs the basis.
func (s *Solver) Delete(rows, columns []int) {
	newVariable := make([]int32, len(s.data))
	newRow := make([]int32, len(s.ofRow))
	for _, i := range rows {
		newRow[i], newVariable[s.ofRow[i]] = -1, -1
	}
	for _, j := range columns {
		newVariable[s.ofColumn[j]] = -1
	}
	numberSurvivors(newRow)
	numberSurvivors(newVariable)

	kept := 0
	for p, v := range s.basis {
		if newVariable[v] >= 0 {
			s.basis[kept], s.basics[kept] = newVariable[v], s.basics[p]
			kept++
		}
	}
	s.basis, s.basics = s.basis[:kept], s.basics[:kept]
	s.data = survivors(s.data, newVariable)
	s.variables = survivors(s.variables, newVariable)
	s.ofColumn = renumbered(s.ofColumn, newVariable)
	s.ofRow = renumbered(s.ofRow, newVariable)
	for j, v := range s.ofColumn {
		s.data[v].column = int32(j)
	}

	// Filter the rows in place, then transpose twice, which closes all gaps.
	s.nonZeros = 0
	counts := make([]int32, len(s.data))
	for i, row := range newRow {
		entries := s.rows.At(int32(i))
		live := entries[:0]
		for _, e := range entries {
			if v := newVariable[e.Index]; row >= 0 && v >= 0 {
				live = append(live, sparse.Entry{Index: v, Value: e.Value})
				counts[v]++
			}
		}
		s.rows.Truncate(int32(i), len(live))
		s.nonZeros += len(live)
	}
	s.columns.Layout(counts, 1)
	for i, row := range newRow {
		for _, e := range s.rows.At(int32(i)) {
			s.columns.Put(e.Index, sparse.Entry{Index: row, Value: e.Value})
		}
	}
	sparse.Transpose(&s.rows, &s.columns, newRow[:len(s.ofRow)], 1)
	s.factored = false
}

// numberSurvivors numbers in order the elements that are not -1.
func numberSurvivors(numbers []int32) {
	var next int32
	for i, n := range numbers {
		if n >= 0 {
			numbers[i] = next
			next++
		}
	}
}

func survivors[T any](items []T, numbers []int32) []T {
	kept := items[:0]
	for i, item := range items {
		if numbers[i] >= 0 {
			kept = append(kept, item)
		}
	}
	return kept
}

func renumbered(items, numbers []int32) []int32 {
	kept := items[:0]
	for _, item := range items {
		if numbers[item] >= 0 {
			kept = append(kept, numbers[item])
		}
	}
	return kept
}
