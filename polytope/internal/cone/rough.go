package cone

import (
	"math"

	"github.com/sepopt/sepopt/internal/exact"
)

// roughDictionary is a simple vertex's dictionary in floats, with a bound on the error of each entry. Where those
// leave no doubt about a ratio test, it is as good as the exact one, and far cheaper than long integers.
type roughDictionary struct {
	basic, nonBasic []int32
	values, errors  []float64 // by rows
	// blocking has for each column from 1 on the row that ends its edge, once findEdges has succeeded.
	blocking []int
	// By column: the limits on that row's rate of fall, and the greatest upper limit of the others.
	best, bestUpper, rival []float64
}

const (
	// roundoff is well above the relative error of a few operations, and underflow above their absolute one.
	roundoff, underflow = 0x1p-50, 0x1p-900
	// widened makes up for the rounding in the bounds themselves.
	widened = 1 + 8*roundoff
)

func (d *roughDictionary) resize(basic, nonBasic []int32) {
	d.basic, d.nonBasic = append(d.basic[:0], basic...), append(d.nonBasic[:0], nonBasic...)
	if width := len(nonBasic); d.blocking == nil {
		d.values, d.errors = make([]float64, len(basic)*width), make([]float64, len(basic)*width)
		d.blocking, d.rival = make([]int, width), make([]float64, width)
		d.best, d.bestUpper = make([]float64, width), make([]float64, width)
	}
}

func (d *roughDictionary) row(i int) (values, errors []float64) {
	width := len(d.nonBasic)
	return d.values[i*width:][:width], d.errors[i*width:][:width]
}

func (d *roughDictionary) load(from *exact.Dictionary) {
	d.resize(from.Basic, from.NonBasic)
	divisor, shift := from.Denominator.Float()
	for i := range d.basic {
		values, errors := d.row(i)
		for j, x := range from.Row(i) {
			mantissa, exponent := x.Float()
			values[j] = math.Ldexp(mantissa/divisor, exponent-shift)
			errors[j] = roundoff*math.Abs(values[j]) + underflow
		}
	}
}

// pivotFrom makes d the dictionary at the end of another's edge.
func (d *roughDictionary) pivotFrom(from *roughDictionary, c int) {
	r := from.blocking[c]
	d.resize(from.basic, from.nonBasic)
	d.basic[r], d.nonBasic[c] = d.nonBasic[c], d.basic[r]
	old, oldErrors := from.row(r)
	solved, solvedErrors := d.row(r)
	least := math.Abs(old[c]) - oldErrors[c] // positive, as the ratio test was certain
	for j := range solved {
		numerator, doubt := -old[j], oldErrors[j]
		if j == c {
			numerator, doubt = 1, 0
		}
		solved[j] = numerator / old[c]
		size := math.Abs(solved[j])
		solvedErrors[j] = widened*((doubt+size*oldErrors[c]+underflow)/least+roundoff*size) + underflow
	}
	for i := range d.basic {
		if i == r {
			continue
		}
		old, oldErrors := from.row(i)
		values, errors := d.row(i)
		factor, doubt := old[c], oldErrors[c]
		reach, spread := math.Abs(factor)+doubt, doubt+roundoff*math.Abs(factor)
		for j, x := range solved {
			value, carried := old[j], oldErrors[j]
			if j == c {
				value, carried = 0, 0
			}
			value += factor * x
			values[j] = value
			errors[j] = widened*(carried+reach*solvedErrors[j]+spread*math.Abs(x)+roundoff*math.Abs(value)) + underflow
		}
	}
}

// findEdges reports whether just one row is certain to end each edge: that whose slack falls by the greatest share.
func (d *roughDictionary) findEdges() bool {
	clear(d.best)
	clear(d.bestUpper)
	clear(d.rival)
	var total float64 // is not finite if any limit is not
	for i := range d.basic {
		values, errors := d.row(i)
		if !(values[0] > 2*errors[0]) {
			return false
		}
		least, most := 1/(widened*(values[0]+errors[0])), widened/(values[0]-errors[0])
		for c := 1; c < len(values); c++ {
			total += math.Abs(values[c]) + errors[c]
			upper := (errors[c] - values[c]) * most
			if upper <= d.rival[c] {
				continue
			}
			d.rival[c] = max(d.rival[c], d.challenge(c, i, (-values[c]-errors[c])*least, upper))
		}
	}
	for c := 1; c < len(d.best); c++ {
		if !(d.best[c] > d.rival[c]+underflow) {
			return false
		}
	}
	return total < 1/underflow
}

// challenge makes a row the column's blocking one if its lower limit is the greatest. It returns the loser's upper limit.
func (d *roughDictionary) challenge(c, row int, lower, upper float64) float64 {
	if lower <= d.best[c] {
		return upper
	}
	d.blocking[c], d.best[c] = row, lower
	upper, d.bestUpper[c] = d.bestUpper[c], upper
	return upper
}
