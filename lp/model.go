package lp

import (
	"cmp"
	"math/big"

	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/oracle"
)

// Model is an explicit linear program. Its fields may be changed freely between
// solves.
type Model struct {
	Name        string
	Maximize    bool
	Constant    float64
	Variables   []Variable
	Constraints []Constraint
	// Integers lists the variables that must be whole numbers. [Solve] relaxes them unless its
	// settings say Integer.
	Integers []int
	// Warnings tell what a reader assumed or ignored.
	Warnings []string

	numbers *textfile.Spellings
	// relaxed counts the integer variables of its file that are not among the Integers.
	relaxed int
}

// Variable is a column of a model. Its bounds may be infinite.
type Variable struct {
	Name               string
	Cost, Lower, Upper float64
}

// Constraint is a row of a model, whose indices name variables.
type Constraint struct {
	Name string
	oracle.Row
}

// AddVariable appends a variable and returns its index.
func (m *Model) AddVariable(name string, cost, lower, upper float64) int {
	m.Variables = append(m.Variables, Variable{name, cost, lower, upper})
	return len(m.Variables) - 1
}

// AddConstraint appends a constraint and returns its index.
func (m *Model) AddConstraint(name string, row oracle.Row) int {
	m.Constraints = append(m.Constraints, Constraint{name, row})
	return len(m.Constraints) - 1
}

// Problem returns the model as a problem, to which an oracle may be added. The
// two share the rows' terms.
func (m *Model) Problem() oracle.Problem {
	n := len(m.Variables)
	p := oracle.Problem{
		Maximize:  m.Maximize,
		Constant:  m.Constant,
		Fraction:  m.numbers.Reading(),
		Rows:      make([]oracle.Row, len(m.Constraints)),
		Objective: make([]float64, n),
		Lower:     make([]float64, n),
		Upper:     make([]float64, n),
	}
	for j, v := range m.Variables {
		p.Objective[j], p.Lower[j], p.Upper[j] = v.Cost, v.Lower, v.Upper
	}
	for i, c := range m.Constraints {
		p.Rows[i] = c.Row
	}
	return p
}

// Fraction returns the fraction that one of the model's finite numbers stands for:
// the one that its file spelled, or else the shortest decimal that gives it.
func (m *Model) Fraction(x float64) *big.Rat { return m.numbers.Exact(x) }

// CheckExact returns an error if the model is malformed, or if its file had two
// numbers that floating point cannot tell apart.
func (m *Model) CheckExact() error { return cmp.Or(m.Problem().Validate(), m.numbers.Err()) }
