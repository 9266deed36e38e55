package exact

import (
	"math/bits"
	"slices"
)

// rowStep is what a pivot does to each other row, but for the pivot's column:
//
//	new[j] = ±(old[j]·pivot - old[column]·pivotRow[j]) / denominator,  with the pivot's sign.
type rowStep struct {
	*Arithmetic
	pivotRow    Vector
	column      int
	denominator Int
	// narrow tells that the pivot row and the denominator are half words. As the division is exact, it is
	// then a shift and a product with the inverse of the denominator's odd part, modulo 2⁶⁴.
	narrow  bool
	shift   int
	inverse int64
}

// isNarrow reports whether a value is below 2³⁰ in size.
func isNarrow(x int64) bool { return uint64(x+1<<30) < 1<<31 }

func newRowStep(t *Arithmetic, pivotRow Vector, column int, denominator Int) rowStep {
	s := rowStep{Arithmetic: t, pivotRow: pivotRow, column: column, denominator: denominator}
	s.narrow = isNarrow(denominator.small) &&
		!slices.ContainsFunc(pivotRow, func(x Int) bool { return !isNarrow(x.small) })
	if s.narrow {
		s.shift = bits.TrailingZeros64(uint64(denominator.small))
		odd := denominator.small >> s.shift
		for s.inverse = odd; s.inverse*odd != 1; { // Newton's method doubles the right bits
			s.inverse *= 2 - odd*s.inverse
		}
	}
	return s
}

// apply may be given the same row twice.
func (s *rowStep) apply(row, old Vector) {
	pivot, factor, done := s.pivotRow[s.column], old[s.column], 0
	if s.narrow && isNarrow(factor.small) {
		done = s.applyNarrow(row, old, pivot.small, factor.small)
		row[s.column].small = factor.small
	}
	negative := pivot.Sign() < 0
	for j := done; j < len(row); j++ {
		switch {
		case j == s.column:
		case negative:
			s.Cross(&row[j], factor, s.pivotRow[j], old[j], pivot, s.denominator)
		default:
			s.Cross(&row[j], old[j], pivot, factor, s.pivotRow[j], s.denominator)
		}
	}
}

// applyNarrow stops at the first entry that is not narrow, and returns its place.
func (s *rowStep) applyNarrow(row, old Vector, pivot, factor int64) int {
	if pivot < 0 {
		pivot, factor = -pivot, -factor
	}
	if factor == 0 && pivot == s.denominator.small && &row[0] == &old[0] {
		return len(row)
	}
	old, pivotRow, shift, inverse := old[:len(row)], s.pivotRow[:len(row)], s.shift&63, s.inverse
	for j := range row {
		x := old[j].small
		if !isNarrow(x) {
			return j
		}
		row[j].small = (x*pivot - factor*pivotRow[j].small) >> shift * inverse
	}
	return len(row)
}
