package cholesky

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/internal/testkit"
)

func TestTheFactorsAloneSolveTheNormalEquations(t *testing.T) {
	testkit.ForSeeds(t, 40, func(random *rand.Rand) {
		rows := 1 + random.IntN(300)
		var columns sparse.Matrix
		var theta, rhs []float64
		for j := range 3 * rows {
			column := []sparse.Entry{{Index: int32(j % rows), Value: 1}}
			for _, i := range random.Perm(rows)[:min(j/rows*random.IntN(4)+rows*(j/(3*rows-2)), rows)] { // the last are dense
				if i != j%rows {
					column = append(column, sparse.Entry{Index: int32(i), Value: random.NormFloat64()})
				}
			}
			columns.Add(column)
			theta = append(theta, 0.1+random.Float64())
			rhs = append(rhs, random.NormFloat64())
		}
		f, err := Analyze(t.Context(), rows, &columns)
		require.NoError(t, err)
		require.Equal(t, rows > 50, len(f.dense) > 0)
		require.NoError(t, f.Factorize(t.Context(), theta))
		y, product := make([]float64, rows), make([]float64, rows)
		f.precondition(y, rhs[:rows])
		f.multiply(product, y)
		require.InDeltaSlice(t, rhs[:rows], product, 1e-8)
	})
}
