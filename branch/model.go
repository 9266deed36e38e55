package branch

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/oracle"
)

const (
	// optimalityShare is by how much, relative to the best solution's terms, another must be better to matter.
	optimalityShare = 1e-9
	// exactBelow is the size up to which whole numbers are far above the rounding of their sums.
	exactBelow = 1e12
)

// model is the problem on all variables so far, without its constant. The search speaks of
// values as for a minimization: they are the objective times the sense.
type model struct {
	oracle.Problem
	sense   float64
	listed  int
	integer []bool
	tags    []oracle.PricedVariable
	// step divides the difference of any two solutions' values, or is 0.
	step float64
}

func newModel(p oracle.Problem, integers []int) (*model, error) {
	n := len(p.Objective)
	m := &model{Problem: p, sense: audit.Sense(p), listed: n, integer: make([]bool, n)}
	m.Constant = 0
	m.Objective = slices.Clone(p.Objective)
	m.Lower, m.Upper = make([]float64, n), make([]float64, n)
	for j := range n {
		m.Lower[j], m.Upper[j] = p.Bounds(j)
	}
	for _, j := range integers {
		if j < 0 || j >= n {
			return nil, badInput("the integer variable %d is outside [0, %d)", j, n)
		}
		m.integer[j] = true
		m.Lower[j], m.Upper[j] = math.Ceil(m.Lower[j]), math.Floor(m.Upper[j])
	}
	m.Rows = slices.Clone(p.Rows)
	if p.Pricer == nil {
		m.roundSides()
		all := make([]int, n)
		for j := range all {
			all[j] = j
		}
		m.step = m.divisor(all, m.Objective)
	}
	return m, nil
}

// divisor returns the greatest whole number that divides the sum of the terms at every solution, or 0.
func (m *model) divisor(index []int, coef []float64) float64 {
	var divisor float64
	for k, j := range index {
		size := math.Abs(coef[k])
		whole := m.integer[j] && size == math.Floor(size) && size < exactBelow
		if size != 0 && !whole {
			return 0
		}
		for size != 0 {
			divisor, size = size, math.Mod(divisor, size)
		}
	}
	return max(divisor, 1)
}

// roundSides moves the sides of rows inward to the values that their sums can take. A side that
// only rounding keeps from such a value stays as it is.
func (m *model) roundSides() {
	for i := range m.Rows {
		row := &m.Rows[i]
		step := m.divisor(row.Index, row.Coef)
		if step == 0 {
			continue
		}
		roundUp := func(side float64) float64 {
			if !(math.Abs(side) < exactBelow) {
				return side
			}
			return max(side, step*math.Ceil((side-audit.LooseTolerance*math.Abs(side))/step))
		}
		row.Lower, row.Upper = roundUp(row.Lower), -roundUp(-row.Upper)
	}
}

// recording returns a pricer that adds the columns of another to the model.
func (m *model) recording(pricer oracle.Pricer, integer bool) oracle.Pricer {
	for i := range m.Rows {
		m.Rows[i].Index, m.Rows[i].Coef = slices.Clip(m.Rows[i].Index), slices.Clip(m.Rows[i].Coef)
	}
	return oracle.PricerFunc(func(ctx context.Context, duals oracle.Duals) (oracle.Pricing, error) {
		pricing, err := pricer.Price(ctx, duals)
		if err != nil {
			return pricing, err
		}
		for k, c := range pricing.Columns {
			if integer && c.Upper != math.Floor(c.Upper) {
				return pricing, fmt.Errorf("%w: the integer column %d has the bound %v", oracle.ErrContract, k, c.Upper)
			}
			m.addColumn(c, integer)
		}
		return pricing, nil
	})
}

// addColumn leaves a malformed column for the solver to name.
func (m *model) addColumn(c oracle.Column, integer bool) {
	variable := len(m.Objective)
	m.Objective = append(m.Objective, c.Cost)
	m.Lower = append(m.Lower, 0)
	m.Upper = append(m.Upper, cmp.Or(c.Upper, math.Inf(1)))
	m.integer = append(m.integer, integer)
	m.tags = append(m.tags, oracle.PricedVariable{Index: variable, Tag: c.Tag})
	for k, i := range c.Index[:min(len(c.Index), len(c.Coef))] {
		if i >= 0 && i < len(m.Rows) {
			m.Rows[i].Index = append(m.Rows[i].Index, variable)
			m.Rows[i].Coef = append(m.Rows[i].Coef, c.Coef[k])
		}
	}
}

// solution is a point that has been checked.
type solution struct {
	x     []float64
	value float64
	// cutoff is the bound from which a node has nothing better.
	cutoff  float64
	warning string
}

func noSolution() solution { return solution{value: math.Inf(1), cutoff: math.Inf(1)} }

func (m *model) solution(x []float64) solution {
	var value, size float64
	for j, amount := range x {
		value += m.sense * m.Objective[j] * amount
		size += math.Abs(m.Objective[j] * amount)
	}
	if m.step > 0 && size < exactBelow*m.step {
		return solution{x: x, value: value, cutoff: math.Nextafter(value-m.step, value)}
	}
	const tiny = 1e-200 // so that a bound that is 0 but for its safety margin prunes
	return solution{x: x, value: value, cutoff: value - optimalityShare*size - tiny}
}

// roundUp returns the least value that a solution with that bound can have.
func (m *model) roundUp(bound float64) float64 {
	if m.step > 0 && math.Abs(bound) < exactBelow*m.step {
		return withoutSign(m.step * math.Ceil(bound/m.step))
	}
	return bound
}

// rounded returns x with its integer variables at the nearest integers.
func (m *model) rounded(x []float64) []float64 {
	whole := slices.Clone(x)
	for j, value := range whole {
		if m.integer[j] {
			whole[j] = withoutSign(math.Round(value))
		}
	}
	return whole
}

// fractional returns the integer variables that are further than that from an integer.
func (m *model) fractional(x []float64, tolerance float64) []int {
	var variables []int
	for j, value := range x {
		if m.integer[j] && math.Abs(value-math.Round(value)) > tolerance {
			variables = append(variables, j)
		}
	}
	return variables
}

// withoutSign turns -0 into 0.
func withoutSign(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x
}
