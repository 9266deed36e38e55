package refine_test

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/engine/refine"
	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/lptest"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

// The optimum of a boxed LP in two variables is at a crossing of two of its lines.
func TestTheOptimumIsTheBestCrossingFromAnyBasis(t *testing.T) {
	statuses := map[oracle.Status]int{}
	testkit.ForSeeds(t, 400, func(random *rand.Rand) {
		number := func() float64 { return lptest.HostileNumber(random, 5, 12) * float64(1-2*random.IntN(2)) }
		p := oracle.Problem{Objective: []float64{number(), number()}, Lower: []float64{-9, -9}, Upper: []float64{9, 9}}
		for range 1 + random.IntN(4) {
			p.Rows = append(p.Rows, oracle.AtLeast([]int{0, 1}, []float64{number(), number()}, number()))
		}
		var solver simplex.Solver
		solver.Load(p)
		_, _ = solver.Solve(t.Context())
		columns, rows := solver.Basis()
		for _, states := range [][]simplex.State{columns, rows} {
			for k := range states {
				states[k] = simplex.State(random.IntN(4))
			}
		}
		solver.SetBasis(columns, rows)

		got := refine.Resume(t.Context(), exact.Reading(nil).LP(p), &solver, simplex.Interrupted)
		statuses[got.Status]++
		want := bestCrossing(p)
		if want == nil {
			require.Equal(t, oracle.Infeasible, got.Status)
			return
		}
		require.Equal(t, oracle.Optimal, got.Status)
		require.Equal(t, want.RatString(), got.Objective.RatString())
	})
	require.Len(t, statuses, 2)
}

func bestCrossing(p oracle.Problem) (best *big.Rat) {
	var lines []oracle.Cut
	for _, row := range append(slices.Clone(p.Rows),
		oracle.Row{Index: []int{0, 1}, Coef: []float64{1, 0}, Lower: -9, Upper: 9},
		oracle.Row{Index: []int{0, 1}, Coef: []float64{0, 1}, Lower: -9, Upper: 9}) {
		lines = append(lines, row.Cuts()...)
	}
	determinant := func(a, b, c, d float64) *big.Rat {
		ad := new(big.Rat).Mul(exact.Shortest(a), exact.Shortest(d))
		return ad.Sub(ad, new(big.Rat).Mul(exact.Shortest(b), exact.Shortest(c)))
	}
	var read exact.Reading
	for _, a := range lines {
		for _, b := range lines {
			below := determinant(a.Coef[0], a.Coef[1], b.Coef[0], b.Coef[1])
			if below.Sign() == 0 {
				continue
			}
			x := []*big.Rat{
				determinant(a.RHS, a.Coef[1], b.RHS, b.Coef[1]),
				determinant(a.Coef[0], a.RHS, b.Coef[0], b.RHS),
			}
			x[0].Quo(x[0], below)
			x[1].Quo(x[1], below)
			if slices.ContainsFunc(lines, func(c oracle.Cut) bool { return read.Violation(c, x).Sign() > 0 }) {
				continue
			}
			value := read.Violation(oracle.Cut{Index: []int{0, 1}, Coef: p.Objective}, x)
			value.Neg(value)
			if best == nil || value.Cmp(best) < 0 {
				best = value
			}
		}
	}
	return best
}
