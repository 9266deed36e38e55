package lp_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/lp"
	"github.com/sepopt/sepopt/oracle"
)

// randomCover returns a covering LP whose columns reach over that many rows. The wider they are, the
// denser its bases' inverses.
func randomCover(rows, reach int) *lp.Model {
	random, m := rand.New(rand.NewPCG(1, 1)), &lp.Model{}
	covers := make([]oracle.Row, rows)
	for j := range 3 * rows {
		m.AddVariable("", 1+random.Float64()/100, 0, math.Inf(1))
		for _, offset := range random.Perm(reach)[:min(reach, 6)] {
			row := &covers[(j+offset)%rows]
			row.Index, row.Coef = append(row.Index, j), append(row.Coef, 1+random.Float64()/10)
		}
	}
	for _, row := range covers {
		m.AddConstraint("", oracle.Row{Index: row.Index, Coef: row.Coef, Lower: 1, Upper: math.Inf(1)})
	}
	return m
}

func TestTheAutomaticChoiceFollowsTheWorkAndNotTheThreads(t *testing.T) {
	for reach, want := range map[int]lp.Method{2: lp.Simplex, 500: lp.Interior} {
		m := randomCover(500, reach)
		alone := solve(t, m, lp.Settings{Method: lp.Automatic, Threads: 1})
		require.Equal(t, want, alone.Method)
		require.NotNil(t, alone.Basis)
		require.InEpsilon(t, solve(t, m, lp.Settings{}).Objective, alone.Objective, 1e-9)
		for _, noPresolve := range []bool{false, true} {
			settings := lp.Settings{Method: lp.Automatic, Threads: 1, NoPresolve: noPresolve}
			one := solve(t, m, settings)
			settings.Threads, settings.Progress = 4, func(oracle.Summary) {}
			four := solve(t, m, settings)
			require.Equal(t, one.X, four.X)
			require.Equal(t, one.Stats.Pivots, four.Stats.Pivots)
			require.Equal(t, one.Stats.Iterations, four.Stats.Iterations)
		}
	}
}

func TestTheAutomaticChoiceProvesALargeModelInfeasible(t *testing.T) {
	m := randomCover(500, 500)
	optimum := solve(t, m, lp.Settings{}).Objective
	budget := oracle.Row{Lower: math.Inf(-1), Upper: 0.999 * optimum}
	for j, v := range m.Variables {
		budget.Index, budget.Coef = append(budget.Index, j), append(budget.Coef, v.Cost)
	}
	m.AddConstraint("", budget)
	require.Equal(t, oracle.Infeasible, solve(t, m, lp.Settings{Method: lp.Automatic}).Status)
}

func TestTheCrossoverTakesFewPivots(t *testing.T) {
	m := randomCover(300, 300)
	for j := range m.Variables {
		m.Variables[j].Cost = 1
	}
	for _, row := range m.Constraints { // which makes for many optima
		for k := range row.Coef {
			row.Coef[k] = 1
		}
	}
	crossed := solve(t, m, lp.Settings{Method: lp.Interior})
	pivoted := solve(t, m, lp.Settings{})
	require.InEpsilon(t, pivoted.Objective, crossed.Objective, 1e-9)
	require.Less(t, crossed.Stats.Pivots, min(pivoted.Stats.Pivots, len(m.Variables)))
}
