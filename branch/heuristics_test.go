package branch

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// A heuristic may end before its first LP. If that cost nothing, the next would always be due.
func TestHeuristicsThatEndAtOnceUseUpTheirShare(t *testing.T) {
	record := heuristicRecord{treeWork: 100}
	for range 100 {
		record.note(&dive{heuristic: &heuristic{}}, false)
	}
	require.Greater(t, record.heuristicWork, mostShare*record.treeWork)
}
