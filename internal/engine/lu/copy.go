package lu

import "github.com/sepopt/sepopt/internal/sparse"

// CopyFrom makes the factors those of others, in their own memory. That costs far less than a factorization.
func (f *Factors) CopyFrom(other *Factors) {
	f.lowerColumns.copyFrom(&other.lowerColumns)
	f.lowerRows.copyFrom(&other.lowerRows)
	f.upperColumns.copyFrom(&other.upperColumns)
	f.upperRows.copyFrom(&other.upperRows)
	f.inverse = append(f.inverse[:0], other.inverse...)
	f.rowOf = append(f.rowOf[:0], other.rowOf...)
	f.positionOf = append(f.positionOf[:0], other.positionOf...)
	f.pivotOfRow = append(f.pivotOfRow[:0], other.pivotOfRow...)
	f.pivotOfPosition = append(f.pivotOfPosition[:0], other.pivotOfPosition...)
	f.size, f.counts = other.size, other.counts
	if pivots := f.size + f.maxUpdates; len(f.work.values) < pivots {
		f.work.resize(pivots)
		f.half = sparse.Resize(f.half[:0], pivots)
		f.spike = sparse.Resize(f.spike[:0], pivots)
		f.eta = sparse.Resize(f.eta[:0], pivots)
	}
}

func (t *triangle) copyFrom(other *triangle) {
	t.CopyFrom(&other.Matrix)
	t.runs = append(t.runs[:0], other.runs...)
	t.values = append(t.values[:0], other.values...)
}

// Clear makes the factors as good as new ones, but keeps their memory.
func (f *Factors) Clear() {
	f.size, f.counts, f.strict, f.inverse = 0, counts{}, false, f.inverse[:0]
}
