package ellipsoid

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

func unitBall(d int) *shape {
	return newShape(make([]float64, d), mat.NewDiagDense(d, slices.Repeat([]float64{1}, d)), 0)
}

func randomCut(random *rand.Rand, d, terms int) oracle.Cut {
	cut := oracle.Cut{Index: random.Perm(d)[:terms]}
	for range terms {
		cut.Coef = append(cut.Coef, random.NormFloat64())
	}
	return cut
}

func TestACutKeepsItsSideAndLosesVolume(t *testing.T) {
	testkit.ForSeeds(t, 60, func(random *rand.Rand) {
		d := 1 + random.IntN(9)
		s := unitBall(d)
		p := make([]float64, len(s.v))
		for range 12 {
			centre := mat.NewVecDense(d, slices.Clone(s.centre))
			root := mat.DenseCopyOf(s)
			cut := randomCut(random, d, 1+random.IntN(d))
			depth := max(random.Float64()-0.4, 0)
			cut.RHS = depth*s.reach(p, cut) - cut.Violation(s.centre)
			s.cut(p, depth)

			before, _ := mat.LogDet(root)
			after, _ := mat.LogDet(s)
			require.InDelta(t, after, s.logVolume, 1e-8)
			require.LessOrEqual(t, after-before, -1/(2*float64(d+1)))
			for range 30 {
				u := randomCut(random, d, d).Coef
				floats.Scale(1/floats.Norm(u, 2), u)
				var x, offset mat.VecDense
				x.MulVec(root, mat.NewVecDense(d, u))
				x.AddVec(&x, centre)
				if cut.Violation(x.RawVector().Data) <= 0 {
					x.SubVec(&x, mat.NewVecDense(d, s.centre))
					require.NoError(t, offset.SolveVec(s, &x))
					require.LessOrEqual(t, offset.Norm(2), 1+1e-7)
				}
			}
		}
	})
}

func TestAStepAllocatesNothing(t *testing.T) {
	const d = 30
	problem := oracle.Problem{
		Objective: randomCut(rand.New(rand.NewPCG(1, 1)), d, d).Coef,
		Upper:     slices.Repeat([]float64{1}, d),
	}
	allocations := func(steps int) float64 {
		return testing.AllocsPerRun(3, func() { _, _ = Solve(t.Context(), problem, Settings{MaxIterations: steps}) })
	}
	require.InDelta(t, allocations(100), allocations(5000), 20)
}

// BenchmarkStep compares one step with the same step on gonum's BLAS, for a cut
// of 10 terms and for a dense one.
func BenchmarkStep(b *testing.B) {
	for _, d := range []int{100, 400} {
		for _, terms := range []int{10, d} {
			random := rand.New(rand.NewPCG(1, 1))
			cuts := make([]oracle.Cut, 4*d)
			normals := make([][]float64, 4*d)
			for k := range cuts {
				cuts[k] = randomCut(random, d, terms)
				normals[k] = make([]float64, d)
				for i, j := range cuts[k].Index {
					normals[k][j] = cuts[k].Coef[i]
				}
			}
			b.Run(fmt.Sprintf("d=%d/terms=%d/sepopt", d, terms), func(b *testing.B) {
				s, p := unitBall(d), make([]float64, kernel.Pad(d))
				for k := 0; b.Loop(); k++ {
					if k%(d*d) == 0 {
						s = unitBall(d)
					}
					s.reach(p, cuts[k%len(cuts)])
					s.cut(p, 0)
				}
			})
			b.Run(fmt.Sprintf("d=%d/terms=%d/gonum", d, terms), func(b *testing.B) { benchmarkBLAS(b, normals) })
		}
	}
}

func benchmarkBLAS(b *testing.B, normals [][]float64) {
	d := len(normals[0])
	vector := func(x []float64) blas64.Vector { return blas64.Vector{N: d, Inc: 1, Data: x} }
	centre := vector(make([]float64, d))
	p := vector(make([]float64, d))
	g := vector(make([]float64, d))
	n := float64(d)
	along, across := n/(n+1), n/math.Sqrt(n*n-1)
	var root blas64.General
	var scale float64
	for k := 0; b.Loop(); k++ {
		if k%(d*d) == 0 {
			root, scale = mat.DenseCopyOf(unitBall(d)).RawMatrix(), 1
		}
		blas64.Gemv(blas.Trans, 1, root, vector(normals[k%len(normals)]), 0, p)
		blas64.Scal(1/blas64.Nrm2(p), p)
		blas64.Gemv(blas.NoTrans, 1, root, p, 0, g)
		blas64.Axpy(scale/(n+1), g, centre)
		blas64.Ger(along/across-1, g, p, root)
		scale *= across
	}
}

func TestTwoCoresGiveTheSameShapeAsOne(t *testing.T) {
	const d = 181
	random := rand.New(rand.NewPCG(1, 1))
	alone, shared := unitBall(d), unitBall(d)
	shared.share()
	require.NotNil(t, shared.pair)
	p := make([]float64, kernel.Pad(d))
	for range 500 {
		cut := randomCut(random, d, 10)
		for _, s := range []*shape{alone, shared} {
			s.reach(p, cut)
			s.cut(p, 0.01)
		}
	}
	require.Equal(t, alone.centre, shared.centre)
	require.True(t, mat.Equal(alone, shared))
}
