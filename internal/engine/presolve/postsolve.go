package presolve

import (
	"slices"

	"github.com/sepopt/sepopt/internal/engine/simplex"
)

// solution is a dual solution with its basis, in the original numbering.
type solution struct {
	states, rowStates []simplex.State
	reduced, duals    []float64
}

// side returns 1 if a column rests on its lower bound, -1 on its upper, and else 0.
// For a fixed column the reduced cost decides, and its state is set to match.
func (s *solution) side(j int32, fixed bool) float64 {
	if fixed && s.states[j] != simplex.Basic {
		s.states[j] = stateAt(s.reduced[j])
	}
	return [...]float64{simplex.AtLower: 1, simplex.AtUpper: -1, simplex.Basic: 0}[s.states[j]]
}

func stateAt(side float64) simplex.State {
	if side < 0 {
		return simplex.AtUpper
	}
	return simplex.AtLower
}

// Restore returns the original LP's basis, given the solver at an optimum of the
// smaller one.
func (r *Reduction) Restore(solved *simplex.Solver) (columns, rows []simplex.State) {
	states, rowStates := solved.Basis()
	s := &solution{
		spread(states, r.columns), spread(rowStates, r.rows),
		spread(solved.ReducedCosts(nil), r.columns), spread(solved.Duals(nil), r.rows),
	}
	for _, undo := range slices.Backward(r.undo) {
		undo(s)
	}
	return s.states, s.rowStates
}

// spread puts the values at the places of the lines that were not removed.
func spread[T any](values []T, lines []line) []T {
	all := make([]T, len(lines))
	for k := range lines {
		if !lines[k].removed {
			all[k], values = values[0], values[1:]
		}
	}
	return all
}
