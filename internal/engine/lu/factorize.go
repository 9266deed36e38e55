package lu

import (
	"math"

	"github.com/sepopt/sepopt/internal/sparse"
)

// Defect tells why a set of columns is no basis. Dropping the dependent columns
// and adding a unit column for each uncovered row makes it one.
type Defect struct {
	Dependent []int32 // positions
	Uncovered []int32 // rows
}

// hugeUpdateShare is the number of rows for each update that a huge basis may have.
const hugeUpdateShare = 24

// elimination is the scratch memory of Factorize.
type elimination struct {
	rows                  sparse.Matrix // the basis by rows
	rowCount, columnCount []int32       // entries in lines not yet eliminated
	stack                 []int32
	line                  []sparse.Entry
	nucleus               nucleus
}

// Factorize factorizes the matrix with that many rows whose column at position
// p is columns.At(basis[p]). If the matrix is singular or not square it returns
// the defect, and the factors must not be used.
func (f *Factors) Factorize(rows int, columns *sparse.Matrix, basis []int32) *Defect {
	f.pivoting = pivoting{pivotTolerance, defaultThreshold}
	if f.strict {
		f.pivoting.threshold = strictThreshold
	}
	return f.factorize(rows, columns, basis)
}

// Select is Factorize for a choice among columns: one that has only a small pivot counts as dependent.
func (f *Factors) Select(rows int, columns *sparse.Matrix, basis []int32) *Defect {
	f.pivoting = pivoting{selectedPivot, strictThreshold}
	return f.factorize(rows, columns, basis)
}

func (f *Factors) factorize(rows int, columns *sparse.Matrix, basis []int32) *Defect {
	f.begin(rows, columns, basis)
	f.eliminateColumnSingletons(columns, basis)
	f.eliminateRowSingletons(columns, basis)
	f.eliminateNucleus(columns, basis)
	if len(f.inverse) < max(rows, len(basis)) {
		return &Defect{Dependent: unpivoted(f.pivotOfPosition), Uncovered: unpivoted(f.pivotOfRow)}
	}
	f.finish()
	return nil
}

func unpivoted(pivotOf []int32) []int32 {
	var lines []int32
	for i, pivot := range pivotOf {
		if pivot < 0 {
			lines = append(lines, int32(i))
		}
	}
	return lines
}

func (f *Factors) begin(rows int, columns *sparse.Matrix, basis []int32) {
	f.size, f.freshPivots = rows, rows
	f.maxUpdates = 200 + max(min(rows, sparse.Huge)/4, rows/hugeUpdateShare)
	f.updateSize, f.updateWork = 0, 0
	pivots := rows + f.maxUpdates
	f.inverse = sparse.Resize(f.inverse[:0], pivots)[:0]
	f.rowOf = sparse.Resize(f.rowOf[:0], pivots)[:0]
	f.positionOf = sparse.Resize(f.positionOf[:0], pivots)[:0]
	f.pivotOfRow = sparse.Filled(f.pivotOfRow, rows, -1)
	f.pivotOfPosition = sparse.Filled(f.pivotOfPosition, len(basis), -1)
	f.lowerColumns.Reset()
	f.upperRows.Reset()
	f.lowerColumns.Reserve(pivots, 2*rows)
	f.upperRows.Reserve(pivots, 2*rows)

	e := &f.elimination
	e.rowCount = sparse.Filled(e.rowCount, rows, 0)
	e.columnCount = sparse.Resize(e.columnCount, len(basis))
	for p, j := range basis {
		e.columnCount[p] = columns.Count(j)
		for _, a := range columns.At(j) {
			e.rowCount[a.Index]++
		}
	}
	e.rows.Layout(e.rowCount, 0)
	for p, j := range basis {
		for _, a := range columns.At(j) {
			e.rows.Put(a.Index, sparse.Entry{Index: int32(p), Value: a.Value})
		}
	}
	f.factorWork = 8*e.rows.Footprint() + 20*rows
}

// record appends a pivot with its column of L, by row, and its row of U, by
// position, both already divided by the pivot.
func (f *Factors) record(row, position int32, pivot float64, lower, upper []sparse.Entry) {
	k := int32(len(f.inverse))
	f.pivotOfRow[row], f.pivotOfPosition[position] = k, k
	f.rowOf = append(f.rowOf, row)
	f.positionOf = append(f.positionOf, position)
	f.inverse = append(f.inverse, 1/pivot)
	f.lowerColumns.Add(lower)
	f.upperRows.Add(upper)
}

func (f *Factors) eliminateColumnSingletons(columns *sparse.Matrix, basis []int32) {
	e := &f.elimination
	for first := range e.columnCount {
		e.stack = append(e.stack[:0], int32(first))
		for len(e.stack) > 0 {
			position := e.pop()
			if e.columnCount[position] != 1 {
				continue
			}
			if pivot, ok := f.soleEntry(columns.At(basis[position]), f.pivotOfRow); ok {
				upper := e.peel(e.rows.At(pivot.Index), position, pivot.Value, f.pivotOfPosition, e.columnCount)
				f.record(pivot.Index, position, pivot.Value, nil, upper)
			}
		}
	}
}

// eliminateRowSingletons runs second. It creates no column singleton, since a
// singleton row meets no other column.
func (f *Factors) eliminateRowSingletons(columns *sparse.Matrix, basis []int32) {
	e := &f.elimination
	for first := range e.rowCount {
		e.stack = append(e.stack[:0], int32(first))
		for len(e.stack) > 0 {
			row := e.pop()
			if e.rowCount[row] != 1 || f.pivotOfRow[row] >= 0 {
				continue
			}
			if pivot, ok := f.soleEntry(e.rows.At(row), f.pivotOfPosition); ok {
				lower := e.peel(columns.At(basis[pivot.Index]), row, pivot.Value, f.pivotOfRow, e.rowCount)
				f.record(row, pivot.Index, pivot.Value, lower, nil)
			}
		}
	}
}

func (e *elimination) pop() int32 {
	top := e.stack[len(e.stack)-1]
	e.stack = e.stack[:len(e.stack)-1]
	return top
}

// soleEntry returns the one entry of line that is not yet eliminated, and
// whether it is large enough for a pivot.
func (f *Factors) soleEntry(line []sparse.Entry, pivotOf []int32) (sparse.Entry, bool) {
	for _, a := range line {
		if pivotOf[a.Index] < 0 {
			return a, math.Abs(a.Value) >= f.pivoting.least
		}
	}
	return sparse.Entry{}, false
}

// peel removes the line that crosses a singleton. It returns the line's other
// live entries over the pivot, and stacks the singletons that this creates.
func (e *elimination) peel(line []sparse.Entry, singleton int32, pivot float64, pivotOf, count []int32) []sparse.Entry {
	e.line = e.line[:0]
	count[singleton] = 0
	for _, a := range line {
		if a.Index == singleton || pivotOf[a.Index] >= 0 {
			continue
		}
		e.line = append(e.line, sparse.Entry{Index: a.Index, Value: a.Value / pivot})
		count[a.Index]--
		if count[a.Index] == 1 {
			e.stack = append(e.stack, a.Index)
		}
	}
	return e.line
}

// finish renumbers the factors by pivot, transposes them, and reserves the
// memory that solves and updates need.
func (f *Factors) finish() {
	for k := range int32(f.size) {
		renumber(f.lowerColumns.At(k), f.pivotOfRow)
		renumber(f.upperRows.At(k), f.pivotOfPosition)
	}
	sparse.Transpose(&f.lowerRows.Matrix, &f.lowerColumns.Matrix, f.elimination.rowCount, 0)
	sparse.Transpose(&f.upperColumns.Matrix, &f.upperRows.Matrix, f.elimination.rowCount, 0)
	f.freshSize = f.lowerRows.Footprint() + f.upperRows.Footprint() + f.size
	f.factorWork += 6 * f.freshSize
	for _, t := range []*triangle{&f.lowerColumns, &f.lowerRows, &f.upperColumns, &f.upperRows} {
		t.Reserve(f.maxUpdates, min(f.size, sparse.Huge))
		t.forgetRuns()
	}
	f.reserveForSolves()
	if f.size > sparse.Huge { // such a basis is seldom factorized
		f.elimination = elimination{}
	}
}

func (f *Factors) reserveForSolves() {
	f.work.resize(f.size + f.maxUpdates)
	f.half = f.reserve(f.half, 0)
	f.spike = f.reserve(f.spike, 0)
	f.eta = f.reserve(f.eta, 0)
}

// reserve returns empty memory for the result of a sweep over that many entries. It is enough for any result, unless
// the basis is huge and the entries are few: nearly all such results are short.
func (f *Factors) reserve(result []sparse.Entry, entries int) []sparse.Entry {
	room := f.size + f.maxUpdates
	if room > sparse.Huge {
		room = min(2*entries, len(f.inverse))
	}
	return sparse.Reserve(result[:0], room)
}
