package branch

import (
	"math"

	"github.com/sepopt/sepopt/oracle"
)

// A proof from floating-point duals charges its errors to the variables' bounds, and so needs some. The rows
// often imply them: x ≤ 10·y with y ≤ 1 gives x ≤ 10. That is bound propagation (Savelsbergh, 1994). Here it only
// supplies bounds that are missing, and far enough out that they never bind, nor rounding matters.

// impliedPasses limits how far bounds spread along chains of rows.
const impliedPasses = 8

// supplyBounds gives the continuous variables the bounds that they lack, where the rows imply any.
func (m *model) supplyBounds() {
	for range impliedPasses {
		supplied := false
		for _, row := range m.Rows {
			supplied = m.supplyFrom(row, -1, -row.Lower) || supplied
			supplied = m.supplyFrom(row, 1, row.Upper) || supplied
		}
		if !supplied {
			return
		}
	}
}

// supplyFrom takes the inequality sign·row ≤ side, and reports whether it has supplied a bound.
func (m *model) supplyFrom(row oracle.Row, sign, side float64) (supplied bool) {
	leastTerm := func(k int) float64 {
		switch j, coef := row.Index[k], sign*row.Coef[k]; {
		case coef > 0:
			return coef * m.Lower[j]
		case coef < 0:
			return coef * m.Upper[j]
		}
		return 0
	}
	size, endless := math.Abs(side), 0 // of the terms that have a least value, and the number of the others
	for k := range row.Index {
		if term := leastTerm(k); math.IsInf(term, 0) {
			endless++
		} else {
			size += math.Abs(term)
		}
	}
	for k, j := range row.Index {
		coef := sign * row.Coef[k]
		othersBounded := endless == 0 || endless == 1 && math.IsInf(leastTerm(k), 0)
		far := math.Ceil(2*size/math.Abs(coef)) + 1
		switch {
		case m.integer[j] || !othersBounded || !(far < exactUpTo):
		case coef > 0 && math.IsInf(m.Upper[j], 1):
			m.Upper[j], supplied = max(far, m.Lower[j]), true
		case coef < 0 && math.IsInf(m.Lower[j], -1):
			m.Lower[j], supplied = min(-far, m.Upper[j]), true
		}
	}
	return supplied
}
