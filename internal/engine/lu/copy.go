package lu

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
	if len(f.work.values) < f.size+f.maxUpdates {
		f.reserveForSolves()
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
