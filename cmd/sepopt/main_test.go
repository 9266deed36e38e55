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

func TestOnlyAForgivenViolationIsWarnedOf(t *testing.T) {
	require.Empty(t, sepopt(t, "min x + y\nst\n wide: 1e-3 x + 1e7 y >= 1\nend", "lp", "-").stderr)
	r := sepopt(t, "min x\nst\n 3x = 1\n x <= 0.333333333\nend", "lp", "-", "--json")
	require.Contains(t, r.stderr, "rounding of its decimals")
	require.Regexp(t, `"status":"optimal".*"warning":"[^"]*violates a constraint by`, r.stdout)
}

func TestTheReportSaysWhatFinishedOrStoppedASolve(t *testing.T) {
	cube := answer(t, "", "gen", "lp", "klee-minty", "4")
	require.Contains(t, answer(t, cube, "lp", "-", "--method", "interior"), "from where the interior method ended")
	own := answer(t, "max x + y\nst\n x + 2y <= 3.14159265358979\nbounds\n x <= 1\n y <= 5\nend",
		"lp", "-", "--method", "ellipsoid", "--no-polish", "--json")
	require.Contains(t, own, `"finished_by":"ellipsoid"`)

	cities := answer(t, "", "gen", "tsp", "3000")
	require.Contains(
		t,
		sepopt(t, cities, "tsp", "-", "--time-limit", "1ns", "--json").stdout,
		`"stopped_by":"time limit"`,
	)
	require.Regexp(t, "stopped by +the time limit", sepopt(t, cities, "tsp", "-", "--time-limit", "1ns").stdout)
}

func TestAVerdictStatesItsWholeClaim(t *testing.T) {
	proof := "../../certificate/testdata/min.forged.json"
	network := "../../certificate/testdata/min.dimacs"
	r := sepopt(t, "", "verify", proof, network, "--json")
	require.Contains(t, r.stdout, `"goal":"mincost","scale":"3"`)
	require.Contains(t, r.stderr, "for the scale 3")
	require.Empty(t, sepopt(t, "", "verify", proof, network, "--scale", "3", "--objective", "mincost").stderr)
	require.Equal(t, exitFailed, sepopt(t, "", "verify", proof, network, "--scale", "1").status)
	require.Equal(t, exitFailed, sepopt(t, "", "verify", proof, network, "--objective", "max").status)
}

func TestASolutionFileStartsASearch(t *testing.T) {
	for _, name := range []string{"best.json", "best.csv"} {
		path := filepath.Join(t.TempDir(), name)
		search := []string{"lp", example("shifts.lp"), "--integer", "--json"}
		first := decode[lpReport](t, answer(t, "", append(search, "--solution", path)...))
		second := decode[lpReport](t, answer(t, "", append(search, "--start", path, "--gap", "10")...))
		require.Equal(t, first.Objective, second.Objective)
		require.Contains(t, sepopt(t, "", "lp", example("shifts.lp"), "--start", path).stderr, "needs --integer")
	}
}
