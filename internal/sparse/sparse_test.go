package sparse_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/internal/testkit"
)

func TestListsBehaveAsSlicesOfSlices(t *testing.T) {
	testkit.ForSeeds(t, 50, func(random *rand.Rand) {
		var lists sparse.Lists[int]
		var want [][]int
		for step := range 300 {
			i := random.IntN(len(want) + 1)
			switch {
			case i == len(want):
				want = append(want, random.Perm(random.IntN(4)))
				lists.Add(want[i])
			case len(want[i]) > 0 && random.IntN(4) == 0:
				k, last := random.IntN(len(want[i])), len(want[i])-1
				lists.Remove(int32(i), k)
				want[i][k] = want[i][last]
				want[i] = want[i][:last]
			default:
				lists.Append(int32(i), step)
				want[i] = append(want[i], step)
			}
		}
		for i, list := range want {
			require.True(t, slices.Equal(list, lists.At(int32(i))), i)
		}
	})
}

func TestPackSumsAsADenseVectorDoes(t *testing.T) {
	var packer sparse.Packer
	testkit.ForSeeds(t, 100, func(random *rand.Rand) {
		var index []int
		var values []float64
		var want, got [6]float64
		for k := range random.IntN(12) {
			index = append(index, random.IntN(len(want)))
			values = append(values, float64(random.IntN(5)-2))
			want[index[k]] += values[k]
		}
		for _, e := range packer.Pack(index, values, len(want), nil) {
			require.NotZero(t, e.Value)
			require.Zero(t, got[e.Index])
			got[e.Index] = e.Value
		}
		require.Equal(t, want, got)
	})
}
