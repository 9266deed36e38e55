package estimate

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/oracle"
)

func TestTheLimitIsTheLeastAboveOurOwnGroup(t *testing.T) {
	mount := t.TempDir()
	for file, limit := range map[string]string{
		"memory/memory.limit_in_bytes":          "9000",
		"memory/jobs/memory.limit_in_bytes":     "5000",
		"memory/jobs/7/memory.limit_in_bytes":   "7000",
		"memory/jobs/8/memory.limit_in_bytes":   "1000",
		"cpu,memory/solo/memory.limit_in_bytes": "2000",
		"user/memory.max":                       "3000",
		"user/shell/memory.max":                 "max",
	} {
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(mount, file)), 0o700))
		require.NoError(t, os.WriteFile(filepath.Join(mount, file), []byte(limit+"\n"), 0o600))
	}
	for membership, want := range map[string]float64{
		"5:cpu:/jobs/8\n4:memory:/jobs/7\n0::/\n": 5000,
		"4:memory:/jobs/8\n":                      1000,
		"4:memory:/docker/elsewhere\n":            9000,
		"3:cpu,memory:/solo\n":                    2000,
		"0::/user/shell\n":                        3000,
		"0::/\n":                                  math.Inf(1),
	} {
		file := filepath.Join(t.TempDir(), "cgroup")
		require.NoError(t, os.WriteFile(file, []byte(membership), 0o600))
		require.Equal(t, want, groupLimit(file, mount), membership)
	}
}

func TestOnlyWhatCannotBeHadIsRefused(t *testing.T) {
	require.NoError(t, Memory(1000, "a little"))
	require.ErrorIs(t, Memory(1e18, "an exabyte"), oracle.ErrInput)
}
