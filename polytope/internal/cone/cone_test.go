package cone_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/polytope/internal/cone"
)

// In three dimensions every extreme ray is the cross product of two inequalities.
func TestRaysAreTheFeasibleCrossProducts(t *testing.T) {
	testkit.ForSeeds(t, 300, func(random *rand.Rand) {
		rows := [][3]int{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
		for range random.IntN(6) {
			rows = append(rows, [3]int{random.IntN(5) - 1, random.IntN(5) - 2, random.IntN(5) - 2})
		}
		var arithmetic exact.Arithmetic
		var inequalities []exact.Vector
		for _, row := range rows {
			inequalities = append(inequalities, exact.VectorOf(row[:]...))
		}
		var want []string
		for _, a := range rows {
			for _, b := range rows {
				ray := exact.VectorOf(a[1]*b[2]-a[2]*b[1], a[2]*b[0]-a[0]*b[2], a[0]*b[1]-a[1]*b[0])
				violated := func(row exact.Vector) bool { return arithmetic.Dot(row, ray).Sign() < 0 }
				if !ray.IsZero() && !slices.ContainsFunc(inequalities, violated) {
					want = append(want, fmt.Sprint(arithmetic.Reduce(ray)))
				}
			}
		}
		slices.Sort(want)
		want = slices.Compact(want)

		c, err := cone.New(t.Context(), 3, inequalities, nil)
		require.NoError(t, err)
		for _, method := range []cone.Method{cone.Pivoting, cone.DoubleDescription} {
			rays, err := c.Rays(
				t.Context(),
				cone.Settings{Method: method, Workers: 2, MaxRays: 100, Progress: func(int) {}},
			)
			require.NoError(t, err)
			var got []string
			for _, set := range rays.Sets {
				got = append(got, fmt.Sprint(c.NewLocator().Ray(set)))
			}
			require.ElementsMatch(t, want, got, method)
		}
	})
}
