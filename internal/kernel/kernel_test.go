package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sepopt/sepopt/internal/testkit"
)

func randomVector(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

func TestAxpyAndDotAgreeWithGonum(t *testing.T) {
	testkit.ForSeeds(t, 200, func(random *rand.Rand) {
		n := random.IntN(70)
		x, y := randomVector(random, n), randomVector(random, n+1)
		require.InDelta(t, floats.Dot(x, y[:n]), Dot(x, y), 1e-12)
		require.InDelta(t, floats.Dot(x, y[:n]), dotPortable(x, y), 1e-12)
		want := slices.Clone(y)
		floats.AddScaled(want[:n], 3, x)
		for _, axpy := range []func(float64, []float64, []float64){Axpy, axpyPortable} {
			got := slices.Clone(y)
			axpy(3, x, got)
			require.InDeltaSlice(t, want, got, 1e-12)
		}
	})
}

func TestSweepAgreesWithGonum(t *testing.T) {
	testkit.ForSeeds(t, 50, func(random *rand.Rand) {
		rows := PadRows(1 + random.IntN(20))
		width := Pad(1 + random.IntN(20))
		m := randomVector(random, rows*width)
		u := randomVector(random, rows)
		v := randomVector(random, width)
		p := randomVector(random, width)
		var updated mat.Dense
		var product mat.VecDense
		updated.RankOne(mat.NewDense(rows, width, m), -1, mat.NewVecDense(rows, u), mat.NewVecDense(width, v))
		product.MulVec(&updated, mat.NewVecDense(width, p))
		for _, sweep := range []func(m, u []float64){
			func(m, u []float64) { Sweep(m, u, v, p, false) },
			func(m, u []float64) { Sweep(m, u, v, p, true) },
			func(m, u []float64) { sweepPortable(m, u, v, p) },
			func(m, u []float64) {
				if !vectorized {
					sweepPortable(m, u, v, p)
					return
				}
				sweepVector(&m[0], &u[0], v, p, rows/blockRows, blockRows)
			},
		} {
			m, u := slices.Clone(m), slices.Clone(u)
			sweep(m, u)
			require.InDeltaSlice(t, updated.RawMatrix().Data, m, 1e-12)
			require.InDeltaSlice(t, product.RawVector().Data, u, 1e-12)
		}
	})
}

func TestCombineAgreesWithGonum(t *testing.T) {
	testkit.ForSeeds(t, 50, func(random *rand.Rand) {
		const rows = 9
		width := Pad(1 + random.IntN(80))
		index := random.Perm(rows)[:random.IntN(rows)]
		m := randomVector(random, rows*width)
		coef := randomVector(random, len(index))
		got := randomVector(random, width)
		want := make([]float64, width)
		for k, i := range index {
			floats.AddScaled(want, coef[k], m[i*width:][:width])
		}
		Combine(got, m, width, index, coef)
		require.InDeltaSlice(t, want, got, 1e-12)
	})
}

func TestPanelAgreesWithGonum(t *testing.T) {
	testkit.ForSeeds(t, 50, func(random *rand.Rand) {
		rows := PanelRows * (1 + random.IntN(4))
		depth := 1 + random.IntN(20)
		stride := rows + random.IntN(5)
		a := randomVector(random, depth*stride)
		b := randomVector(random, depth*PanelWidth)
		var want mat.Dense
		want.Mul(mat.NewDense(depth, PanelWidth, b).T(), mat.NewDense(depth, stride, a).Slice(0, depth, 0, rows))
		panels := []func(c, a []float64, stride int, b []float64){Panel, panelPortable}
		if vectorized {
			panels = append(
				panels,
				func(c, a []float64, stride int, b []float64) { panelVector(&c[0], &a[0], &b[0], rows, depth, stride) },
			)
		}
		for _, panel := range panels {
			got := randomVector(random, rows*PanelWidth)
			panel(got, a, stride, b)
			require.InDeltaSlice(t, want.RawMatrix().Data, got, 1e-12)
		}
	})
}

func TestMinPlusAndMinSumAreExact(t *testing.T) {
	testkit.ForSeeds(t, 200, func(random *rand.Rand) {
		n := 1 + random.IntN(70)
		x, y := randomVector(random, n), randomVector(random, n+1)
		x[random.IntN(n)] = math.Inf(1)
		require.Equal(t, floats.Min(floats.AddTo(make([]float64, n), x, y[:n])), MinSum(x, y))
		want := slices.Clone(y)
		minPlusPortable(0.1, x, want)
		MinPlus(0.1, x, y)
		require.Equal(t, want, y)
	})
}
