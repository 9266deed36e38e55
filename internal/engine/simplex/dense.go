package simplex

import (
	"math"

	"github.com/sepopt/sepopt/internal/sparse"
)

// These let a caller refine the basic solution in higher precision. They number
// the variables as the columns and then the rows' logicals, in the caller's units.

func (s *Solver) variableAt(k int) int32 {
	if k < len(s.ofColumn) {
		return s.ofColumn[k]
	}
	return s.ofRow[k-len(s.ofColumn)]
}

// Culprit returns the variable whose row or column gave the last proof of
// infeasibility or unboundedness.
func (s *Solver) Culprit() int {
	k := 0
	for s.variableAt(k) != s.culprit {
		k++
	}
	return k
}

// Factorize factorizes the basis, and reports whether that needed no repair.
func (s *Solver) Factorize() bool {
	s.resumable = false
	fresh := s.freshFactors()
	s.factored = fresh || s.factors.Factorize(len(s.ofRow), &s.columns, s.basis) == nil
	return s.factored
}

// SolveBasis returns the basic variables for which [A -I]·(x, s) is the given
// vector, with all others 0. With transposed set it returns the duals for which
// the basic variables have the given costs.
func (s *Solver) SolveBasis(given []float64, transposed bool) []float64 {
	variables := len(s.ofColumn) + len(s.ofRow)
	byVariable := make([]float64, variables) // in our numbering
	s.rhs = s.rhs[:0]
	if transposed {
		for k, cost := range given {
			byVariable[s.variableAt(k)] = cost
		}
	}
	var largest float64
	for p, v := range s.basis {
		value := byVariable[v] * s.data[v].scale
		if !transposed {
			value = given[p] * s.rowScale(int32(p))
		}
		if value != 0 {
			s.rhs = append(s.rhs, sparse.Entry{Index: int32(p), Value: value})
			largest = max(largest, math.Abs(value))
		}
	}
	// The solves drop what is small in absolute terms.
	unit := nearestPowerOfTwo(largest) / (1 << 20)
	for k := range s.rhs {
		s.rhs[k].Value /= unit
	}
	if transposed {
		s.factors.SolveTransposed(&s.refreshed, s.rhs)
		duals := make([]float64, len(s.ofRow))
		for _, e := range s.refreshed.Entries {
			duals[e.Index] = e.Value * unit * s.rowScale(e.Index)
		}
		return duals
	}
	s.factors.Solve(&s.refreshed, s.rhs)
	for _, e := range s.refreshed.Entries {
		v := s.basis[e.Index]
		byVariable[v] = e.Value * unit * s.data[v].scale
	}
	values := make([]float64, variables)
	for k := range values {
		values[k] = byVariable[s.variableAt(k)]
	}
	return values
}
