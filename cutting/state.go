package cutting

import (
	"slices"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/cutpool"
	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/oracle"
)

// State is a solver's rows, cuts and basis, but not its variables' bounds. It never changes, and
// may be restored to several solvers at once.
type State struct {
	variables int
	rows      []oracle.Row
	cuts      []*cut
	held      []int32
	// The basis, by column and by row.
	columnStates, rowStates []simplex.State
	// tags stand for the priced columns and the cuts, where a catalog keeps those.
	tags ask.Tags
}

// Save returns the solver's state. It shares the cuts and rows, so it takes a few bytes for each.
func (s *Solver) Save() *State {
	m := s.master
	state := &State{variables: m.listed(), rows: slices.Clip(m.problem.Rows), held: slices.Clone(m.variableOf)}
	s.sharesRows = true
	state.columnStates, state.rowStates = m.lp.Basis()
	if m.catalog != nil {
		state.held, state.tags = nil, m.tags()
		return state
	}
	state.cuts = make([]*cut, len(m.cuts))
	for k, c := range m.cuts {
		state.cuts[k] = c.cut
	}
	return state
}

func (m *master) tags() (tags ask.Tags) {
	for column := m.listed(); column < len(m.variableOf); column++ {
		tags.Columns = append(tags.Columns, m.priced[int(m.variableOf[column])-m.listed()].tag)
		tags.Basic = append(tags.Basic, m.lp.ColumnState(column) == simplex.Basic)
	}
	for _, c := range m.cuts {
		tags.Cuts = append(tags.Cuts, c.Tag)
	}
	return tags
}

// Restore puts the solver in a state that one for the same problem has saved. What it then does depends
// only on that and on its bounds, so set those first. A solver with a pricer keeps its own
// cuts and basis, as earlier cuts would lack the later columns.
func (s *Solver) Restore(state *State) error {
	m := s.master
	if state == nil || state.variables != m.listed() {
		return badInput("the state is of another problem")
	}
	if m.catalog != nil {
		s.reload(state)
	}
	if m.problem.Pricer != nil {
		return nil
	}
	m.problem.Rows, s.sharesRows = state.rows, true
	held := []int32{}
	var columnStates []simplex.State
	seen := make([]bool, m.listed())
	for column, j := range state.held {
		seen[j] = true
		lower, upper := m.bounds(int(j))
		if lower != 0 || upper != 0 || state.columnStates[column] == simplex.Basic {
			held = append(held, j)
			columnStates = append(columnStates, state.columnStates[column])
		}
	}
	for j := range seen {
		lower, upper := m.bounds(j)
		excludesZero := lower != 0 || upper < 0
		if !seen[j] && excludesZero {
			held = append(held, int32(j))
			columnStates = append(columnStates, simplex.AtLower)
		}
	}
	clear(m.point)
	m.load(held)
	m.addCuts(state.cuts)
	m.lp.SetBasis(columnStates, state.rowStates)
	s.pool, s.last = cutpool.Pool{}, nil
	return nil
}

// reload is Restore with a catalog, which may leave out columns and cuts, and bring more, and rows.
func (s *Solver) reload(state *State) {
	m, listed, rows := s.master, state.variables, len(state.rows)
	lp := m.catalog.Reload(state.tags)
	m.problem.Rows, s.sharesRows, s.last = lp.Rows, true, nil
	m.priced, m.untold, m.point = m.priced[:0], nil, m.point[:listed]
	m.load(nil)
	m.addPriced(lp.Columns)
	cuts := make([]*cut, len(lp.Cuts))
	for k, c := range lp.Cuts {
		cuts[k] = cutpool.Describe(c)
	}
	m.addCuts(cuts)

	columnTag := func(k int) any { return lp.Columns[k].Tag }
	cutTag := func(k int) any { return lp.Cuts[k].Tag }
	m.lp.SetBasis(
		slices.Concat(
			state.columnStates[:listed],
			carryOver(state.tags.Columns, state.columnStates[listed:], len(lp.Columns), columnTag, simplex.AtLower),
		),
		slices.Concat(
			state.rowStates[:rows],
			slices.Repeat([]simplex.State{simplex.Basic}, len(lp.Rows)-rows),
			carryOver(state.tags.Cuts, state.rowStates[rows:], len(lp.Cuts), cutTag, simplex.Basic),
		),
	)
}

// carryOver returns the states of that many lines: some saved ones in their order, and then fresh ones.
func carryOver(saved []any, states []simplex.State, count int, tag func(int) any, fresh simplex.State) []simplex.State {
	carried := make([]simplex.State, 0, count)
	for k, name := range saved {
		if len(carried) < count && tag(len(carried)) == name {
			carried = append(carried, states[k])
		}
	}
	return append(carried, slices.Repeat([]simplex.State{fresh}, count-len(carried))...)
}

// ownRows must come before a change to one of the problem's rows.
func (s *Solver) ownRows() {
	if s.sharesRows {
		s.master.problem.Rows = slices.Clone(s.master.problem.Rows)
		s.sharesRows = false
	}
}
