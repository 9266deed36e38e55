package lp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/lptest"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/lp"
	"github.com/sepopt/sepopt/lp/pivot"
	"github.com/sepopt/sepopt/oracle"
)

var everyWay = map[string]lp.Settings{
	"simplex":      {},
	"no presolve":  {NoPresolve: true},
	"interior":     {Method: lp.Interior},
	"no crossover": {Method: lp.Interior, NoCrossover: true},
	"center":       {Method: lp.Center},
	"ellipsoid":    {Method: lp.Ellipsoid},
	"no polish":    {Method: lp.Ellipsoid, NoPolish: true},
	"exact":        {Exact: true},
}

func agrees(want oracle.Summary, got lp.Result) bool {
	if want.Status != oracle.Optimal {
		return got.Status == want.Status
	}
	tolerance := 1e-6 * math.Abs(want.Objective)
	if want.Objective == 0 {
		tolerance = 1e-9
	}
	return got.Status == want.Status && math.Abs(got.Objective-want.Objective) <= tolerance
}

// exactAnswer asks the pivot laboratory, which shares no code with the engine.
func exactAnswer(t *testing.T, m *lp.Model) oracle.Summary {
	t.Helper()
	solved, err := pivot.Solve(t.Context(), m, pivot.Settings{Rule: pivot.Bland()})
	require.NoError(t, err)
	answer := oracle.Summary{Status: solved.Status}
	if solved.Objective != nil {
		answer.Objective, _ = solved.Objective.Float64()
	}
	return answer
}

func written(m *lp.Model) string {
	var text strings.Builder
	if err := m.WriteLP(&text); err != nil {
		return err.Error()
	}
	return text.String()
}

func TestBadlyScaledFiles(t *testing.T) {
	answers, err := os.ReadFile("testdata/numerics/answers.txt")
	require.NoError(t, err)
	for _, line := range strings.Split(strings.TrimSpace(string(answers)), "\n")[1:] {
		fields := strings.Fields(line)
		text, err := os.ReadFile("testdata/numerics/" + fields[0])
		require.NoError(t, err)
		small := parse(t, string(text))
		// The padded model is too large to go to fractions unless the audit sends it there.
		for _, m := range []*lp.Model{small, modelOf(lptest.Pad(small.Problem(), 200))} {
			for way, settings := range everyWay {
				got, err := lp.Solve(t.Context(), m, settings)
				name := fmt.Sprintf("%s with %d variables, %s", fields[0], len(m.Variables), way)
				require.NoError(t, err, name)
				assert.Equal(t, fields[1], got.Status.String(), name)
				if len(fields) > 2 {
					objective, err := strconv.ParseFloat(fields[2], 64)
					require.NoError(t, err)
					assert.True(t, agrees(oracle.Summary{Status: oracle.Optimal, Objective: objective}, got), name)
				}
			}
		}
	}
}

func TestHostileLPsGetTheExactAnswer(t *testing.T) {
	seen := map[oracle.Status]int{}
	testkit.ForSeeds(t, testkit.Seeds(1000), func(random *rand.Rand) {
		m := modelOf(lptest.Hostile(random))
		want := exactAnswer(t, m)
		seen[want.Status]++
		check := func(way string, got lp.Result, err error) {
			if err != nil || !agrees(want, got) {
				t.Errorf("%s: got %v %v and the error %v, want %v %v, for\n%s",
					way, got.Status, got.Objective, err, want.Status, want.Objective, written(m))
			}
		}
		for way, settings := range everyWay {
			got, err := lp.Solve(t.Context(), m, settings)
			check(way, got, err)
		}
		bare := *m
		bare.Constraints = nil
		got, err := lp.Solve(t.Context(), &bare, lp.Settings{Oracle: oracle.FromRows(m.Problem().Rows)})
		check("an oracle", got, err)
	})
	require.Len(t, seen, 3)
	t.Log(seen)
}

// A large LP has only the audit's promise: its answer is exactly right for numbers that
// differ from its own by rounding.
func TestLargeHostileLPsKeepThePromise(t *testing.T) {
	differing := map[string]int{}
	testkit.ForSeeds(t, testkit.Seeds(300), func(random *rand.Rand) {
		p := lptest.Hostile(random)
		want := exactAnswer(t, modelOf(p))
		padded := modelOf(lptest.Pad(p, 200))
		for _, way := range []string{"simplex", "interior", "center"} {
			got, err := lp.Solve(t.Context(), padded, everyWay[way])
			require.NoError(t, err, way)
			if agrees(want, got) {
				continue
			}
			differing[way]++
			require.True(t, audit.LP{Problem: padded.Problem()}.Grant(&got.Result, 0), written(modelOf(p)))
		}
	})
	t.Log("answers that differ from the exact one:", differing)
}

func TestRoundedDecimalsAreForgivenWithAWarning(t *testing.T) {
	for _, text := range []string{
		"min x+y+z\nst\n x+y+z=1\nbounds\n x=0.333333333\n y=0.333333333\n z=0.333333333\nend",
		"min x+y+z\nst\n x+y+z=1\n x=0.333333333\n y=0.333333333\n z=0.333333333\nend",
		"min x\nst\n 0.333333333x+0.333333333y+0.333333333z=1\nbounds\n x<=1\n y<=1\n z<=1\nend",
	} {
		small := parse(t, text)
		for _, m := range []*lp.Model{small, modelOf(lptest.Pad(small.Problem(), 200))} {
			for _, way := range []string{"simplex", "interior", "center", "ellipsoid"} {
				got := solve(t, m, everyWay[way])
				require.Equal(t, oracle.Optimal, got.Status, way)
				require.InDelta(t, 1, got.Objective, 1e-8)
				require.Regexp(t, `violates a constraint by [0-9.]+e-(09|10)`, got.Warning, way)
			}
			exactly, err := lp.Solve(t.Context(), m, lp.Settings{Exact: true})
			require.NoError(t, err)
			require.Equal(t, oracle.Infeasible, exactly.Status)
		}
	}
	// A gap of a whole last place is meant.
	got, err := lp.Solve(t.Context(), parse(t, "min x\nst\n x>=1.000000001\n x<=1\nend"), lp.Settings{})
	require.NoError(t, err)
	require.Equal(t, oracle.Infeasible, got.Status)
}
