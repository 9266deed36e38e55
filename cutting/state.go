package cutting

import (
	"slices"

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
}

// Save returns the solver's state. It shares the cuts and rows, so it takes a few bytes for each.
func (s *Solver) Save() *State {
	m := s.master
	state := &State{variables: m.listed(), rows: slices.Clip(m.problem.Rows), held: slices.Clone(m.variableOf)}
	s.sharesRows = true
	for _, c := range m.cuts {
		state.cuts = append(state.cuts, c.cut)
	}
	state.columnStates, state.rowStates = m.lp.Basis()
	return state
}

// Restore puts the solver in a state that one for the same problem has saved. What it then does depends
// only on that and on its bounds, so set those first. A solver with a pricer keeps its own
// cuts and basis, as earlier cuts would lack the later columns.
func (s *Solver) Restore(state *State) error {
	m := s.master
	if state == nil || state.variables != m.listed() {
		return badInput("the state is of another problem")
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
	s.pool.cuts, s.pool.entries, s.last = nil, 0, nil
	return nil
}

// ownRows must come before a change to one of the problem's rows.
func (s *Solver) ownRows() {
	if s.sharesRows {
		s.master.problem.Rows = slices.Clone(s.master.problem.Rows)
		s.sharesRows = false
	}
}
