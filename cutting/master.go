package cutting

import (
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/oracle"
)

// master is the LP over the cuts and columns held at present, as a minimization.
// Its rows are the problem's, then the cuts. Its columns are the listed
// variables, then the priced ones.
type master struct {
	problem oracle.Problem
	sense   float64
	lp      simplex.Solver
	packer  sparse.Packer

	cuts     []oracle.Cut
	cutIdle  []int // rounds for which each cut has been slack
	priced   []pricedColumn
	columnOf []int32 // by variable; -1 once dropped
	dropped  []int   // variables that the pricer has yet to hear of

	solution
}

type pricedColumn struct {
	oracle.PricedVariable
	cost, upper float64
	idle        int // rounds for which it has been non-basic at 0
}

func newMaster(problem oracle.Problem) *master {
	n := len(problem.Objective)
	m := &master{problem: problem, sense: audit.Sense(problem), columnOf: make([]int32, n)}
	m.point = make([]float64, n)
	for j := range m.columnOf {
		m.columnOf[j] = int32(j)
	}
	m.lp.Load(problem)
	return m
}

// audited returns the master in the problem's own sense and, without a pricer, in its
// own terms, whose repeats have not been summed in floating point.
func (m *master) audited() audit.LP {
	if m.problem.Pricer == nil {
		return audit.WithCuts(m.problem, m.cuts)
	}
	columns, listed := m.lp.Columns(), len(m.problem.Objective)
	p := m.problem
	p.Rows = nil
	p.Objective = make([]float64, columns)
	p.Lower = make([]float64, columns)
	p.Upper = make([]float64, columns)
	copy(p.Objective, m.problem.Objective)
	for j := range listed {
		p.Lower[j], p.Upper[j] = m.problem.Bounds(j)
	}
	for k, c := range m.priced {
		p.Objective[listed+k], p.Upper[listed+k] = m.sense*c.cost, c.upper
	}
	var row oracle.Row
	return audit.LP{Problem: p, MoreRows: m.lp.Rows(), MoreRow: func(i int) oracle.Row {
		row = m.lp.Row(row, i)
		return row
	}}
}

func (m *master) bounds(variable int) (lower, upper float64) {
	column, listed := int(m.columnOf[variable]), len(m.problem.Objective)
	switch {
	case column < 0:
		return 0, 0
	case column < listed:
		return m.problem.Bounds(variable)
	default:
		return 0, m.priced[column-listed].upper
	}
}

// proof returns the duals of the rows and the binding cuts, times a sign.
func (m *master) proof(sign float64) (rowDuals []float64, binding []oracle.BindingCut) {
	rows := len(m.problem.Rows)
	rowDuals = slices.Clone(m.duals[:rows])
	for i := range rowDuals {
		rowDuals[i] *= sign
	}
	for k, dual := range m.duals[rows:] {
		if dual != 0 {
			binding = append(binding, oracle.BindingCut{Cut: m.cuts[k], Dual: sign * dual})
		}
	}
	return rowDuals, binding
}

func (m *master) pricedInUse(x []float64) []oracle.PricedVariable {
	var used []oracle.PricedVariable
	for _, c := range m.priced {
		if x[c.Index] != 0 {
			used = append(used, c.PricedVariable)
		}
	}
	return used
}

// addCuts adds the distinct cuts, and returns their number. Should two
// fingerprints collide, the oracle finds the lost cut again.
func (m *master) addCuts(cuts []oracle.Cut) int {
	seen := make(map[uint64]struct{}, len(cuts))
	for _, c := range cuts {
		fingerprint := ask.Fingerprint(c)
		if _, repeated := seen[fingerprint]; repeated {
			continue
		}
		seen[fingerprint] = struct{}{}
		m.lp.AddRow(c.RHS, math.Inf(1), m.packer.Pack(c.Index, c.Coef, m.lp.Columns(), m.columnOf))
		m.cuts = append(m.cuts, ask.Clone(c))
		m.cutIdle = append(m.cutIdle, 0)
		m.stage = outdated
	}
	return len(seen)
}

func (m *master) addColumns(columns []oracle.Column) {
	for _, c := range columns {
		column := pricedColumn{cost: m.sense * c.Cost, upper: c.Upper}
		column.Index, column.Tag = len(m.point), c.Tag
		if c.Upper == 0 {
			column.upper = math.Inf(1)
		}
		m.columnOf = append(m.columnOf, int32(m.lp.Columns()))
		m.point = append(m.point, 0)
		m.priced = append(m.priced, column)
		m.lp.AddColumn(column.cost, 0, column.upper, m.packer.Pack(c.Index, c.Coef, m.lp.Rows(), nil))
		m.stage = outdated
	}
}
