package parallel

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestAPairRunsEachHalfOnceAlsoAfterAPause(t *testing.T) {
	var pair Pair
	var calls [2]int
	for task := 1; task <= 20_000; task++ {
		pair.Do(func(k int) { calls[k]++ })
		require.Equal(t, [2]int{task, task}, calls)
		if task%5000 == 0 {
			require.Eventually(t, func() bool { return !pair.awake.Load() }, time.Minute, time.Millisecond)
		}
	}
}
