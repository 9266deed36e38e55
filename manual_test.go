package sepopt_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/testkit"
)

// The manual's sh and console blocks are run, page by page in one folder, and a console
// block must show the real output, but for times. Its Go and Python
// blocks must be part of an example that is run too.
func TestTheManualWorks(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the manual is written for bash")
	}
	testkit.NeedTools(t, "bash", "python3", "parallel")
	bin := t.TempDir()
	out, err := exec.CommandContext(t.Context(), "go", "build", "-o", bin, "./cmd/sepopt", "./examples/cover").
		CombinedOutput()
	require.NoError(t, err, string(out))
	out, err = exec.CommandContext(t.Context(), filepath.Join(bin, "cover")).Output()
	require.NoError(t, err)
	require.Equal(t, "optimal 10\n", string(out))

	read := func(path string) string {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		return string(text)
	}
	examples := read("examples/oracle/disc.py")
	for _, program := range []string{"cover", "steiner", "colouring", "cutstock"} {
		examples += read("examples/" + program + "/main.go")
	}
	pages, err := filepath.Glob("docs/*.md")
	require.NoError(t, err)
	for _, page := range append(pages, "README.md") {
		folder := t.TempDir()
		require.NoError(t, os.CopyFS(filepath.Join(folder, "examples"), os.DirFS("examples")))
		for _, block := range regexp.MustCompile("(?s)```(sh|console|go|python)\n(.*?)```").FindAllStringSubmatch(read(page), -1) {
			run := func(script string) string {
				shell := exec.CommandContext(t.Context(), "bash", "-euo", "pipefail", "-c", script)
				shell.Dir = folder
				shell.Env = append(os.Environ(), "PATH="+bin+":"+os.Getenv("PATH"))
				var stdout, stderr strings.Builder
				shell.Stdout, shell.Stderr = &stdout, &stderr
				require.NoError(t, shell.Run(), "%s\n%s\n%s", page, script, &stderr)
				return stdout.String()
			}
			switch block[1] {
			case "sh":
				run(block[2])
			case "console":
				for _, exchange := range strings.Split("\n"+block[2], "\n$ ")[1:] {
					command, shown, _ := strings.Cut(exchange, "\n")
					require.Equal(t, timeless(shown), timeless(run(command)), "%s: %s", page, command)
				}
			default:
				require.Contains(t, examples, block[2], page)
			}
		}
	}
}

var timeLine = regexp.MustCompile(`(?m)^time .*$`)

func timeless(output string) string {
	return strings.TrimSpace(timeLine.ReplaceAllString(output, "time"))
}
