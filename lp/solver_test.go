package lp_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/lp"
	"github.com/sepopt/sepopt/oracle"
)

func TestASolverKeepsItsCutsWhenABoundChanges(t *testing.T) {
	var m lp.Model
	m.AddVariable("x", 1, 0, 10)
	m.AddVariable("y", 2, 0, 10)
	hidden := oracle.FromRows([]oracle.Row{oracle.AtLeast([]int{0, 1}, []float64{1, 1}, 4)})
	solver, err := lp.NewSolver(&m, lp.Settings{Method: lp.Simplex, Oracle: hidden})
	require.NoError(t, err)
	first, err := solver.Solve(t.Context())
	require.NoError(t, err)
	require.InDelta(t, 4, first.Objective, 1e-9)

	require.NoError(t, solver.SetBounds(0, 0, 1))
	second, err := solver.Solve(t.Context())
	require.NoError(t, err)
	require.InDelta(t, 7, second.Objective, 1e-9)
	require.Zero(t, second.Stats.Cuts)

	_, err = lp.NewSolver(&m, lp.Settings{Method: lp.Ellipsoid})
	require.ErrorIs(t, err, oracle.ErrInput)
}
