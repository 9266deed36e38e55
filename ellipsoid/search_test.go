package ellipsoid_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/sepopt/sepopt/ellipsoid"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

func TestFindMakesTheTextbooksEllipsoids(t *testing.T) {
	const outer, inner = 50, 1e-3
	type step struct {
		centre, normal *mat.VecDense
		shape          mat.SymDense
	}
	testkit.ForSeeds(t, 30, func(random *rand.Rand) {
		d := 2 + random.IntN(6)
		var rows []oracle.Row // of a small box far from 0
		for j := range d {
			lower := 10 * random.Float64()
			rows = append(rows, oracle.Row{Index: []int{j}, Coef: []float64{1}, Lower: lower, Upper: lower + 0.1})
			rows = append(rows, oracle.AtLeast([]int{j, (j + 1) % d}, []float64{1, random.Float64()}, lower))
		}
		var steps []step
		record := func(s ellipsoid.Step) {
			made := step{centre: mat.VecDenseCopyOf(mat.NewVecDense(d, s.Center)), normal: mat.NewVecDense(d, nil)}
			for k, j := range s.Cut.Index {
				made.normal.SetVec(j, s.Cut.Coef[k])
			}
			made.shape.SymOuterK(1, s.Shape)
			steps = append(steps, made)
		}
		settings := ellipsoid.Settings{CentralCuts: true, Step: record}
		found, err := ellipsoid.Find(t.Context(), oracle.FromRows(rows), make([]float64, d), outer, inner, settings)
		require.NoError(t, err)
		require.Greater(t, len(steps), 10)

		last := textbook(d, outer, inner, func(z *mat.VecDense, shape *mat.SymDense) *mat.VecDense {
			if len(steps) == 0 {
				return nil
			}
			fast := steps[0]
			steps = steps[1:]
			size := mat.Norm(shape, math.Inf(1))
			require.True(t, mat.EqualApprox(z, fast.centre, 1e-6))
			require.True(t, mat.EqualApprox(shape, &fast.shape, 1e-6*min(size, 1)))
			return fast.normal
		})
		require.InDeltaSlice(t, last.RawVector().Data, found.X, 1e-6)
	})
}
