package ellipsoid_test

import (
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/ellipsoid"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

// inTreePolytope enumerates Edmonds's inequalities for an x ≥ 0 of sum 3.
func inTreePolytope(x []float64) bool {
	for set := uint(1); set < 16; set++ {
		room := float64(bits.OnesCount(set) - 1)
		for k, e := range edges {
			room -= x[k] * float64(set>>e[0]&(set>>e[1])&1)
		}
		if room < -1e-9 {
			return false
		}
	}
	return true
}

func TestKruskalSeparatesAsSubsetEnumerationDoes(t *testing.T) {
	var inside, outside int
	testkit.ForSeeds(t, 80, func(random *rand.Rand) {
		x := make([]float64, len(edges))
		for k := range x {
			x[k] = float64(1 + random.IntN(6))
		}
		floats.Scale(3/floats.Sum(x), x)
		method := []oracle.Method{oracle.Cutting, oracle.Ellipsoid}[random.IntN(2)]
		terms, cuts, err := ellipsoid.Separator{Maximize: kruskal, Method: method}.Decompose(t.Context(), x)
		require.NoError(t, err)
		require.Equal(t, inTreePolytope(x), cuts == nil)
		if cuts != nil {
			outside++
			worst, _ := kruskal(t.Context(), floats.ScaleTo(make([]float64, len(x)), -1, cuts[0].Coef))
			require.Positive(t, cuts[0].Violation(x))
			require.LessOrEqual(t, cuts[0].Violation(worst), 1e-12)
			return
		}
		inside++
		mix, total := make([]float64, len(x)), 0.0
		for _, term := range terms {
			require.Positive(t, term.Weight)
			floats.AddScaled(mix, term.Weight, term.Point)
			total += term.Weight
		}
		require.InDelta(t, 1, total, 1e-7)
		require.InDeltaSlice(t, x, mix, 1e-6)
	})
	require.Positive(t, inside)
	require.Positive(t, outside)
}
