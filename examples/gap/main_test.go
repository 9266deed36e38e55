package main

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheGapsOfBenoitAndBoyd(t *testing.T) {
	for cities, want := range map[int]string{3: "1", 5: "1", 6: "10/9", 7: "9/8", 8: "8/7"} {
		gap, _, err := integralityGap(t.Context(), cities)
		require.NoError(t, err)
		require.Equal(t, want, gap.RatString())
	}
}
