package lp_test

import (
	"bytes"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/lptest"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/lp"
	"github.com/sepopt/sepopt/oracle"
)

var (
	clpOptimum  = regexp.MustCompile(`Optimal objective (\S+)`)
	glpkOptimum = regexp.MustCompile(`(?m)^s bas \d+ \d+ f f (\S+)`)
)

func TestOtherSolversReachOurOptimumFromOurFiles(t *testing.T) {
	testkit.NeedTools(t, "clp", "glpsol")
	folder := t.TempDir()
	names := []string{
		"end",
		"x[a-b]",
		"e1",
		"a b",
		"1st",
		strings.Repeat("long", 80),
		"free",
		"obj",
		"*x",
		"nan",
		"",
		"é",
	}
	solved := 0
	testkit.ForSeeds(t, 60, func(random *rand.Rand) {
		m := modelOf(lptest.Random(random, lptest.Shape{Rows: 6, Columns: 6, Density: 0.6, Feasible: true}))
		m.Constant = float64(random.IntN(3) - 1)
		m.AddConstraint(
			"free",
			oracle.Row{Index: []int{0, 0}, Coef: []float64{1, 2}, Lower: math.Inf(-1), Upper: math.Inf(1)},
		)
		for j := range m.Variables {
			m.Variables[j].Name = names[random.IntN(len(names))]
		}
		for i := range m.Constraints {
			m.Constraints[i].Name = names[random.IntN(len(names))]
		}
		want, err := lp.Solve(t.Context(), m, lp.Settings{})
		require.NoError(t, err)
		if want.Status != oracle.Optimal {
			return
		}
		solved++
		for format, write := range map[string]func(io.Writer) error{"lp": m.WriteLP, "mps": m.WriteMPS} {
			if format == "mps" && m.Maximize {
				require.Contains(t, strings.Join(m.Caveats(format), " "), "Clp")
				continue
			}
			var text bytes.Buffer
			require.NoError(t, write(&text))
			path := filepath.Join(folder, "model."+format)
			require.NoError(t, os.WriteFile(path, text.Bytes(), 0o600))
			reaches := func(optimum *regexp.Regexp, command ...string) {
				out, err := exec.CommandContext(t.Context(), command[0], command[1:]...).CombinedOutput()
				require.NoError(t, err, "%s\n%s", &text, out)
				match := optimum.FindSubmatch(out)
				require.NotNil(t, match, "%s\n%s", &text, out)
				got, err := strconv.ParseFloat(string(match[1]), 64)
				require.NoError(t, err)
				require.InDelta(t, want.Objective, got, 1e-6*(1+math.Abs(got)), "%s\n%s", &text, out)
			}
			reaches(clpOptimum, "clp", path)
			reaches(glpkOptimum, "glpsol", strings.Replace("--"+format, "mps", "freemps", 1), path, "-w", "/dev/stdout")
		}
	})
	require.Greater(t, solved, 20)
}
