package lu

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/internal/testkit"
)

// randomBasis returns 3n columns, of which the first n are a basis: they are
// diagonally dominant after a permutation.
func randomBasis(random *rand.Rand, n int) (*sparse.Matrix, []int32) {
	var columns sparse.Matrix
	density := random.Float64() * random.Float64()
	diagonal := random.Perm(n)
	basis := make([]int32, n)
	for j := range 3 * n {
		column := []sparse.Entry{{Index: int32(diagonal[j%n]), Value: 1}}
		for i := range n {
			if i != diagonal[j%n] && random.Float64() < density {
				column = append(column, sparse.Entry{Index: int32(i), Value: float64(2*random.IntN(2) - 1)})
				column[0].Value += 0.9 + random.Float64()
			}
		}
		columns.Add(column)
		basis[j%n] = int32(j % n)
	}
	return &columns, basis
}

func denseBasis(columns *sparse.Matrix, basis []int32) *mat.Dense {
	b := mat.NewDense(len(basis), len(basis), nil)
	for p, j := range basis {
		for _, e := range columns.At(j) {
			b.Set(int(e.Index), p, e.Value)
		}
	}
	return b
}

// denseTriangle expands a unit triangle that is stored by columns.
func denseTriangle(columns *sparse.Matrix) *mat.Dense {
	n := columns.Len()
	m := mat.NewDense(n, n, nil)
	for j := range n {
		m.Set(j, j, 1)
		for _, e := range columns.At(int32(j)) {
			m.Set(int(e.Index), j, e.Value)
		}
	}
	return m
}

// requireProduct checks that L⁻¹ times the permuted basis is D·U in the rows of
// the live pivots. Without updates that says that L·D·U is the permuted basis.
func requireProduct(t *testing.T, f *Factors, b *mat.Dense) {
	t.Helper()
	pivots := len(f.inverse)
	permuted := mat.NewDense(pivots, pivots, nil)
	for i, row := range f.rowOf[:f.size] {
		for k, position := range f.positionOf {
			if position >= 0 {
				permuted.Set(i, k, b.At(int(row), int(position)))
			}
		}
	}
	lower := denseTriangle(&f.lowerColumns.Matrix)
	upper := denseTriangle(&f.upperColumns.Matrix)
	require.True(t, mat.Equal(lower.T(), denseTriangle(&f.lowerRows.Matrix)))
	var solved mat.Dense
	require.NoError(t, solved.Solve(lower, permuted))
	for _, i := range f.pivotOfPosition {
		for _, k := range f.pivotOfPosition {
			want := solved.At(int(i), int(k))
			require.True(t, i <= k || upper.At(int(i), int(k)) == 0)
			require.InDelta(t, want, upper.At(int(i), int(k))/f.inverse[i], 1e-7*(1+math.Abs(want)))
		}
	}
}

func dense(entries []sparse.Entry, n int) *mat.VecDense {
	v := mat.NewVecDense(n, nil)
	for _, e := range entries {
		v.SetVec(int(e.Index), v.AtVec(int(e.Index))+e.Value)
	}
	return v
}

func TestFactorsEqualTheBasisAfterUpdates(t *testing.T) {
	var f Factors
	testkit.ForSeeds(t, 100, func(random *rand.Rand) {
		n := 1 + random.IntN(40)
		columns, basis := randomBasis(random, n)
		require.Nil(t, f.Factorize(n, columns, basis))
		requireProduct(t, &f, denseBasis(columns, basis))
		var x, y Solution
		for range 15 {
			entering := int32(random.IntN(3 * n))
			b := denseBasis(columns, basis)
			f.SolveEntering(&x, columns.At(entering))
			var product mat.VecDense
			product.MulVec(b, dense(x.Entries, n))
			require.True(t, mat.EqualApprox(&product, dense(columns.At(entering), n), 1e-8))

			pivot := x.Entries[random.IntN(len(x.Entries))]
			f.SolveLeaving(&y, pivot.Index)
			product.MulVec(b.T(), dense(y.Entries, n))
			require.True(t, mat.EqualApprox(&product, dense([]sparse.Entry{{Index: pivot.Index, Value: 1}}, n), 1e-8))
			if math.Abs(pivot.Value) > 0.1 {
				f.Update(pivot.Index, pivot.Value)
				basis[pivot.Index] = entering
			}
		}
		requireProduct(t, &f, denseBasis(columns, basis))
	})
}

func TestDefectRepairsASingularBasis(t *testing.T) {
	testkit.ForSeeds(t, 100, func(random *rand.Rand) {
		n := 2 + random.IntN(60)
		columns, basis := randomBasis(random, n)
		basis[0] = basis[1]
		basis = basis[:2+random.IntN(n-1)]
		var f Factors
		defect := f.Factorize(n, columns, basis)
		require.NotNil(t, defect)
		require.Len(t, defect.Dependent, 1)
		basis[defect.Dependent[0]] = basis[len(basis)-1]
		basis = basis[:len(basis)-1]
		for _, row := range defect.Uncovered {
			basis = append(basis, int32(columns.Len()))
			columns.Add([]sparse.Entry{{Index: row, Value: 1}})
		}
		require.Nil(t, f.Factorize(n, columns, basis))
		requireProduct(t, &f, denseBasis(columns, basis))
	})
}

func TestExtendedFactorsSolveTheLargerBasis(t *testing.T) {
	var f Factors
	testkit.ForSeeds(t, 100, func(random *rand.Rand) {
		n := 1 + random.IntN(40)
		columns, basis := randomBasis(random, n)
		require.Nil(t, f.Factorize(n, columns, basis))
		var x, y Solution
		for range 15 {
			var row []sparse.Entry
			for _, p := range random.Perm(n)[:random.IntN(n)] {
				row = append(row, sparse.Entry{Index: int32(p), Value: random.NormFloat64()})
				columns.Append(basis[p], sparse.Entry{Index: int32(n), Value: row[len(row)-1].Value})
			}
			f.Extend(1, func(int) []sparse.Entry { return row })
			basis = append(basis, int32(columns.Len()))
			columns.Add([]sparse.Entry{{Index: int32(n), Value: -1}})
			n++

			b, entering := denseBasis(columns, basis), random.Int32N(int32(columns.Len()))
			f.SolveEntering(&x, columns.At(entering))
			var product mat.VecDense
			product.MulVec(b, dense(x.Entries, n))
			require.True(t, mat.EqualApprox(&product, dense(columns.At(entering), n), 1e-7))
			pivot := x.Entries[random.IntN(len(x.Entries))]
			f.SolveLeaving(&y, pivot.Index)
			product.MulVec(b.T(), dense(y.Entries, n))
			require.True(t, mat.EqualApprox(&product, dense([]sparse.Entry{{Index: pivot.Index, Value: 1}}, n), 1e-7))
			if math.Abs(pivot.Value) > 0.1 {
				f.Update(pivot.Index, pivot.Value)
				basis[pivot.Index] = entering
			}
		}
	})
}
