package main

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheCollectorActsBeforeTheCommandStops(t *testing.T) {
	for allowed := 1e7; allowed < 1e13; allowed *= 1.5 {
		limit := float64(softLimit(allowed, allowed))
		require.False(t, nearsLimit(limit, allowed), allowed)
		require.True(t, nearsLimit(max(0.86*allowed, allowed-1e9), allowed), allowed)
	}
}

func TestAHugeHeapIsHeldNearWhatItNeeds(t *testing.T) {
	require.EqualValues(t, hugeHeap, softLimit(1e8, 1e12))
	require.InEpsilon(t, 1.05e10, softLimit(1e10, 1e12), 1e-9)
	kept := make([]byte, 50<<20)
	require.Greater(t, readMemory().heap, float64(len(kept)))
	require.Zero(t, kept[len(kept)-1])
}
