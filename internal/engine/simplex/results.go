package simplex

import (
	"math"

	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/oracle"
)

// These report on the last Solve, until the LP is next changed. Those that take
// dst use its memory for the result.

// Values returns the value of each column, within its bounds. The point is
// feasible if the status was Optimal or Unbounded.
func (s *Solver) Values(dst []float64) []float64 {
	dst = sparse.Resize(dst, len(s.ofColumn))
	for j, v := range s.ofColumn {
		dst[j] = s.data[v].clamp(s.restingValue(v)) * s.data[v].scale
	}
	for p, v := range s.basis {
		if d := &s.data[v]; !d.logical() {
			dst[d.column] = d.clamp(s.basics[p].value) * d.scale
		}
	}
	return dst
}

// Duals returns the dual of each row at the optimum: positive where the lower
// bound binds, negative where the upper one does.
func (s *Solver) Duals(dst []float64) []float64 { return s.reducedCosts(dst, s.ofRow) }

// ReducedCosts returns the reduced cost of each column at the optimum.
func (s *Solver) ReducedCosts(dst []float64) []float64 { return s.reducedCosts(dst, s.ofColumn) }

func (s *Solver) reducedCosts(dst []float64, variables []int32) []float64 {
	dst = sparse.Resize(dst, len(variables))
	for k, v := range variables {
		d := &s.data[v]
		dst[k] = d.signed(s.variables[v].reduced) / (d.scale * s.costScale)
	}
	return dst
}

// signed returns a multiplier on the variable's bounds, or 0 if its sign asks
// for a bound that is missing: it is then within the tolerance of 0.
func (d *datum) signed(multiplier float64) float64 {
	bound := d.upper
	if multiplier > 0 {
		bound = d.lower
	}
	if math.Abs(bound) > math.MaxFloat64 {
		return 0
	}
	return multiplier
}

// DualObjective returns the lower bound that Duals and ReducedCosts prove.
func (s *Solver) DualObjective() float64 {
	var sum float64
	for v := range s.data {
		d := &s.data[v]
		if reduced := d.signed(s.variables[v].reduced); reduced > 0 {
			sum += reduced * d.lower
		} else if reduced < 0 {
			sum += reduced * d.upper
		}
	}
	return sum / s.costScale
}

// FarkasRay returns the proof of infeasibility: multipliers y, signed like the
// duals and of largest size 1, such that throughout the column bounds y·A·x is
// below the least value that the row bounds allow it.
func (s *Solver) FarkasRay(dst []float64) []float64 {
	dst = sparse.Resize(dst, len(s.ofRow))
	for i, v := range s.ofRow {
		dst[i] = s.data[v].signed(s.farkas[i]) / s.data[v].scale
	}
	return normalized(dst)
}

// Ray returns the proof of unboundedness: a direction, of largest size 1, in
// which the point stays feasible and the objective falls.
func (s *Solver) Ray(dst []float64) []float64 {
	dst = sparse.Resize(dst, len(s.ofColumn))
	for j, v := range s.ofColumn {
		dst[j] = s.ray[v] * s.data[v].scale
	}
	return normalized(dst)
}

func normalized(x []float64) []float64 {
	largest := math.SmallestNonzeroFloat64
	for _, v := range x {
		largest = max(largest, math.Abs(v))
	}
	for i := range x {
		x[i] /= largest
	}
	return x
}

// RowState returns the role of a row's logical in the basis.
func (s *Solver) RowState(row int) State { return s.variables[s.ofRow[row]].state }

// ColumnState returns the role of a column in the basis.
func (s *Solver) ColumnState(column int) State { return s.variables[s.ofColumn[column]].state }

// CostUnit returns the size of a typical cost, to which the optimality tolerance
// is relative.
func (s *Solver) CostUnit() float64 { return 1 / s.costScale }

// Row returns a row of the LP, in the memory of dst. Scaling loses nothing, so its
// numbers are those that were added.
func (s *Solver) Row(dst oracle.Row, i int) oracle.Row {
	logical := s.ofRow[i]
	d := &s.data[logical]
	row := oracle.Row{Index: dst.Index[:0], Coef: dst.Coef[:0], Lower: d.lower * d.scale, Upper: d.upper * d.scale}
	for _, e := range s.rows.At(int32(i)) {
		if e.Index != logical {
			variable := &s.data[e.Index]
			row.Index = append(row.Index, int(variable.column))
			row.Coef = append(row.Coef, e.Value*d.scale/variable.scale)
		}
	}
	return row
}

// Problem returns the LP as it stands.
func (s *Solver) Problem() oracle.Problem {
	var p oracle.Problem
	for _, v := range s.ofColumn {
		d := &s.data[v]
		p.Objective = append(p.Objective, d.cost/d.scale)
		p.Lower = append(p.Lower, d.lower*d.scale)
		p.Upper = append(p.Upper, d.upper*d.scale)
	}
	for i := range s.ofRow {
		p.Rows = append(p.Rows, s.Row(oracle.Row{}, i))
	}
	return p
}
