package certificate_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log"
	"math/big"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/certificate"
	"github.com/sepopt/sepopt/internal/generate"
	"github.com/sepopt/sepopt/internal/lptest"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/lp"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/flow"
	"github.com/sepopt/sepopt/problems/tsp"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return value
}

func text(write func(io.Writer) error) string {
	var b bytes.Buffer
	must(0, write(&b))
	return b.String()
}

func verify(proof, instance string) (certificate.Verdict, error) {
	c, err := certificate.Read(strings.NewReader(proof))
	if err != nil {
		return certificate.Verdict{}, err
	}
	return certificate.Verify(context.Background(), c, []io.Reader{strings.NewReader(instance)}, certificate.Settings{})
}

func solveLP(file string, settings lp.Settings) lp.Result {
	settings.Exact = true
	return must(lp.Solve(context.Background(), must(lp.Read(strings.NewReader(file), lp.ReadSettings{})), settings))
}

func solveTSP(ctx context.Context, file string, progress func(oracle.Summary)) tsp.Result {
	return must(
		tsp.Solve(
			ctx,
			must(tsp.Read(strings.NewReader(file), tsp.ReadSettings{})),
			tsp.Settings{Exact: true, Progress: progress},
		),
	)
}

func solveFlow(file string, objective flow.Objective, scale float64) flow.Result {
	network := must(flow.Read(strings.NewReader(file), nil, flow.ReadSettings{}))
	return must(
		flow.Solve(context.Background(), network, flow.Settings{Objective: objective, Scale: scale, Exact: true}),
	)
}

func randomLP(random *rand.Rand, shape lptest.Shape) string {
	p := lptest.Random(random, shape)
	m := &lp.Model{Maximize: p.Maximize, Constant: p.Constant}
	for j, cost := range p.Objective {
		m.AddVariable("", cost, p.Lower[j], p.Upper[j])
	}
	for _, row := range p.Rows {
		m.AddConstraint("", row)
	}
	return text(m.WriteLP)
}

func randomMatrix(random *rand.Rand) string {
	n, directed := 4+random.IntN(25), random.IntN(2) == 0
	cells := make([][]string, n)
	var file string
	for i := range cells {
		cells[i] = make([]string, n)
		for j := range i + 1 {
			draw := func() string { // with ties that only exact arithmetic can break
				return []string{"inf", fmt.Sprintf("%d.%014d", random.IntN(3)+6*((i+j)%2), random.IntN(9))}[min(random.IntN(3), 1)]
			}
			cells[i][j] = draw()
			if directed {
				cells[j][i] = draw()
			} else {
				cells[j][i] = cells[i][j]
			}
		}
	}
	for _, row := range cells {
		file += strings.Join(row, ",") + "\n"
	}
	return file
}

func TestEveryExactAnswerVerifies(t *testing.T) {
	seen := map[string]bool{}
	check := func(c *certificate.Certificate, status oracle.Status, instance string) {
		verdict, err := verify(text(c.Write), instance)
		require.NoError(t, err)
		require.Equal(t, status, verdict.Status)
		seen[c.Problem+c.Status] = true
	}
	testkit.ForSeeds(t, 80, func(random *rand.Rand) {
		file := randomLP(random, lptest.Shape{Rows: 20, Columns: 15, Density: 0.4, Degenerate: random.IntN(2) == 0})
		linear := solveLP(file, lp.Settings{})
		check(linear.Certificate, linear.Status, file)

		for _, file := range []string{randomMatrix(random), text(func(w io.Writer) error {
			return generate.TSP(w, generate.TSPLayouts[random.IntN(3)], 3+random.IntN(200), random.Uint64())
		})} {
			subtour := solveTSP(t.Context(), file, nil)
			check(subtour.Certificate, subtour.Status, file)
		}

		file = text(func(w io.Writer) error {
			return generate.Flow(w, 2+random.IntN(20), 1+random.IntN(12), random.Uint64())
		})
		routed := solveFlow(file, flow.Objective(1+random.IntN(3)), []float64{0.7, 1, 5.1}[random.IntN(3)])
		check(routed.Certificate, routed.Status, file)
	})
	require.Len(t, seen, 7)
}

func TestExactArithmeticOverrulesFloatingPoint(t *testing.T) {
	require.Equal(t, oracle.Infeasible, solveLP("min x\nst\n x >= 1.000000000001\n x <= 1\nend", lp.Settings{}).Status)
	require.Equal(t, oracle.Unbounded, solveLP("min x - 1.000000000001 y\nst\n x - y >= 0\nend", lp.Settings{}).Status)
	require.Equal(
		t,
		"12345678901234567891/10",
		solveLP("min x\nst\n x >= 1234567890123456789.1\nend", lp.Settings{}).Exact.Objective.RatString(),
	)
}

func TestTheBitModelAgreesWithTheExactSimplex(t *testing.T) {
	seen := map[oracle.Status]bool{}
	testkit.ForSeeds(t, 30, func(random *rand.Rand) {
		file := randomLP(random, lptest.Shape{Rows: 5, Columns: 4, Density: 0.7, Degenerate: true})
		want := solveLP(file, lp.Settings{})
		got := solveLP(file, lp.Settings{Method: lp.Ellipsoid})
		require.Equal(t, want.Status, got.Status)
		require.Equal(t, fmt.Sprint(want.Exact.Objective), fmt.Sprint(got.Exact.Objective))
		require.LessOrEqual(t, got.BitModel.Steps, got.BitModel.StepBound)
		seen[got.Status] = true
	})
	require.Len(t, seen, 3)
	point := solveLP("min x\nst\n 3x + y = 1\n x - 2y = 0\nend", lp.Settings{Method: lp.Ellipsoid})
	require.Equal(t, []*big.Rat{big.NewRat(2, 7), big.NewRat(1, 7)}, point.Exact.X)
}

func TestAStoppedRunCertifiesItsBound(t *testing.T) {
	file := text(func(w io.Writer) error { return generate.TSP(w, "clustered", 500, 1) })
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stopped := solveTSP(ctx, file, func(oracle.Summary) { cancel() })
	verdict := must(verify(text(stopped.Certificate.Write), file))
	require.Equal(t, oracle.Limit, verdict.Status)
	require.Negative(t, verdict.Value.Cmp(solveTSP(t.Context(), file, nil).Exact))
}

// samples returns proofs by their instances.
func samples() map[string]string {
	cities := text(func(w io.Writer) error { return generate.TSP(w, "uniform", 40, 3) })
	network := text(func(w io.Writer) error { return generate.Flow(w, 9, 12, 2) })
	const linear = "max 5x + y\nst\n x + y <= 7\n -2x + 3y >= -4\nend\n"
	return map[string]string{
		cities:  text(solveTSP(context.Background(), cities, nil).Certificate.Write),
		network: text(solveFlow(network, flow.MinCost, 1).Certificate.Write),
		linear:  text(solveLP(linear, lp.Settings{}).Certificate.Write),
	}
}

// Each mutant changes one number. A changed dual may be another proof of the same
// value; nothing else may pass.
func TestMutantsAreRejected(t *testing.T) {
	for instance, proof := range samples() {
		want := must(verify(proof, instance))
		duals := regexp.MustCompile(`"city_duals".*|"lengths".*`).FindStringIndex(proof)
		rejected := 0
		numbers := regexp.MustCompile(`\d+`).FindAllStringIndex(proof, -1)
		for _, at := range numbers {
			got, err := verify(proof[:at[1]]+"1"+proof[at[1]:], instance)
			if err == nil && duals != nil && at[0] > duals[0] {
				require.Equal(t, want, got)
				continue
			}
			require.ErrorIs(t, err, certificate.ErrRejected, proof[max(at[0]-30, 0):at[1]])
			rejected++
		}
		require.Greater(t, 10*rejected, 8*len(numbers))

		digit := strings.LastIndexAny(instance, "123456789")
		for cause, pair := range map[string][2]string{
			"another instance":  {proof, instance[:digit] + "1" + instance[digit:]},
			"cut off":           {proof[:len(proof)/2], instance},
			"version 2":         {strings.Replace(proof, `"version":1`, `"version":2`, 1), instance},
			"longer than":       {strings.Replace(proof, `"value":"`, `"value":"`+strings.Repeat("9", 300_000), 1), instance},
			"ray|never|bounded": {strings.Replace(proof, "optimal", "infeasible", 1), instance},
		} {
			_, err := verify(pair[0], pair[1])
			require.ErrorIs(t, err, certificate.ErrRejected)
			require.Regexp(t, cause+"|wrong sign", err.Error())
		}
	}
}

// Two triangles meet the degrees and their duals, and are cheaper than any tour.
func TestAPointWithASubtourIsRejected(t *testing.T) {
	const file = "0,1,1,9,9,9\n1,0,1,9,9,9\n1,1,0,9,9,9\n9,9,9,0,1,1\n9,9,9,1,0,1\n9,9,9,1,1,0\n"
	c := solveTSP(t.Context(), file, nil).Certificate
	one := certificate.Fraction{Rat: big.NewRat(1, 1)}
	c.Value.Rat = big.NewRat(6, 1)
	c.TSP = &certificate.Subtour{}
	for v := range 6 {
		c.TSP.Edges = append(c.TSP.Edges, certificate.Edge{From: v, To: v/3*3 + (v+1)%3, Value: one})
		c.TSP.CityDuals = append(c.TSP.CityDuals, certificate.Fraction{Rat: big.NewRat(1, 2)})
	}
	_, err := verify(text(c.Write), file)
	require.ErrorContains(t, err, "violates a subtour constraint")
}
