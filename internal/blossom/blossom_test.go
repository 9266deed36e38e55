package blossom_test

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/blossom"
	"github.com/sepopt/sepopt/internal/testkit"
)

func TestTheTeethAreTheBestOddSet(t *testing.T) {
	testkit.ForSeeds(t, 200, func(random *rand.Rand) {
		star := make([]blossom.Edge, 1+random.IntN(6))
		for k := range star {
			star[k] = blossom.Edge{From: 0, To: k + 1, Weight: float64(random.IntN(9)) / 8}
		}
		violation := func(teeth int) float64 {
			left := 1.0
			for k, e := range star {
				left -= math.Abs(float64(teeth>>k&1) - e.Weight)
			}
			return left
		}
		found := blossom.On(len(star)+1, star, [][]int{{0}}, math.Inf(-1))[0]
		chosen := 0
		for _, k := range found.Teeth {
			chosen |= 1 << k
		}
		require.Equal(t, 1, len(found.Teeth)%2)
		require.Equal(t, violation(chosen), found.Violation)
		for teeth := range 1 << len(star) {
			require.True(t, bits.OnesCount(uint(teeth))%2 == 0 || violation(teeth) <= found.Violation)
		}
	})
}
