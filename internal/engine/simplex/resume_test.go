package simplex

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/lptest"
	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/internal/testkit"
)

// bandedLine has three entries that are near each other, so that a large LP of such lines is quick to solve.
func bandedLine(random *rand.Rand, n int) (entries []sparse.Entry) {
	first := random.IntN(n - 10)
	for _, k := range random.Perm(10)[:3] {
		entries = append(entries, sparse.Entry{Index: int32(first + k), Value: 1 + random.Float64()})
	}
	return entries
}

func TestAResumedSolveFindsWhatAFreshOneDoes(t *testing.T) {
	extended := 0
	testkit.ForSeeds(t, 3, func(random *rand.Rand) {
		s := new(Solver)
		for range 2500 {
			s.AddColumn(1+random.Float64(), 0, 1, nil)
		}
		for range 2100 {
			s.AddRow(1, math.Inf(1), bandedLine(random, s.Columns()))
		}
		for round := range 12 {
			factorizations := s.stats.Factorizations
			status, err := s.SolveProvisionally(t.Context())
			require.NoError(t, err)
			require.Equal(t, Optimal, status)
			if s.resumable && s.stats.Factorizations == factorizations {
				extended++
			}
			requireOptimum(t, s)

			for range 5 {
				s.AddRow(2*random.Float64(), math.Inf(1), bandedLine(random, s.Columns()))
				lower := float64(random.IntN(2)*(round%2)) / 4
				s.AddColumn(2*random.Float64()-0.5, lower, 1, bandedLine(random, s.Rows()))
			}
			if round == 7 {
				s.Delete([]int{3, 700}, nil)
			}
		}
	})
	require.Greater(t, extended, 15)
}

func requireOptimum(t *testing.T, s *Solver) {
	t.Helper()
	p, fresh := s.Problem(), new(Solver)
	fresh.Load(p)
	require.Equal(t, Optimal, solveAndCheck(t, fresh, p))
	require.InEpsilon(t, fresh.DualObjective(), s.DualObjective(), 1e-9)
	require.InEpsilon(t, fresh.DualObjective(), lptest.CheckPoint(t, p, s.Values(nil)), 1e-9)
}
