//go:build unix

package process

import (
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/oracle"
)

func TestThePythonExample(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil && os.Getenv("CI") == "" {
		t.Skip("python3 is not installed")
	}
	o, err := Start([]string{"python3", "../../examples/oracle/disc.py"}, []string{"x", "y"}, Settings{})
	require.NoError(t, err)
	result, err := cutting.Solve(
		t.Context(),
		oracle.Problem{Objective: []float64{1, 1}, Maximize: true, Oracle: o},
		cutting.Settings{},
	)
	require.NoError(t, err)
	require.InDelta(t, math.Sqrt2, result.Objective, 1e-6)
	require.Equal(t, "disc", result.Cuts[0].Tag)
	require.NoError(t, o.Close())
	require.True(t, o.command.ProcessState.Success())
}

func TestAChildsPointIsCheckedAndGivesAnAnswerAtALimit(t *testing.T) {
	script := `read names; read question
		echo '{"id":1,"cuts":[{"index":[0],"coef":[1],"rhs":2}],"point":[3]}'
		read question; echo '{"id":2,"cuts":[]}'; cat >/dev/null`
	o, err := Start([]string{"sh", "-c", script}, []string{"x"}, Settings{})
	require.NoError(t, err)
	problem := oracle.Problem{Objective: []float64{1}, Oracle: o}
	result, err := cutting.Solve(t.Context(), problem, cutting.Settings{MaxIterations: 1})
	require.NoError(t, err)
	require.Equal(t, []float64{3}, result.X)
	require.Equal(t, 2, result.Stats.OracleCalls)
	require.NoError(t, o.Close())
}

func TestAFailingChildGivesAClearError(t *testing.T) {
	for script, want := range map[string]string{
		"echo broken >&2; exit 3":                                      "ended without an answer (exit status 3)\nits last standard error:\nbroken",
		"echo hello; cat >/dev/null":                                   `printed "hello", which is no answer`,
		`echo '{"id":1}'`:                                              `an answer needs "id": 1 and "cuts"`,
		`echo '{"id":7,"cuts":[]}'`:                                    `an answer needs "id": 1`,
		`echo '{"id":1,"cuts":[{"index":[],"coef":[]}]}'`:              "left a value out",
		`echo '{"id":1,"cuts":[{"index":[0],"coef":[null],"rhs":1}]}'`: "left a value out",
		"head -c 300000000 /dev/zero":                                  "a line of more than 256 MiB",
		`echo '{"error":"no licence"}'`:                                "reported: no licence",
	} {
		o, err := Start([]string{"sh", "-c", script}, []string{"x"}, Settings{})
		require.NoError(t, err)
		_, err = o.Separate(t.Context(), []float64{1})
		require.ErrorIs(t, err, oracle.ErrContract)
		require.ErrorContains(t, err, want)
		require.NotNil(t, o.command.ProcessState)
	}
	_, err := Start([]string{"true; true"}, nil, Settings{})
	require.ErrorIs(t, err, oracle.ErrInput, "no shell may read the command")
}

func TestAHangingChildIsKilledWithItsChildren(t *testing.T) {
	// The grandchild holds the pipe open for as long as it lives.
	pipe := filepath.Join(t.TempDir(), "alive")
	require.NoError(t, syscall.Mkfifo(pipe, 0o600))
	o, err := Start(
		[]string{"sh", "-c", `sleep 3600 >"$0" & wait`, pipe},
		nil,
		Settings{Timeout: 50 * time.Millisecond},
	)
	require.NoError(t, err)
	alive, err := os.Open(pipe)
	require.NoError(t, err)
	_, err = o.Separate(t.Context(), make([]float64, 1<<17)) // more than a pipe holds
	require.ErrorContains(t, err, "gave no answer in 50ms")
	_, err = io.ReadAll(alive)
	require.NoError(t, err)
	require.NoError(t, alive.Close())
}

func FuzzParseAnswer(f *testing.F) {
	f.Add(`{"id": 1, "cuts": [{"index": [0, 1], "coef": [-1, -1], "rhs": -2, "tag": "sum"}]}`)
	f.Add(`{"id": 1, "error": "why"}`)
	f.Fuzz(func(t *testing.T, line string) {
		cuts, _, err := parseAnswer([]byte(line), 1)
		require.True(t, err == nil || cuts == nil)
		for _, c := range cuts {
			require.False(t, math.IsNaN(c.RHS) || math.IsInf(c.RHS, 0))
		}
	})
}
