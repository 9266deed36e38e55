package simplex

import (
	"math"

	"github.com/sepopt/sepopt/internal/sparse"
)

// The checks that stand between a basis and an answer. They use the matrix, not
// the factors.

// pointHolds reports whether the basic solution, refined if need be, satisfies
// the bounds and rows in the caller's units.
func (s *Solver) pointHolds() bool {
	if s.pointFeasible() {
		return true
	}
	s.refineValues()
	return s.pointFeasible()
}

func (s *Solver) pointFeasible() bool {
	values := s.scaledValues()
	for _, v := range s.basis {
		d := &s.data[v]
		if !d.logical() && !d.admits(values[v], 1/d.scale, 0) {
			return false
		}
		values[v] = d.clamp(values[v])
	}
	for i, logical := range s.ofRow {
		var activity, terms, unit float64
		for _, e := range s.rows.At(int32(i)) {
			if e.Index != logical {
				term := e.Value * values[e.Index]
				activity += term
				terms += math.Abs(term)
			}
		}
		if d := &s.data[logical]; !d.admits(activity, 0, terms) {
			for _, e := range s.rows.At(int32(i)) {
				if e.Index != logical {
					unit = max(unit, math.Abs(e.Value)/s.data[e.Index].scale)
				}
			}
			if !d.admits(activity, unit, terms) {
				return false
			}
		}
	}
	return true
}

// admits reports whether a scaled value is within the variable's bounds. unit is
// the scaled size of the caller's 1 (for a row, of its largest coefficient), and
// terms the total size of what was summed.
func (d *datum) admits(value, unit, terms float64) bool {
	slack := acceptedViolation*unit + 100*roundingShare*(terms+math.Abs(value))
	return value >= d.lower-slack && value <= d.upper+slack
}

// proveInfeasible checks whether ρ, signed by the leaving row's excess, is a
// Farkas ray y: whether y·[A -I]·(x, s) is negative throughout the bounds,
// though every solution makes it zero.
func (s *Solver) proveInfeasible(excess float64) bool {
	s.farkas = sparse.Filled(s.farkas, len(s.ofRow), 0)
	var largest float64
	for _, e := range s.inverseRow.Entries {
		s.farkas[e.Index] = math.Copysign(1, excess) * e.Value
		largest = max(largest, math.Abs(e.Value))
	}
	var most, terms float64
	for v := range s.data {
		product, isNoise := lineProduct(s.columns.At(int32(v)), s.farkas, min(largest, 1e3))
		bound := s.data[v].lower
		if product > 0 {
			bound = s.data[v].upper
		}
		if math.IsInf(bound, 0) {
			if !isNoise {
				return false
			}
			continue
		}
		most += product * bound
		terms += math.Abs(product * bound)
	}
	return most < -100*roundingShare*terms
}

// proveUnbounded checks whether the edge along which the entering variable moves
// is a ray: it keeps the equations, meets no bound, and lowers the objective.
func (s *Solver) proveUnbounded(entering int32, direction float64) bool {
	s.ray = sparse.Filled(s.ray, len(s.data), 0)
	s.ray[entering] = direction
	slope, largest := direction*s.costs[entering], 1.0
	for _, e := range s.pivotColumn.Entries {
		if v, rate := s.basis[e.Index], direction*e.Value; math.IsInf(s.basics[e.Index].room(rate), 1) {
			s.ray[v] = -rate
			slope -= rate * s.costs[v]
			largest = max(largest, math.Abs(rate))
		}
	}
	for i := range s.ofRow {
		if _, isNoise := lineProduct(s.rows.At(int32(i)), s.ray, largest); !isNoise {
			return false
		}
	}
	return slope < 0
}

// lineProduct returns line·ray, and whether it is noise: what is left of terms that
// cancel, or what comes of entries that are rounding beside the ray's largest.
func lineProduct(line []sparse.Entry, ray []float64, largest float64) (product float64, isNoise bool) {
	var terms, size float64
	for _, e := range line {
		if term := e.Value * ray[e.Index]; term != 0 {
			product += term
			terms += math.Abs(term)
			size = max(size, math.Abs(e.Value))
		}
	}
	return product, math.Abs(product) <= rayTolerance*terms+zeroTolerance*largest*size
}

func (d *datum) clamp(value float64) float64 {
	if value < d.lower {
		return d.lower
	}
	if value > d.upper {
		return d.upper
	}
	return value
}
