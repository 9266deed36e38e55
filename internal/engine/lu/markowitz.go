package lu

import (
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/sparse"
)

// searchLines is how many lines with an acceptable pivot the Markowitz search
// compares. More buys little sparsity.
const searchLines = 4

// nucleus is what the singleton passes leave, with its own numbering of rows
// and columns. Values are held by column only.
type nucleus struct {
	rowOf, positionOf []int32 // the basis's numbers of the lines
	localRow          []int32
	columns           sparse.Matrix
	rows              sparse.Lists[int32]
	largest           []float64 // by column; negative when out of date
	rowsByCount       buckets
	columnsByCount    buckets
	entries           int

	multiplier   []float64 // by row: the pivot column over the pivot
	visited      []int32   // by row: the last column update that met it
	visit        int32
	lower, upper []sparse.Entry
	dense        []float64
	work         int
}

// eliminateNucleus pivots by Markowitz's rule until no pivot is left.
func (f *Factors) eliminateNucleus(columns *sparse.Matrix, basis []int32) {
	n := &f.elimination.nucleus
	n.load(f, columns, basis)
	for left := min(len(n.rowOf), len(n.positionOf)); left > 0; left-- {
		if left >= denseMinimum && float64(n.entries) > denseFill*float64(left)*float64(left) {
			f.eliminateDense()
			break
		}
		row, column, ok := n.choosePivot(f.pivoting)
		if !ok {
			break
		}
		pivot := n.eliminate(row, column)
		f.record(n.rowOf[row], n.positionOf[column], pivot, renumber(n.lower, n.rowOf), renumber(n.upper, n.positionOf))
	}
	f.factorWork += n.work
}

func (n *nucleus) load(f *Factors, columns *sparse.Matrix, basis []int32) {
	e := &f.elimination
	n.rowOf, n.positionOf = n.rowOf[:0], n.positionOf[:0]
	n.localRow = sparse.Filled(n.localRow, f.size, -1)
	for i, pivot := range f.pivotOfRow {
		if pivot < 0 {
			n.localRow[i] = int32(len(n.rowOf))
			e.rowCount[len(n.rowOf)] = e.rowCount[i]
			n.rowOf = append(n.rowOf, int32(i))
		}
	}
	for p, pivot := range f.pivotOfPosition {
		if pivot < 0 {
			e.columnCount[len(n.positionOf)] = e.columnCount[p]
			n.positionOf = append(n.positionOf, int32(p))
		}
	}
	height, width := len(n.rowOf), len(n.positionOf)
	n.rows.Layout(e.rowCount[:height], 2)
	n.columns.Layout(e.columnCount[:width], 2)
	n.columnsByCount.reset(width, height)
	n.rowsByCount.reset(height, width)
	n.entries = 0
	for j, p := range n.positionOf {
		for _, a := range columns.At(basis[p]) {
			if i := n.localRow[a.Index]; i >= 0 {
				n.columns.Put(int32(j), sparse.Entry{Index: i, Value: a.Value})
				n.rows.Put(i, int32(j))
				n.entries++
			}
		}
		n.columnsByCount.insert(int32(j), n.columns.Count(int32(j)))
	}
	for i := range int32(height) {
		n.rowsByCount.insert(i, n.rows.Count(i))
	}
	n.largest = sparse.Filled(n.largest, width, -1)
	n.multiplier = sparse.Filled(n.multiplier, height, 0)
	n.visited = sparse.Filled(n.visited, height, 0)
	n.visit, n.work = 0, 60*height
}

// leastPivot returns the size that a pivot in column j must reach.
func (n *nucleus) leastPivot(j int32, rule pivoting) float64 {
	if n.largest[j] < 0 {
		var largest float64
		for _, a := range n.columns.At(j) {
			if v := math.Abs(a.Value); v > largest {
				largest = v
			}
		}
		n.largest[j] = largest
	}
	return max(rule.threshold*n.largest[j], rule.least)
}

// choosePivot returns a large enough entry of low cost (r-1)·(c-1), where r and
// c are the lengths of its row and column. It looks at the shortest lines first.
func (n *nucleus) choosePivot(rule pivoting) (row, column int32, ok bool) {
	best, searched := math.MaxInt, 0
	for count := 1; count <= max(len(n.rowOf), len(n.positionOf)); count++ {
		for j := n.columnsByCount.first(count); j >= 0; j = n.columnsByCount.next(j) {
			least := n.leastPivot(j, rule)
			for _, a := range n.columns.At(j) {
				if cost := (count - 1) * int(n.rows.Count(a.Index)-1); cost < best && math.Abs(a.Value) >= least {
					best, row, column, ok = cost, a.Index, j, true
				}
			}
			searched++
			enough := searched >= searchLines || best <= (count-1)*(count-1)
			if ok && enough {
				return row, column, true
			}
		}
		for i := n.rowsByCount.first(count); i >= 0; i = n.rowsByCount.next(i) {
			for _, j := range n.rows.At(i) {
				entries := n.columns.At(j)
				if cost := (count - 1) * (len(entries) - 1); cost < best &&
					math.Abs(entries[find(entries, i)].Value) >= n.leastPivot(j, rule) {
					best, row, column, ok = cost, i, j, true
				}
			}
			searched++
			enough := searched >= searchLines || best <= count*(count-1)
			if ok && enough {
				return row, column, true
			}
		}
	}
	return row, column, ok
}

// find returns the place of an index that entries is known to hold.
func find(entries []sparse.Entry, index int32) int {
	k := 0
	for entries[k].Index != index {
		k++
	}
	return k
}

// take removes the entry of column j in the given row, and returns its value.
func (n *nucleus) take(row, j int32) float64 {
	entries := n.columns.At(j)
	k := find(entries, row)
	value := entries[k].Value
	n.columns.Remove(j, k)
	n.entries--
	return value
}

func (n *nucleus) removeFromRow(i, j int32) {
	n.rows.Remove(i, slices.Index(n.rows.At(i), j))
}

// eliminate subtracts the pivot's rank-one term. It returns the pivot, and
// leaves its column and row, divided by it, in n.lower and n.upper.
func (n *nucleus) eliminate(row, column int32) float64 {
	pivot := n.take(row, column)
	n.removeFromRow(row, column)
	n.rowsByCount.remove(row)
	n.columnsByCount.remove(column)

	n.lower, n.upper = n.lower[:0], n.upper[:0]
	for _, a := range n.columns.At(column) {
		n.multiplier[a.Index] = a.Value / pivot
		n.lower = append(n.lower, sparse.Entry{Index: a.Index, Value: a.Value / pivot})
		n.removeFromRow(a.Index, column)
	}
	n.entries -= len(n.lower)
	n.columns.Truncate(column, 0)

	for _, j := range n.rows.At(row) {
		n.upper = append(n.upper, sparse.Entry{Index: j})
	}
	for k := range n.upper {
		j := n.upper[k].Index
		value := n.take(row, j)
		n.upper[k].Value = value / pivot
		if len(n.lower) > 0 {
			n.subtract(j, value)
		}
		n.largest[j] = -1
		n.columnsByCount.move(j, n.columns.Count(j))
	}
	for _, a := range n.lower {
		n.multiplier[a.Index] = 0
		n.rowsByCount.move(a.Index, n.rows.Count(a.Index))
	}
	return pivot
}

// subtract takes factor times the multipliers from column j.
func (n *nucleus) subtract(j int32, factor float64) {
	n.visit++
	entries := n.columns.At(j)
	n.work += 3 * (len(entries) + len(n.lower))
	for k := len(entries) - 1; k >= 0; k-- {
		a := &entries[k]
		n.visited[a.Index] = n.visit
		a.Value -= factor * n.multiplier[a.Index]
		if math.Abs(a.Value) <= dropTolerance {
			n.removeFromRow(a.Index, j)
			n.columns.Remove(j, k)
			n.entries--
		}
	}
	for _, a := range n.lower {
		if fill := -factor * a.Value; n.visited[a.Index] != n.visit && math.Abs(fill) > dropTolerance {
			n.columns.Append(j, sparse.Entry{Index: a.Index, Value: fill})
			n.rows.Append(a.Index, j)
			n.entries++
		}
	}
}
