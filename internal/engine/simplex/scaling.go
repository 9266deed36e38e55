package simplex

import (
	"math"

	"github.com/sepopt/sepopt/internal/sparse"
)

// All scale factors are powers of two, so scaling loses nothing.

const (
	scalingPasses = 4
	// wellScaled is the factor around 1 within which entries are left alone.
	wellScaled = 4
)

func nearestPowerOfTwo(x float64) float64 {
	_, exponent := math.Frexp(x * math.Sqrt2)
	return math.Ldexp(1, max(-500, min(exponent-1, 500)))
}

// rowScale returns the factor by which the caller's row has been multiplied.
func (s *Solver) rowScale(row int32) float64 { return 1 / s.data[s.ofRow[row]].scale }

// normalize scales a line that joins an already scaled LP so that its largest
// entry is near 1, and returns the factor.
func (s *Solver) normalize(line []sparse.Entry) float64 {
	var largest float64
	for _, e := range line {
		largest = max(largest, math.Abs(e.Value))
	}
	if !s.scaled || largest == 0 || largest == 1 {
		return 1
	}
	factor := nearestPowerOfTwo(1 / largest)
	for k := range line {
		line[k].Value *= factor
	}
	return factor
}

// scale brings the entries of A near 1: geometric means by rows and columns in
// turn, then a largest entry of 1 in each column.
func (s *Solver) scale() {
	s.scaled = true
	if s.isWellScaled() {
		return
	}
	byRow := sparse.Filled(nil, len(s.ofRow), 1.0)
	byVariable := make([]float64, len(s.data)) // 0 hides the logicals
	for _, v := range s.ofColumn {
		byVariable[v] = 1
	}
	for range scalingPasses {
		for i := range byRow {
			least, largest := extremes(s.rows.At(int32(i)), byVariable)
			byRow[i] = nearestPowerOfTwo(1 / (math.Sqrt(least) * math.Sqrt(largest)))
		}
		for _, v := range s.ofColumn {
			least, largest := extremes(s.columns.At(v), byRow)
			byVariable[v] = 1 / (math.Sqrt(least) * math.Sqrt(largest))
		}
	}
	for i, v := range s.ofRow {
		_, largest := extremes(s.rows.At(int32(i)), byVariable)
		byRow[i] = nearestPowerOfTwo(1 / largest)
		byVariable[v] = 1 / byRow[i]
	}
	for _, v := range s.ofColumn {
		_, largest := extremes(s.columns.At(v), byRow)
		byVariable[v] = nearestPowerOfTwo(1 / largest)
	}

	for v, factor := range byVariable {
		d := &s.data[v]
		d.cost *= factor
		d.lower /= factor
		d.upper /= factor
		d.scale *= factor
		scaleLine(s.columns.At(int32(v)), factor, byRow)
	}
	for i, factor := range byRow {
		scaleLine(s.rows.At(int32(i)), factor, byVariable)
	}
	for p := range s.basics {
		s.basics[p].weight = 0
	}
	s.factored = false
}

func (s *Solver) isWellScaled() bool {
	for _, v := range s.ofColumn {
		for _, e := range s.columns.At(v) {
			if size := math.Abs(e.Value); size > wellScaled || size*wellScaled < 1 {
				return false
			}
		}
	}
	return true
}

// extremes returns the least and the largest non-zero size in a line under the
// factors of the lines that cross it, or 1 and 1 if there is none.
func extremes(line []sparse.Entry, crossing []float64) (least, largest float64) {
	least = math.Inf(1)
	for _, e := range line {
		if size := math.Abs(e.Value) * crossing[e.Index]; size > 0 {
			least, largest = min(least, size), max(largest, size)
		}
	}
	if largest == 0 {
		return 1, 1
	}
	return least, largest
}

func scaleLine(line []sparse.Entry, factor float64, crossing []float64) {
	for k := range line {
		line[k].Value *= factor * crossing[line[k].Index]
	}
}

// chooseCostScale brings the geometric mean of the non-zero costs near 1. Unlike
// the largest cost, the mean is not moved much by a few penalty terms. A run of
// costs of one size counts once, so that neither does a block of them.
func (s *Solver) chooseCostScale() {
	sum, count, last := 0, 0, math.MinInt
	for i := range s.data {
		cost := s.data[i].cost
		if exponent := int(math.Float64bits(cost)>>52&0x7ff) - 1023; cost != 0 && exponent != last {
			sum, count, last = sum+exponent, count+1, exponent
		}
	}
	s.costScale = math.Ldexp(1, -max(-500, min(sum/max(count, 1), 500)))
}
