package lp_test

import (
	"bytes"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/lptest"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/lp"
	"github.com/sepopt/sepopt/lp/pivot"
	"github.com/sepopt/sepopt/oracle"
)

func parse(t *testing.T, text string) *lp.Model {
	t.Helper()
	m, err := lp.Read(strings.NewReader(text), lp.ReadSettings{})
	require.NoError(t, err)
	return m
}

func solve(t *testing.T, m *lp.Model, settings lp.Settings) lp.Result {
	t.Helper()
	r, err := lp.Solve(t.Context(), m, settings)
	require.NoError(t, err, settings.Method)
	lptest.Check(t, m.Problem(), r.Result)
	return r
}

func randomModel(random *rand.Rand, shape lptest.Shape) *lp.Model {
	return modelOf(lptest.Random(random, shape))
}

func modelOf(p oracle.Problem) *lp.Model {
	m := &lp.Model{Maximize: p.Maximize, Constant: p.Constant}
	for j, cost := range p.Objective {
		m.AddVariable("", cost, p.Lower[j], p.Upper[j])
	}
	for _, row := range p.Rows {
		m.AddConstraint("", row)
	}
	return m
}

// requireAgreement solves by every method, each with its own proof.
func requireAgreement(t *testing.T, m *lp.Model, rule pivot.Rule) lp.Result {
	t.Helper()
	want := solve(t, m, lp.Settings{})
	for method := lp.Simplex; method <= lp.Automatic; method++ {
		require.Equal(t, want.Status, solve(t, m, lp.Settings{Method: method, NoPresolve: true}).Status, method)
	}
	for _, dual := range []bool{false, true} {
		got, err := pivot.Solve(t.Context(), m, pivot.Settings{Rule: rule, Dual: dual})
		require.NoError(t, err)
		require.Equal(t, want.Status, got.Status)
		if got.Status == oracle.Optimal {
			x := make([]float64, len(got.X))
			for j := range x {
				x[j], _ = got.X[j].Float64()
			}
			objective, _ := got.Objective.Float64()
			require.InDeltaSlice(
				t,
				[]float64{want.Objective, want.Objective},
				[]float64{objective, lptest.CheckPoint(t, m.Problem(), x)},
				1e-6,
			)
		}
	}
	return want
}

func TestEveryMethodAgreesOnRandomLPs(t *testing.T) {
	testkit.ForSeeds(t, 300, func(random *rand.Rand) {
		rules := []pivot.Rule{
			pivot.Bland(),
			pivot.Dantzig(),
			pivot.Lexicographic(),
			pivot.SteepestEdge(),
			pivot.GreatestImprovement(),
			pivot.RandomEdge(1),
			pivot.ShadowVertex(),
		}
		m := randomModel(random, lptest.Shape{Rows: 8, Columns: 6, Density: 0.5, Degenerate: random.IntN(2) == 0})
		requireAgreement(t, m, rules[random.IntN(len(rules))])
	})
}

func TestEveryMethodAgreesOnSmallLPs(t *testing.T) {
	for text, want := range map[string]float64{
		"max 5x+y\nst\n x+y<=7\n -2x+3y>=-4\nbounds\n -inf<=y<=3\nend": 27,
		"min -x-2y\nst\n -x+2.6y=4\n 3x+1.1y=9\nend":                   -610.0 / 89,
		"min 2+x+3+y+4\nst\n x+y>=2\nbounds\n x>=1\n y>=1\nend":        11,
		"min x+y\nst\n x+y=3\n x-y=1\n 2x=4\nend":                      3,
		"max x\nbounds\n x<=4\nend":                                    4,
		"min 7\nend":                                                   7,
	} {
		require.InDelta(t, want, requireAgreement(t, parse(t, text), pivot.Dantzig()).Objective, 1e-9, text)
	}
}

func TestInteriorMethodsConvergeWithoutCrossover(t *testing.T) {
	testkit.ForSeeds(t, 20, func(random *rand.Rand) {
		m := pivot.Random(2+random.IntN(15), 2+random.IntN(15), random.Uint64())
		for method := lp.Interior; method <= lp.Renegar; method++ {
			var last lp.Step
			r := solve(t, m, lp.Settings{Method: method, NoCrossover: true, Step: func(s lp.Step) { last = s }})
			require.InDelta(t, r.Objective, last.Objective, 1e-6*(1+math.Abs(r.Objective)), method)
			require.Zero(t, r.Stats.Factorizations, method)
		}
	})
}

func TestShortStepStaysNearThePathAndShrinksMuBySigma(t *testing.T) {
	testkit.ForSeeds(t, 30, func(random *rand.Rand) {
		var steps []lp.Step
		solve(t, randomModel(random, lptest.Shape{Rows: 10, Columns: 10, Density: 0.5}),
			lp.Settings{Method: lp.ShortStep, Step: func(s lp.Step) { steps = append(steps, s) }})
		for k := 1; k < len(steps) && steps[k].Mu > 1e-6; k++ {
			require.LessOrEqual(t, steps[k].Deviation, 0.4)
			require.InDelta(t, 1-0.4/math.Sqrt(float64(steps[k].Pairs)), steps[k].Mu/steps[k-1].Mu, 1e-6)
		}
	})
}

func TestABasisResumesASolve(t *testing.T) {
	testkit.ForSeeds(t, 200, func(random *rand.Rand) {
		m := randomModel(random, lptest.Shape{Rows: 30, Columns: 30, Density: 0.1, Feasible: true, Boxed: true})
		first := solve(t, m, lp.Settings{})
		require.Zero(t, solve(t, m, lp.Settings{Basis: first.Basis}).Stats.Pivots)
		j := m.AddVariable("new", -1, 0, 1)
		m.AddConstraint("new", oracle.AtLeast([]int{0, j}, []float64{1, 1}, first.X[0]+0.5))
		solve(t, m, lp.Settings{Basis: first.Basis})
	})
}

func TestInfeasibleNamesItsRows(t *testing.T) {
	r := solve(t, parse(t, "min x\nst\n idle: y<=9\n low: x>=3\n high: x<=1\nend"), lp.Settings{})
	require.ElementsMatch(t, []int{1, 2}, r.Conflict.Constraints)
	require.InDelta(t, 2, r.Conflict.Violation, 1e-12)
	r, err := lp.Solve(t.Context(), parse(t, "min x\nbounds\n 2<=x<=1\nend"), lp.Settings{})
	require.NoError(t, err)
	require.Equal(t, &lp.Conflict{Variables: []int{0}, Violation: 1}, r.Conflict)
}

func TestWrittenFilesReadBack(t *testing.T) {
	testkit.ForSeeds(t, 200, func(random *rand.Rand) {
		m := randomModel(random, lptest.Shape{Rows: 6, Columns: 8, Density: 0.5})
		for j := range m.Variables {
			m.Variables[j].Name = []string{"", "x1", "a b", "end", "e1", "*", "RHS"}[random.IntN(7)]
		}
		want := solve(t, m, lp.Settings{})
		for _, write := range []func(io.Writer) error{m.WriteMPS, m.WriteLP} {
			var file bytes.Buffer
			require.NoError(t, write(&file))
			got := solve(t, parse(t, file.String()), lp.Settings{})
			require.Equal(t, want.Status, got.Status)
			if want.Status == oracle.Optimal {
				require.InDelta(t, want.Objective, got.Objective, 1e-9*(1+math.Abs(want.Objective)))
			}
		}
	})
	var file bytes.Buffer
	require.NoError(t, pivot.Beale().WriteFixedMPS(&file))
	m, err := lp.Read(&file, lp.ReadSettings{Format: "fixed-mps"})
	require.NoError(t, err)
	require.Equal(t, pivot.Beale().Problem(), m.Problem())
}

const sampleMPS = `* a comment
NAME sample
OBJSENSE MAXIMIZE
ROWS
 N cost
 N spare
 L le
 G ge
 E up
 E down
COLUMNS
 a cost 1 le 1 $ a comment
 M 'MARKER' 'INTORG'
 b ge 1 up 1
 M 'MARKER' 'INTEND'
 c down 1 spare 1
 d cost 1
 e cost 1
RHS
 R cost -2.5 le 0.3
 R ge 1 up 1
RANGES
 R le 0.1 ge -2
 R up 3 down -4
BOUNDS
 UP B a -1
 BV B b
 FR B c
 MI B d
 UP B d 1e30
 FX B e 2
ENDATA
`

func TestMPS(t *testing.T) {
	inf, m := math.Inf(1), parse(t, sampleMPS)
	p := m.Problem()
	require.True(t, m.Maximize)
	require.Equal(
		t,
		[][]float64{{2.5}, {-inf, 0, -inf, -inf, 2}, {-1, 1, inf, inf, 2}},
		[][]float64{{m.Constant}, p.Lower, p.Upper},
	)
	var sides []float64
	for _, row := range p.Rows {
		sides = append(sides, row.Lower, row.Upper)
	}
	require.Equal(t, []float64{-inf, inf, 0.2, 0.3, 1, 3, 1, 4, -4, 0}, sides)
	require.Len(t, m.Warnings, 3)
	for _, sense := range []string{"OBJSENSE\n    MAX", "OBJSENSE\nMAX", "objsense max"} {
		require.True(t, parse(t, strings.Replace(sampleMPS, "OBJSENSE MAXIMIZE", sense, 1)).Maximize)
	}
}

func TestBadFilesNameLineAndCause(t *testing.T) {
	mps := func(old, replacement string) string { return strings.Replace(sampleMPS, old, replacement, 1) }
	for text, want := range map[string]string{
		mps("c down", "c dawn"):        `:16: unknown row "dawn"`,
		mps("G ge", "G le"):            `:8: the row name "le" is repeated`,
		mps("e cost", "a cost"):        `:18: the column name "a" is repeated`,
		mps("le 0.3", "le 0.3x"):       `:20: the value "0.3x" is not a number`,
		mps("ENDATA", ""):              "without ENDATA",
		mps("ENDATA", "QUADOBJ"):       ":32: the section QUADOBJ",
		"min x\nst\n x >= 1":           ":3: the file is cut off",
		"min x + [ x^2 ]/2\nend":       ":1: quadratic terms",
		"min x\nst\n c: x y >= 1\nend": `:3: want a sign or a relation, not "y"`,
	} {
		_, err := lp.Read(strings.NewReader(text), lp.ReadSettings{})
		require.ErrorIs(t, err, oracle.ErrInput)
		require.ErrorContains(t, err, want)
	}
}

func TestNetlib(t *testing.T) {
	for name, want := range map[string]float64{"25fv47": 5501.8458883, "forplan": -664.21896127, "fit1p": 9146.3780924, "degen2": -1435.178, "pilot4": -2581.1392589} {
		m, err := lp.Read(testkit.OpenCorpus(t, "lp", "netlib", name+".mps.gz"), lp.ReadSettings{})
		require.NoError(t, err)
		for _, method := range []lp.Method{lp.Simplex, lp.Interior} {
			require.InEpsilon(t, want, solve(t, m, lp.Settings{Method: method}).Objective, 1e-9, name)
		}
	}
}

// Each has a false proof of infeasibility, but for a term of 1e-10 times the others.
func TestANearProofOfInfeasibilityIsNone(t *testing.T) {
	for file, want := range map[string]oracle.Status{
		`min -93e4 w + 0.056 x + 0.49 y - 65e3 z
		st
		-780 w + 840 y <= 22e6
		-14e6 z - 79e4 w <= 5500
		6500 x <= 1.9
		0.6 y + 0.034 x + 1e5 z - 9.8 w <= 4100
		-52e6 y + 0.84 z >= 46e4
		end`: oracle.Unbounded,
		`min 52e10 v - 0.0053 w + 96e7 x - 47e5 y + 69e5 z
		st
		0.079 y - 4e4 x + 12e9 w - 98e6 z = 0.0096
		0.0033 w >= 600
		-84e7 v <= 0.0061
		-1.6 z + 6600 y - 24e7 x + 88e7 w <= 5100
		end`: oracle.Unbounded,
		`min -800 w + 0.074 x + 12 y + 8800 z
		st
		880 x + 27e9 y + 97e10 w <= 36
		0.042 z + 980 y + 0.0094 w = 3e4
		0.006 w + 0.006 y + 56e10 z + 7700 x >= 9.7
		end`: oracle.Optimal,
	} {
		m, err := lp.Read(strings.NewReader(file), lp.ReadSettings{})
		require.NoError(t, err)
		for _, method := range []lp.Method{lp.Simplex, lp.Interior} {
			r, err := lp.Solve(t.Context(), m, lp.Settings{Method: method})
			require.NoError(t, err)
			require.Equal(t, want, r.Status, method)
			require.Nil(t, r.Exact)
			if want == oracle.Optimal {
				require.InEpsilon(t, 6285714285.44, r.Objective, 1e-9)
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sampleMPS)
	f.Add("min end - 2 * x[a-b] st /* c */ a->b: end >= 1 generals end\nend")
	f.Add(
		"\\* a *\\ max p: 2 + 3x - y\nsubject to\n c: -1 <= x + y <= 4\nbounds\n x free\n -inf <= y <= 1e30\nbinary\n z\nend",
	)
	f.Fuzz(func(t *testing.T, file string) {
		m, err := lp.Read(strings.NewReader(file), lp.ReadSettings{})
		if err != nil {
			require.ErrorIs(t, err, oracle.ErrInput)
			return
		}
		require.NoError(t, m.Problem().Validate())
		if _, err = lp.Solve(t.Context(), m, lp.Settings{}); err != nil {
			require.ErrorIs(t, err, oracle.ErrNumerical)
		}
	})
}
