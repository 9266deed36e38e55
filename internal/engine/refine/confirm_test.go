package refine_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/engine/refine"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

func TestConfirmTakesOnlyAnOptimum(t *testing.T) {
	// Maximize 0.3x + 0.1y, with x + y ≤ 0.3 and x ≤ 0.2.
	lp := exact.Reading(nil).LP(oracle.Problem{
		Objective: []float64{0.3, 0.1},
		Maximize:  true,
		Lower:     []float64{0, 0},
		Upper:     []float64{0.2, math.Inf(1)},
		Rows:      []oracle.Row{{Index: []int{0, 1}, Coef: []float64{1, 1}, Lower: math.Inf(-1), Upper: 0.3}},
	})
	solved, confirmed := refine.Confirm(lp, []float64{0.2, math.Nextafter(0.1, 0)}, []float64{0.1})
	require.True(t, confirmed)
	require.Equal(t, "7/100", solved.Objective.String())
	for _, wrong := range [][3]float64{{0.2, 0.2, 0.1}, {0.1, 0.2, 0.1}, {0.2, 0, 0.1}, {0.2, 0.1, 0}, {0.3, 0, 0.3}} {
		_, confirmed := refine.Confirm(lp, wrong[:2], wrong[2:])
		require.False(t, confirmed, wrong)
	}
}
