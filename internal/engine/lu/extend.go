package lu

import "github.com/sepopt/sepopt/internal/sparse"

// Rows returns the number of rows of the basis.
func (f *Factors) Rows() int { return f.size }

// Extend appends rows to the basis, each with a new column that is -1 there and otherwise 0. row gives a
// row's entries in the old columns, by position. With l = D⁻¹·U⁻ᵀ·a it is lᵀ·D·U, so l is a last row of L.
func (f *Factors) Extend(count int, row func(k int) []sparse.Entry) {
	f.work.resize(f.size + count + f.maxUpdates)
	for k := range count {
		for _, e := range row(k) {
			f.work.add(f.pivotOfPosition[e.Index], e.Value)
		}
		f.half = f.work.forward(&f.upperRows, f.half[:0])
		last, live := int32(len(f.inverse)), f.half[:0]
		for _, e := range f.half {
			if inverse := f.inverse[e.Index]; inverse != 0 {
				live = append(live, sparse.Entry{Index: e.Index, Value: e.Value * inverse})
				f.lowerColumns.Append(e.Index, sparse.Entry{Index: last, Value: e.Value * inverse})
			}
		}
		f.lowerRows.Add(live)
		f.lowerColumns.Add(nil)
		f.upperColumns.Add(nil)
		f.upperRows.Add(nil)

		f.inverse = append(f.inverse, -1)
		f.rowOf = append(f.rowOf, int32(f.size))
		f.positionOf = append(f.positionOf, int32(f.size))
		f.pivotOfRow = append(f.pivotOfRow, last)
		f.pivotOfPosition = append(f.pivotOfPosition, last)
		f.size++
		f.updateSize += len(live)
	}
}
