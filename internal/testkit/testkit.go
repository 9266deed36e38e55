// Package testkit holds what the tests of many packages share.
package testkit

import (
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
)

// ForSeeds checks a property once for each of that many fixed seeds, and names
// the first seed for which it fails.
func ForSeeds(t *testing.T, seeds int, property func(random *rand.Rand)) {
	t.Helper()
	seed := 0
	defer func() {
		if seed < seeds {
			t.Logf("the seed was %d", seed)
		}
	}()
	for ; seed < seeds; seed++ {
		property(rand.New(rand.NewPCG(uint64(seed), 1)))
		if t.Failed() {
			return
		}
	}
}

// Corpus returns the path of a public instance. It skips the test unless
// SEPOPT_CORPUS names the folder of those.
func Corpus(t testing.TB, path ...string) string {
	t.Helper()
	folder := os.Getenv("SEPOPT_CORPUS")
	if folder == "" {
		t.Skip("SEPOPT_CORPUS is not set")
	}
	return filepath.Join(append([]string{folder}, path...)...)
}

// OpenCorpus opens a public instance for the length of the test.
func OpenCorpus(t testing.TB, path ...string) *os.File {
	t.Helper()
	file, err := os.Open(Corpus(t, path...))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	return file
}

// Graph is an adjacency list with the Iterator methods of github.com/yourbasic/graph.
type Graph [][]Arc

// Arc is an edge of a Graph.
type Arc struct {
	To   int
	Cost int64
}

// Order returns the number of vertices.
func (g Graph) Order() int { return len(g) }

// Visit calls do for each edge from v, until it returns true.
func (g Graph) Visit(v int, do func(w int, c int64) bool) bool {
	for _, a := range g[v] {
		if do(a.To, a.Cost) {
			return true
		}
	}
	return false
}

// Seeds returns the number of seeds for a property test that can also be run at length:
// the value of SEPOPT_SEEDS if that is set, or else the usual number.
func Seeds(usual int) int {
	if seeds, err := strconv.Atoi(os.Getenv("SEPOPT_SEEDS")); err == nil {
		return seeds
	}
	return usual
}

// NeedTools skips the test unless the programs are installed. Where CI is set, it fails instead.
func NeedTools(t *testing.T, tools ...string) {
	t.Helper()
	for _, tool := range tools {
		if _, err := exec.LookPath(tool); err != nil && os.Getenv("CI") != "" {
			t.Fatal(err)
		} else if err != nil {
			t.Skip(tool, "is not installed")
		}
	}
}
