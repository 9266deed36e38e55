package cutting

import (
	"context"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/inspect"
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

	// The last solution.
	point            []float64 // by variable
	duals            []float64 // by row; a Farkas ray if the master is infeasible
	value, dualValue float64
	byColumn         []float64
}

type pricedColumn struct {
	oracle.PricedVariable
	cost, upper float64
	idle        int // rounds for which it has been non-basic at 0
}

func newMaster(problem oracle.Problem) *master {
	n := len(problem.Objective)
	m := &master{problem: problem, sense: inspect.Sense(problem), columnOf: make([]int32, n), point: make([]float64, n)}
	for j := range m.columnOf {
		m.columnOf[j] = int32(j)
	}
	m.lp.Load(problem)
	return m
}

// solve re-solves the master and reads its solution. moved tells whether that
// differs from the last one.
func (m *master) solve(ctx context.Context) (status simplex.Status, moved bool, err error) {
	pivots, value := m.lp.Stats().Pivots, m.value
	status, err = m.lp.SolveProvisionally(ctx)
	switch {
	case err != nil || status == simplex.Interrupted:
		return status, true, err
	case status == simplex.Infeasible:
		m.duals = m.lp.FarkasRay(m.duals)
		m.value = math.Inf(1)
	default:
		m.duals, m.dualValue = m.lp.Duals(m.duals), m.lp.DualObjective()
		m.byColumn = m.lp.Values(m.byColumn)
		m.setPoint(m.byColumn)
	}
	return status, m.lp.Stats().Pivots > pivots || m.value != value, nil
}

// confirm reports whether the master's optimum stands on fresh factors.
func (m *master) confirm(ctx context.Context) bool {
	pivots := m.lp.Stats().Pivots
	status, err := m.lp.Solve(ctx)
	return err == nil && status == simplex.Optimal && m.lp.Stats().Pivots == pivots
}

func (m *master) setPoint(byColumn []float64) {
	m.toVariables(m.point, byColumn)
	m.value = 0
	for j, cost := range m.problem.Objective {
		m.value += m.sense * cost * m.point[j]
	}
	for _, c := range m.priced {
		m.value += c.cost * m.point[c.Index]
	}
}

func (m *master) toVariables(byVariable, byColumn []float64) {
	listed := len(m.problem.Objective)
	copy(byVariable, byColumn[:listed])
	for k, c := range m.priced {
		byVariable[c.Index] = byColumn[listed+k]
	}
}

func (m *master) ray() []float64 {
	ray := make([]float64, len(m.point))
	m.toVariables(ray, m.lp.Ray(nil))
	return ray
}

func (m *master) bounds(variable int) (lower, upper float64) {
	switch column, listed := int(m.columnOf[variable]), len(m.problem.Objective); {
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

func (m *master) pricedInUse() []oracle.PricedVariable {
	var used []oracle.PricedVariable
	for _, c := range m.priced {
		if m.point[c.Index] != 0 {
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
		fingerprint := inspect.Fingerprint(c)
		if _, repeated := seen[fingerprint]; repeated {
			continue
		}
		seen[fingerprint] = struct{}{}
		m.lp.AddRow(c.RHS, math.Inf(1), m.packer.Pack(c.Index, c.Coef, m.lp.Columns(), m.columnOf))
		m.cuts = append(m.cuts, inspect.Clone(c))
		m.cutIdle = append(m.cutIdle, 0)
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
	}
}
