// Package lu factorizes a sparse simplex basis and keeps the factors current as
// its columns are replaced.
//
// Pivots are numbered in the order of elimination, and in that numbering
//
//	B = L·D·U
//
// with L unit lower triangular, D diagonal and U unit upper triangular.
//
// A Forrest-Tomlin update retires the pivot of the leaving column and appends a
// new one. The row operation that restores U's shape becomes a last row of L,
// and the partly solved entering column a last column of U. So the factors stay
// plain triangles, each held by rows and by columns, and every solve is two
// sweeps that visit only the non-zeros that they create.
package lu

import "github.com/sepopt/sepopt/internal/sparse"

const (
	// dropTolerance is the size below which a computed value is rounding noise.
	dropTolerance = 1e-14
	// pivotTolerance is the least pivot; a column without one is dependent.
	pivotTolerance = 1e-10
	// selectedPivot takes its place where there is a choice of columns.
	selectedPivot = 1e-2
	// defaultThreshold is the least ratio of a pivot to its column's largest
	// entry. It bounds the entries of L.
	defaultThreshold = 0.1
	// strictThreshold takes its place once accuracy has been lost.
	strictThreshold = 0.7
)

// pivoting says how large a pivot must be: by itself, and beside its column's largest entry.
type pivoting struct{ least, threshold float64 }

// Factors is the factorization of a basis. The zero value is ready for Factorize.
type Factors struct {
	size int // rows of the basis

	lowerColumns, lowerRows triangle
	upperColumns, upperRows triangle
	inverse                 []float64 // 1/D by pivot; 0 for a retired pivot

	rowOf, positionOf           []int32 // by pivot; -1 for none
	pivotOfRow, pivotOfPosition []int32

	work  accumulator
	half  []sparse.Entry // a solve's result after its first sweep
	spike []sparse.Entry // D⁻¹L⁻¹a of the entering column
	eta   []sparse.Entry // D⁻¹U⁻ᵀe of the leaving position

	strict      bool
	pivoting    pivoting // of the present factorization
	elimination elimination
	counts
}

// counts tell when the factors are stale.
type counts struct {
	maxUpdates  int
	freshPivots int
	freshSize   int // entries of the factors before any update
	updateSize  int // entries that updates added
	factorWork  int // operations of the last factorization
	updateWork  int // operations that solves have since spent on updates
}

// Updates returns the number of updates since the last factorization.
func (f *Factors) Updates() int { return len(f.inverse) - f.size }

// SolveWork estimates the operations of solves whose results have that many entries in all.
func (f *Factors) SolveWork(entries int) int {
	const perEntry = 8
	return entries * (perEntry*f.size + f.freshSize + f.updateSize) / max(f.size, 1)
}

// FactorWork returns the operations of the last factorization.
func (f *Factors) FactorWork() int { return f.factorWork }

// PreferStability makes later factorizations choose larger pivots, at the price
// of more fill.
func (f *Factors) PreferStability() { f.strict = true }

// Stale reports whether it pays to factorize again, given that the caller then
// spends overhead operations of its own. That is so once the solves have lost as
// much to the updates as starting afresh costs, which minimizes the mean cost of
// a pivot when the loss grows linearly.
func (f *Factors) Stale(overhead int) bool {
	return f.Updates() >= f.maxUpdates ||
		f.updateWork > f.factorWork+overhead ||
		f.updateSize > 4*f.freshSize+overhead
}

// Update replaces the column at a position. The last SolveEntering must have
// been for the new column, with the result pivot at that position, and the last
// SolveLeaving for the position. Update must not be called again once Stale.
func (f *Factors) Update(position int32, pivot float64) {
	retired, last := f.pivotOfPosition[position], int32(len(f.inverse))
	diagonal := 1 / f.inverse[retired]

	// diagonal·eta combines the rows of D·U into one that is zero in every old
	// column but the leaving one.
	for k := range f.eta {
		e := &f.eta[k]
		e.Value *= -diagonal
		f.lowerColumns.Append(e.Index, sparse.Entry{Index: last, Value: e.Value})
	}
	f.lowerRows.Add(f.eta)
	f.lowerColumns.Add(nil)

	column := f.spike[:0]
	for _, e := range f.spike {
		if e.Index != retired {
			column = append(column, e)
			f.upperRows.Append(e.Index, sparse.Entry{Index: last, Value: e.Value})
		}
	}
	f.upperColumns.Add(column)
	f.upperRows.Add(nil)

	// Other lists of U still name the retired pivot. What they send there goes
	// no further, and is dropped from the result.
	f.upperColumns.clear(retired)
	f.upperRows.clear(retired)
	f.inverse[retired], f.positionOf[retired] = 0, -1

	f.inverse = append(f.inverse, 1/(diagonal*pivot))
	f.positionOf = append(f.positionOf, position)
	f.rowOf = append(f.rowOf, -1)
	f.pivotOfPosition[position] = last
	f.updateSize += len(f.eta) + len(column)
}
