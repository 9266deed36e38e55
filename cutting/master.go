package cutting

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/cutpool"
	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/oracle"
)

// The column of a variable that has none. Either way its value is 0.
const (
	// omitted variables are priced by the loop itself, from the rows and cuts that name them.
	omitted = -1
	// dropped ones came from the pricer, and have been given back to it.
	dropped = -2
)

// master is the LP over the cuts and variables held at present, as a minimization. Its rows are
// the problem's, then the cuts.
type master struct {
	problem oracle.Problem
	sense   float64
	lp      simplex.Solver
	packer  sparse.Packer

	cuts       []heldCut
	priced     []pricedVariable // by variable, after the listed ones
	columnOf   []int32          // by variable
	variableOf []int32          // by column
	omissions  int              // the number of omitted variables
	sifted     bool             // the columns are not simply the listed variables
	untold     []int            // dropped variables that the pricer has yet to hear of

	// poolsColumns omits idle priced variables and does not drop them. Their entries are
	// then kept in pricedTerms, by row.
	poolsColumns bool
	pricedTerms  [][]sparse.Entry
	// keepsColumns is set in a search, which comes back to earlier solutions.
	keepsColumns bool
	// catalog is the pricer, if that keeps the columns in the master's stead.
	catalog ask.Catalog
	// scaling is the choice of proveByScaling that has last served.
	scaling int

	solution
}

type heldCut struct {
	*cut
	idle int // rounds for which it has been slack
	// inner is its dual at the stability centre.
	inner float64
}

type pricedVariable struct {
	tag                any
	cost, lower, upper float64
	idle               int32 // rounds for which it has been non-basic at 0
	kept               bool
}

// newMaster leaves room for the cuts of the guess, which may be nil.
func newMaster(problem oracle.Problem, guess *Guess, maySift bool) *master {
	m := &master{problem: problem, sense: audit.Sense(problem)}
	m.catalog, _ = problem.Pricer.(ask.Catalog)
	m.point = sparse.Filled([]float64{}, len(problem.Objective), 0)
	if guess != nil {
		m.lp.Reserve(len(problem.Objective), len(problem.Rows)+len(guess.Cuts), guess.entriesWith(problem.Rows))
	}
	var held []int32
	if maySift {
		held = m.promising()
	}
	m.load(held)
	return m
}

// load makes a new LP of the problem's rows on the given variables, or on all if those are nil.
func (m *master) load(held []int32) {
	m.lp.Clear()
	m.cuts, m.stage = m.cuts[:0], outdated
	m.scaling = 0
	m.sifted = held != nil
	if !m.sifted {
		held = sparse.Resize([]int32{}, m.listed())
		for j := range held {
			held[j] = int32(j)
		}
	}
	m.variableOf = held
	m.columnOf = sparse.Filled(m.columnOf, m.listed(), omitted)
	for column, j := range held {
		m.columnOf[j] = int32(column)
	}
	m.omissions = m.listed() - len(held)
	if !m.sifted {
		m.lp.Load(m.problem)
		return
	}
	for _, j := range held {
		lower, upper := m.bounds(int(j))
		m.lp.AddColumn(m.cost(int(j)), lower, upper, nil)
	}
	m.lp.AddRows(len(m.problem.Rows), func(i int) (float64, float64, []sparse.Entry) {
		row := m.problem.Rows[i]
		return row.Lower, row.Upper, m.pack(row.Index, row.Coef)
	})
}

func (m *master) pack(index []int, coef []float64) []sparse.Entry {
	return m.packer.Pack(index, coef, m.lp.Columns(), m.columnOf)
}

func (m *master) listed() int { return len(m.problem.Objective) }

// cost returns a variable's, as for a minimization.
func (m *master) cost(variable int) float64 {
	if variable < m.listed() {
		return m.sense * m.problem.Objective[variable]
	}
	return m.priced[variable-m.listed()].cost
}

func (m *master) bounds(variable int) (lower, upper float64) {
	switch {
	case variable < m.listed():
		return m.problem.Bounds(variable)
	case m.columnOf[variable] == dropped:
		return 0, 0
	default:
		v := &m.priced[variable-m.listed()]
		return v.lower, v.upper
	}
}

func (m *master) setBounds(variable int, lower, upper float64) {
	if variable < m.listed() {
		m.problem.Lower[variable], m.problem.Upper[variable] = lower, upper
	} else {
		v := &m.priced[variable-m.listed()]
		v.lower, v.upper, v.kept = lower, upper, true
	}
	if column := m.columnOf[variable]; column >= 0 {
		m.lp.SetBounds(int(column), lower, upper)
	} else if lower != 0 || upper < 0 {
		m.admit([]int32{int32(variable)})
	}
	m.stage = outdated
}

// crossed reports whether a variable or a row has its lower bound above its upper one.
func (m *master) crossed() bool {
	return audit.CrossedBounds(m.problem) ||
		slices.ContainsFunc(m.priced, func(v pricedVariable) bool { return v.lower > v.upper })
}

// row returns one of the problem's rows or, after those, a cut, as it was written.
func (m *master) row(i int) oracle.Row {
	if k := i - len(m.problem.Rows); k >= 0 {
		return oracle.AtLeast(m.cuts[k].Index, m.cuts[k].Coef, m.cuts[k].RHS)
	}
	return m.problem.Rows[i]
}

// stated returns the problem's rows and the cuts as they were written, on all listed variables.
func (m *master) stated() audit.LP {
	return audit.LP{Problem: m.problem, MoreRows: len(m.cuts), MoreRow: func(k int) oracle.Row {
		return m.row(len(m.problem.Rows) + k)
	}}
}

// audited returns the master by column, in the problem's own sense. Where it can, it is in the
// problem's own terms, whose repeats have not been summed in floating point.
func (m *master) audited() audit.LP {
	if m.problem.Pricer == nil && !m.sifted {
		return m.stated()
	}
	p := m.problem
	p.Rows = nil
	p.Objective = make([]float64, len(m.variableOf))
	p.Lower = make([]float64, len(m.variableOf))
	p.Upper = make([]float64, len(m.variableOf))
	for column, j := range m.variableOf {
		p.Objective[column] = m.sense * m.cost(int(j))
		p.Lower[column], p.Upper[column] = m.bounds(int(j))
	}
	var row oracle.Row
	return audit.LP{Problem: p, MoreRows: m.lp.Rows(), MoreRow: func(i int) oracle.Row {
		row = m.lp.Row(row, i)
		return row
	}}
}

// written returns the cuts as the oracle wrote them.
func (m *master) written() []oracle.Cut {
	cuts := make([]oracle.Cut, len(m.cuts))
	for k, c := range m.cuts {
		cuts[k] = c.Cut
	}
	return cuts
}

// proof returns the duals of the rows and the binding cuts, times a sign.
func (m *master) proof(duals []float64, sign float64) (rowDuals []float64, binding []oracle.BindingCut) {
	rows := len(m.problem.Rows)
	rowDuals = slices.Clone(duals[:rows])
	floats.Scale(sign, rowDuals)
	binding = slices.Grow(binding, floats.Count(func(dual float64) bool { return dual != 0 }, duals[rows:]))
	for k, dual := range duals[rows:] {
		if dual != 0 {
			binding = append(binding, oracle.BindingCut{Cut: m.cuts[k].Cut, Dual: sign * dual})
		}
	}
	return rowDuals, binding
}

func (m *master) pricedInUse(x []float64) []oracle.PricedVariable {
	var used []oracle.PricedVariable
	for j := m.listed(); j < len(x); j++ {
		if x[j] != 0 {
			used = append(used, oracle.PricedVariable{Index: j, Tag: m.priced[j-m.listed()].tag})
		}
	}
	return used
}

func (m *master) addCuts(cuts []*cut) {
	if len(cuts) == 0 {
		return
	}
	m.lp.AddRows(len(cuts), func(k int) (float64, float64, []sparse.Entry) {
		return cuts[k].RHS, math.Inf(1), m.pack(cuts[k].Index, cuts[k].Coef)
	})
	for _, c := range cuts {
		m.cuts = append(m.cuts, heldCut{cut: c})
	}
	m.stage = outdated
}

func (m *master) addRow(row oracle.Row) {
	place := len(m.problem.Rows)
	m.problem.Rows = append(m.problem.Rows, row)
	m.lp.AddRow(row.Lower, row.Upper, m.pack(row.Index, row.Coef))
	m.lp.MoveLastRow(place)
	if place < len(m.pricedTerms) {
		m.pricedTerms = slices.Insert(m.pricedTerms, place, nil)
	}
	m.stage = outdated
}

// addColumn makes a variable the next column. Its entries are indexed by row.
func (m *master) addColumn(variable int, entries []sparse.Entry) {
	m.columnOf[variable] = int32(len(m.variableOf))
	m.variableOf = append(m.variableOf, int32(variable))
	lower, upper := m.bounds(variable)
	m.lp.AddColumn(m.cost(variable), lower, upper, entries)
	m.stage = outdated
}

// newVariable numbers a variable whose data has been appended.
func (m *master) newVariable() int {
	m.columnOf = append(sparse.Reserve(m.columnOf, 1), omitted)
	m.point = append(sparse.Reserve(m.point, 1), 0)
	return len(m.point) - 1
}

func (m *master) addPriced(columns []oracle.Column) {
	for _, c := range columns {
		m.priced = append(
			m.priced,
			pricedVariable{tag: c.Tag, cost: m.sense * c.Cost, upper: cmp.Or(c.Upper, math.Inf(1))},
		)
		variable := m.newVariable()
		entries := m.packer.Pack(c.Index, c.Coef, m.lp.Rows(), nil)
		m.addColumn(variable, entries)
		if !m.poolsColumns {
			continue
		}
		m.pricedTerms = append(m.pricedTerms, make([][]sparse.Entry, m.lp.Rows()-len(m.pricedTerms))...)
		for _, e := range entries {
			m.pricedTerms[e.Index] = append(
				m.pricedTerms[e.Index],
				sparse.Entry{Index: int32(variable), Value: e.Value},
			)
		}
	}
}

// addListed appends a listed variable with its coefficient in each cut. The terms that it
// extends may be shared, and so are copied.
func (m *master) addListed(v Variable, inCuts []float64) int {
	p := &m.problem
	p.Objective = append(p.Objective, v.Cost)
	p.Lower = append(p.Lower, v.Lower)
	p.Upper = append(p.Upper, v.Upper)
	p.Known = nil
	variable := m.newVariable()
	entries := slices.Clone(m.packer.Pack(v.Index, v.Coef, len(p.Rows), nil))
	for k, i := range v.Index {
		row := &p.Rows[i]
		row.Index = append(slices.Clip(row.Index), variable)
		row.Coef = append(slices.Clip(row.Coef), v.Coef[k])
	}
	for k, coef := range inCuts {
		if coef != 0 {
			longer := m.cuts[k].Cut
			longer.Index = append(slices.Clip(longer.Index), variable)
			longer.Coef = append(slices.Clip(longer.Coef), coef)
			m.cuts[k].cut = cutpool.Describe(longer)
			entries = append(entries, sparse.Entry{Index: int32(len(p.Rows) + k), Value: coef})
		}
	}
	m.addColumn(variable, entries)
	return variable
}
