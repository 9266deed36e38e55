package cutpool

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/oracle"
)

func atLeast(side float64) *Cut {
	return Describe(oracle.Cut{Index: []int{0}, Coef: []float64{1}, RHS: side})
}

func TestThePoolKeepsTheLatestUsed(t *testing.T) {
	var p Pool
	p.Add(atLeast(1), atLeast(2), atLeast(3), atLeast(4))
	p.Use([]*Cut{atLeast(1), atLeast(5), atLeast(1)})
	p.Trim(6)
	require.Equal(t, []*Cut{atLeast(4), atLeast(5), atLeast(1)}, p.Cuts())
	require.Equal(t, []*Cut{atLeast(5)}, p.Violated([]float64{4 - 1e-9}))
	require.Equal(t, []*Cut{atLeast(4), atLeast(5)}, p.Take([]float64{3}))
	require.Equal(t, []*Cut{atLeast(1)}, p.Cuts())
}
