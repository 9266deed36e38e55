package branch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

// exactUpTo is the size up to which floats hold every whole number.
const exactUpTo = 1 << 53

// model is the problem on all variables so far, without its constant. The search speaks of
// values as for a minimization: they are the objective times the sense.
type model struct {
	oracle.Problem
	read     exact.Reading
	sense    float64
	constant *big.Rat // as a value
	listed   int
	integer  []bool
	tags     []oracle.PricedVariable
	// step divides every solution's value, or is nil.
	step *big.Rat
	// wholeCosts tells that all costs so far are whole numbers.
	wholeCosts bool
	// continuous tells that a variable may be neither an integer nor fixed.
	continuous bool
	warnings   []string
}

func newModel(p oracle.Problem, integers []int, integerColumns bool) (*model, error) {
	n := len(p.Objective)
	m := &model{Problem: p, read: p.Fraction, sense: audit.Sense(p), listed: n, integer: make([]bool, n)}
	m.constant, m.Constant = m.read.Number(m.sense*p.Constant).Rat(), 0
	m.Objective, m.Rows = slices.Clone(p.Objective), slices.Clone(p.Rows)
	m.Lower, m.Upper = make([]float64, n), make([]float64, n)
	for _, j := range integers {
		if j < 0 || j >= n {
			return nil, badInput("the integer variable %d is outside [0, %d)", j, n)
		}
		m.integer[j] = true
	}
	m.continuous = p.Pricer != nil && !integerColumns
	for j := range n {
		m.Lower[j], m.Upper[j] = p.Bounds(j)
		m.continuous = m.continuous || !m.integer[j]
	}
	m.wholeCosts = !slices.ContainsFunc(m.Objective, isFractional)
	m.roundBounds()
	if p.Pricer == nil {
		m.roundSides()
		m.step = m.divisor(func(j int) int { return j }, m.Objective)
	}
	return m, nil
}

func isFractional(x float64) bool { return x != math.Trunc(x) }

// recording returns a pricer that adds the columns of another to the model.
func (m *model) recording(pricer oracle.Pricer, integer bool, paused *bool) oracle.Pricer {
	for i := range m.Rows {
		m.Rows[i].Index, m.Rows[i].Coef = slices.Clip(m.Rows[i].Index), slices.Clip(m.Rows[i].Coef)
	}
	return recorder{m, pricer, integer, paused}
}

type recorder struct {
	model   *model
	pricer  oracle.Pricer
	integer bool
	paused  *bool
}

func (r recorder) Price(ctx context.Context, duals oracle.Duals) (oracle.Pricing, error) {
	if *r.paused {
		return oracle.Pricing{}, nil
	}
	return r.record(r.pricer.Price(ctx, duals))
}

func (r recorder) PriceExact(ctx context.Context, duals oracle.Duals, values []*big.Rat) (oracle.Pricing, error) {
	inner, able := r.pricer.(oracle.ExactPricer)
	if !able || *r.paused {
		return oracle.Pricing{}, errors.ErrUnsupported
	}
	return r.record(inner.PriceExact(ctx, duals, values))
}

func (r recorder) record(pricing oracle.Pricing, err error) (oracle.Pricing, error) {
	if err != nil {
		return pricing, err
	}
	for k, c := range pricing.Columns {
		if r.integer && c.Upper != math.Floor(c.Upper) {
			return pricing, fmt.Errorf("%w: the integer column %d has the bound %v", oracle.ErrContract, k, c.Upper)
		}
		r.model.addColumn(c, r.integer)
	}
	return pricing, nil
}

// addColumn leaves a malformed column for the solver to name.
func (m *model) addColumn(c oracle.Column, integer bool) {
	variable := len(m.Objective)
	m.Objective = append(m.Objective, c.Cost)
	m.wholeCosts = m.wholeCosts && !isFractional(c.Cost)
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
