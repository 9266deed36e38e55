package simplex

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sepopt/sepopt/internal/engine/lu"
	"github.com/sepopt/sepopt/internal/sparse"
)

// maxRepairs is how often one factorization may find the basis singular. One
// repair suffices but for rounding.
const maxRepairs = 10

// place makes v non-basic, at the preferred bound if it has that one.
func (s *Solver) place(v int32, preferred State) {
	b, x := s.bounds(v), &s.variables[v]
	x.width = b.upper - b.lower
	hasLower := b.lower >= -math.MaxFloat64
	hasUpper := b.upper <= math.MaxFloat64
	switch {
	case hasUpper && preferred == AtUpper, hasUpper && !hasLower:
		x.state, x.direction = AtUpper, -1
	case hasLower:
		x.state, x.direction = AtLower, 1
	default:
		x.state, x.direction = AtZero, 1
	}
	if x.width == 0 {
		x.direction = 0
	}
}

// flip moves a non-basic variable with two finite bounds to the other one.
func (v *variable) flip() {
	v.state = AtLower + AtUpper - v.state
	v.direction = -v.direction
}

// restingValue returns the value of a non-basic variable, and 0 for a basic one.
func (s *Solver) restingValue(v int32) float64 {
	switch s.variables[v].state {
	case AtLower:
		return s.bounds(v).lower
	case AtUpper:
		return s.bounds(v).upper
	default:
		return 0
	}
}

func (s *Solver) freshFactors() bool {
	return s.factored && s.factors.Updates() == 0 && s.factors.Rows() == len(s.ofRow)
}

// extendFactors brings the factors up to the rows that have been appended, if that is cheaper than
// making them anew. It reports whether it has.
func (s *Solver) extendFactors() bool {
	// With few rows a factorization costs little, and fresh factors are sparser and more accurate.
	const leastRows, mostNewShare = 2000, 0.05
	known := s.factors.Rows()
	added := len(s.ofRow) - known
	pays := known >= leastRows && float64(added) <= mostNewShare*float64(known)
	if !s.factored || !pays || s.stale() {
		return false
	}
	s.positions = sparse.Filled(s.positions, len(s.data), -1)
	for p, v := range s.basis[:known] {
		s.positions[v] = int32(p)
	}
	s.factors.Extend(added, func(k int) []sparse.Entry {
		s.rhs = s.rhs[:0]
		for _, e := range s.rows.At(int32(known + k)) {
			if p := s.positions[e.Index]; p >= 0 {
				s.rhs = append(s.rhs, sparse.Entry{Index: p, Value: e.Value})
			}
		}
		return s.rhs
	})
	return true
}

// factorize makes the factors fresh. A singular basis is repaired with logicals.
func (s *Solver) factorize() error {
	if s.freshFactors() {
		return nil
	}
	defer func(start time.Time) { s.stats.Factorize += time.Since(start) }(time.Now())
	s.valuesCurrent = false
	s.recycleSolves()
	for range maxRepairs {
		s.stats.Factorizations++
		defect := s.factors.Factorize(len(s.ofRow), &s.columns, s.basis)
		s.stats.Work += s.factors.FactorWork()
		if defect == nil {
			s.factored = true
			return nil
		}
		s.repair(defect)
	}
	s.factored = false
	return fmt.Errorf("%w: the basis stays singular", ErrNumerical)
}

func (s *Solver) repair(defect *lu.Defect) {
	for _, p := range slices.Backward(defect.Dependent) {
		s.place(s.basis[p], AtLower)
		last := len(s.basis) - 1
		s.basis[p], s.basics[p] = s.basis[last], s.basics[last]
		s.basis, s.basics = s.basis[:last], s.basics[:last]
	}
	for _, row := range defect.Uncovered {
		logical := s.ofRow[row]
		s.variables[logical] = variable{state: Basic}
		s.basis = append(s.basis, logical)
		s.basics = append(s.basics, basic{weight: 1})
	}
}

// computeValues solves for the basic variables.
func (s *Solver) computeValues() {
	for v := range int32(len(s.variables)) {
		if value := s.restingValue(v); value != 0 {
			for _, e := range s.columns.At(v) {
				s.scratch[e.Index] -= value * e.Value
			}
		}
	}
	for p, v := range s.basis {
		s.basics[p].value, s.basics[p].box = 0, s.bounds(v)
	}
	s.addToValues()
	s.valuesCurrent = true
}

// refineValues takes one step of iterative refinement.
func (s *Solver) refineValues() {
	values := s.scaledValues()
	for i := range s.ofRow {
		s.scratch[i] = -sparse.Dot(s.rows.At(int32(i)), values)
	}
	s.addToValues()
}

// addToValues adds B⁻¹·scratch to the basic values, and clears the scratch.
func (s *Solver) addToValues() {
	s.rhs = sparse.Resize(s.rhs, len(s.scratch))[:0]
	for i, value := range s.scratch {
		if value != 0 {
			s.rhs = append(s.rhs, sparse.Entry{Index: int32(i), Value: value})
			s.scratch[i] = 0
		}
	}
	s.factors.Solve(&s.refreshed, s.rhs)
	for _, e := range s.refreshed.Entries {
		s.basics[e.Index].value += e.Value
	}
}

// scaledValues returns the value of each variable, in the memory of the Devex
// weights, which no pass needs after its end.
func (s *Solver) scaledValues() []float64 {
	s.reference = sparse.Resize(s.reference, len(s.variables))
	values := s.reference
	for v := range values {
		values[v] = s.restingValue(int32(v))
	}
	for p, v := range s.basis {
		values[v] = s.basics[p].value
	}
	return values
}

// computeDuals solves for the duals and the reduced costs. A reduced cost that
// is within rounding of zero, given its terms, is set to zero.
func (s *Solver) computeDuals() {
	s.rhs = sparse.Reserve(s.rhs[:0], len(s.basis))
	for p, v := range s.basis {
		if cost := s.costs[v]; cost != 0 {
			s.rhs = append(s.rhs, sparse.Entry{Index: int32(p), Value: cost})
		}
	}
	s.factors.SolveTransposed(&s.refreshed, s.rhs)
	clear(s.duals)
	for _, e := range s.refreshed.Entries {
		s.duals[e.Index] = e.Value
	}
	for v := range s.variables {
		x := &s.variables[v]
		x.reduced = 0
		if x.state == Basic {
			continue
		}
		reduced, terms := s.costs[v], 0.0
		for _, e := range s.columns.At(int32(v)) {
			term := e.Value * s.duals[e.Index]
			reduced -= term
			terms += math.Abs(term)
		}
		if math.Abs(reduced) > roundingShare*terms {
			x.reduced = reduced
		}
	}
}

// computeNewWeights finds the edge weights that are not yet known.
func (s *Solver) computeNewWeights() {
	for p := range s.basics {
		if b := &s.basics[p]; b.weight == 0 {
			s.factors.SolveLeaving(&s.inverseRow, int32(p))
			b.weight = max(sparse.SquaredNorm(s.inverseRow.Entries), leastWeight)
		}
	}
}

func (s *Solver) primalFeasible() bool {
	for p := range s.basics {
		if s.basics[p].infeasibility(s.primalTolerance) != 0 {
			return false
		}
	}
	return true
}

// dualInfeasibilities counts the variables whose reduced cost has the wrong
// sign: all of them, and those that a flip to the other bound cannot mend.
func (s *Solver) dualInfeasibilities() (all, unboxed int) {
	for v := range s.variables {
		if x := &s.variables[v]; x.infeasibility() > s.dualTolerance {
			all++
			if x.width > math.MaxFloat64 {
				unboxed++
			}
		}
	}
	return all, unboxed
}

// Basis returns the state of each column and of each row.
func (s *Solver) Basis() (columns, rows []State) {
	columns = make([]State, len(s.ofColumn))
	rows = make([]State, len(s.ofRow))
	for j, v := range s.ofColumn {
		columns[j] = s.variables[v].state
	}
	for i, v := range s.ofRow {
		rows[i] = s.variables[v].state
	}
	return columns, rows
}

// SetBasis makes the next Solve start from the given states. They need not form
// a basis: it is repaired.
func (s *Solver) SetBasis(columns, rows []State) {
	for j, v := range s.ofColumn {
		s.variables[v] = variable{state: columns[j]}
	}
	for i, v := range s.ofRow {
		s.variables[v] = variable{state: rows[i]}
	}
	s.basis, s.basics = s.basis[:0], s.basics[:0]
	s.factored, s.resumable = false, false
	for v := range s.variables {
		if s.variables[v].state == Basic {
			s.basis = append(s.basis, int32(v))
			s.basics = append(s.basics, basic{weight: 1})
		}
	}
}
