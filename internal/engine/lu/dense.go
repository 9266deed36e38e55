package lu

import (
	"math"

	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/internal/sparse"
)

// A nucleus of at least denseMinimum lines is finished as a dense matrix once
// the share denseFill of it is non-zero.
const (
	denseMinimum = 24
	denseFill    = 0.35
)

// eliminateDense finishes the nucleus by elimination with partial pivoting,
// shortest columns first.
func (f *Factors) eliminateDense() {
	n := &f.elimination.nucleus
	rows := f.elimination.stack[:0] // the basis's number of each dense row
	for i, row := range n.rowOf {
		if f.pivotOfRow[row] < 0 {
			n.localRow[i] = int32(len(rows))
			rows = append(rows, row)
		}
	}
	f.elimination.stack = rows
	height := len(rows)

	positions := f.elimination.columnCount[:0]
	n.dense = n.dense[:0]
	for count := 1; count <= height; count++ {
		for j := n.columnsByCount.first(count); j >= 0; j = n.columnsByCount.next(j) {
			positions = append(positions, n.positionOf[j])
			n.dense = sparse.Resize(n.dense, len(positions)*height)
			column := n.dense[len(n.dense)-height:]
			clear(column)
			for _, a := range n.columns.At(j) {
				column[n.localRow[a.Index]] = a.Value
			}
		}
	}

	// The first live rows are not yet eliminated; a pivot row moves behind them.
	live := height
	for j := 0; j < len(positions) && live > 0; j++ {
		column := n.dense[j*height:][:live]
		best := indexOfLargest(column)
		pivot := column[best]
		if math.Abs(pivot) < f.pivoting.least {
			continue
		}
		live--
		row := rows[best]
		rows[best], column[best] = rows[live], column[live]
		n.lower, n.upper = n.lower[:0], n.upper[:0]
		for i, v := range column[:live] {
			if math.Abs(v) > dropTolerance {
				n.lower = append(n.lower, sparse.Entry{Index: rows[i], Value: v / pivot})
			}
		}
		for k := j + 1; k < len(positions); k++ {
			other := n.dense[k*height:][:height]
			value := other[best]
			other[best] = other[live]
			if math.Abs(value) > dropTolerance {
				n.upper = append(n.upper, sparse.Entry{Index: positions[k], Value: value / pivot})
				kernel.Axpy(-value/pivot, column[:live], other)
			}
		}
		n.work += live * len(n.upper) / 4
		f.record(row, positions[j], pivot, n.lower, n.upper)
	}
}

func indexOfLargest(values []float64) int {
	best, largest := 0, 0.0
	for i, v := range values {
		if math.Abs(v) > largest {
			best, largest = i, math.Abs(v)
		}
	}
	return best
}
