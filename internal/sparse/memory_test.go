package sparse

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAHugeArrayGetsLittleRoomButGrowsGeometrically(t *testing.T) {
	s := Resize([]byte{7}, 100*Huge)
	require.EqualValues(t, 7, s[0])
	require.Less(t, cap(s), 104*Huge)
	moves := 0
	for len(s) < 200*Huge {
		room := cap(s)
		s = Resize(s, len(s)+Huge)
		if cap(s) != room {
			moves++
		}
	}
	require.Less(t, moves, 13)
}

func TestAnArrayThatHasJustBecomeHugeStillGrowsQuickly(t *testing.T) {
	s := Resize(make([]byte, 2*Huge), 2*Huge+1)
	require.GreaterOrEqual(t, cap(s), 4*Huge)
}

func TestOnlySmallScratchMemoryIsKept(t *testing.T) {
	kept := Recycled(make([]byte, Huge))
	require.Empty(t, kept)
	require.Equal(t, Huge, cap(kept))
	require.Nil(t, Recycled(make([]byte, 1, Huge+1)))
}
