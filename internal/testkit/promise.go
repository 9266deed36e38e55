package testkit

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// Promised compares lines with their record. A recorded line must never go; new
// ones are added to the record by a run with SEPOPT_RECORD set.
func Promised(t *testing.T, path string, lines []string) {
	t.Helper()
	text, _ := os.ReadFile(path) // without a record, every line is new
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range recorded {
		if !slices.Contains(lines, line) {
			t.Errorf("a promise is broken; this is gone: %s", line)
		}
	}
	slices.Sort(lines)
	lines = slices.Compact(lines)
	switch {
	case t.Failed() || len(lines) == len(recorded):
	case os.Getenv("SEPOPT_RECORD") == "":
		t.Errorf(
			"%d lines are new; if they are to be kept for good, run again with SEPOPT_RECORD=1",
			len(lines)-len(recorded),
		)
	default:
		if err := os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o644); err != nil {
			t.Error(err)
		}
	}
}
