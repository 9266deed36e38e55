package plot_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/cmd/internal/plot"
	"github.com/sepopt/sepopt/internal/testkit"
)

func TestClipKeepsJustThePointsOnItsSide(t *testing.T) {
	square := []plot.Point{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}}
	area := func(polygon []plot.Point) (sum float64) {
		for k, p := range polygon {
			q := polygon[(k+1)%len(polygon)]
			sum += (p[0]*q[1] - p[1]*q[0]) / 2
		}
		return sum
	}
	testkit.ForSeeds(t, 100, func(random *rand.Rand) {
		a, b := plot.Point{random.NormFloat64(), random.NormFloat64()}, random.NormFloat64()
		kept := plot.Clip(square, a, b)
		for _, p := range kept {
			require.GreaterOrEqual(t, a[0]*p[0]+a[1]*p[1], b-1e-12)
		}
		require.InDelta(t, 4, area(kept)+area(plot.Clip(square, plot.Point{-a[0], -a[1]}, -b)), 1e-12)
	})
}
