package lu

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/sparse"
)

// Each column of the basis is 1 in its own row, and most are 1 in an earlier one, which may be far away.
func TestSolvesWithAHugeBasisMeetTheirEquations(t *testing.T) {
	const n = 3 * sparse.Huge
	random := rand.New(rand.NewPCG(1, 1))
	var columns sparse.Matrix
	basis := make([]int32, n)
	for j := range int32(n) {
		column := []sparse.Entry{{Index: j, Value: 1}}
		if j%3 != 0 {
			column = append(column, sparse.Entry{Index: random.Int32N(j), Value: 1})
		}
		columns.Add(column)
		basis[j] = j
	}
	var f Factors
	require.Nil(t, f.Factorize(n, &columns, basis))
	var x Solution
	for range 200 {
		rhs := []sparse.Entry{{Index: random.Int32N(n), Value: 1}, {Index: random.Int32N(n), Value: 4}}
		f.Solve(&x, rhs)
		residual := map[int32]float64{}
		for _, e := range rhs {
			residual[e.Index] += e.Value
		}
		for _, e := range x.Entries {
			for _, a := range columns.At(e.Index) {
				residual[a.Index] -= e.Value * a.Value
			}
		}
		for row, left := range residual {
			require.Zero(t, left, row)
		}
	}
}
