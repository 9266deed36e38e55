package audit_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/lptest"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

func settle(t *testing.T, p oracle.Problem) oracle.Result {
	t.Helper()
	var solver simplex.Solver
	solver.Load(p)
	status, err := solver.Solve(t.Context())
	require.NoError(t, err)
	return audit.Settle(t.Context(), audit.LP{Problem: p}, &solver, status)
}

func TestAnAnswerProvesItsOwnStatusAndNoOther(t *testing.T) {
	statuses := map[oracle.Status]int{}
	testkit.ForSeeds(t, 300, func(random *rand.Rand) {
		p := lptest.Random(random, lptest.Shape{Rows: 6, Columns: 6, Density: 0.6, Degenerate: true})
		r := settle(t, p)
		lptest.Check(t, p, r)
		statuses[r.Status]++
		vector := func(own []float64, n int) []float64 {
			v := make([]float64, n)
			copy(v, own)
			return v
		}
		for _, status := range []oracle.Status{oracle.Optimal, oracle.Infeasible, oracle.Unbounded} {
			n := len(p.Objective)
			claim := oracle.Result{X: vector(r.X, n), Ray: vector(r.Ray, n), RowDuals: vector(r.RowDuals, len(p.Rows))}
			claim.Status = status
			require.Equal(t, status == r.Status, audit.LP{Problem: p}.Grant(&claim, 0), status)
		}
	})
	require.Len(t, statuses, 3)
}

func TestNoScalingChangesWhetherAPointIsFeasible(t *testing.T) {
	testkit.ForSeeds(t, 200, func(random *rand.Rand) {
		scale := func() float64 { return math.Ldexp(1, random.IntN(120)-60) }
		row, first, second := scale(), scale(), scale()
		p := oracle.Problem{Objective: []float64{0, 0}}
		p.Rows = []oracle.Row{oracle.Equal([]int{0, 1}, []float64{3 * row * first, 5 * row * second}, 13*row)}
		require.True(t, audit.LP{Problem: p}.Feasible([]float64{(1 + 1e-13) / first, 2 / second}))
		require.False(t, audit.LP{Problem: p}.Feasible([]float64{(1 + 1e-9) / first, 2 / second}))
	})
}
