package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// ran is what a command line did.
type ran struct {
	status         int
	stdout, stderr string
}

func sepopt(t *testing.T, stdin string, args ...string) ran {
	t.Helper()
	var stdout, stderr strings.Builder
	status := run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr)
	return ran{status, stdout.String(), stderr.String()}
}

// answer runs a command that must succeed, and returns its output.
func answer(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	r := sepopt(t, stdin, args...)
	require.Equal(t, exitAnswered, r.status, r.stderr)
	return r.stdout
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(text), &value))
	return value
}

func example(name string) string { return filepath.Join("..", "..", "examples", name) }

func content(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func TestBadUsageAndInputExitWith2(t *testing.T) {
	towns := example("towns.tsp")
	for want, args := range map[string][]string{
		"unknown command":             {"travel"},
		"accepts 1 arg":               {"tsp"},
		"choose cutting":              {"tsp", towns, "--method", "magic"},
		"want a positive time":        {"tsp", towns, "--time-limit", "-1"},
		"--gap must not":              {"tsp", towns, "--gap", "NaN"},
		"folder does not exist":       {"tsp", towns, "--solution", "no/such/folder.json"},
		"missing.tsp: ":               {"tsp", "missing.tsp"},
		"standard input:1: DIMENSION": {"tsp", "-"},
		"CITIES must be":              {"gen", "tsp", "two"},
	} {
		r := sepopt(t, "DIMENSION: many", args...)
		require.Equal(t, exitBadInput, r.status, want)
		require.Contains(t, r.stderr, want)
		require.Empty(t, r.stdout)
	}
}

func TestAnUnevenRowIsWarnedOf(t *testing.T) {
	const file = "min x + y\nst\n wide: 1e-3 x + 1e7 y >= 1\nend"
	require.Contains(t, sepopt(t, file, "lp", "-").stderr, "constraint wide range from 0.001 to 1e+07")
	require.Empty(t, sepopt(t, file, "lp", "-", "--exact").stderr)
}
