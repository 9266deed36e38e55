package certificate_test

import (
	"fmt"
	"io"
	"math/big"
	"math/rand/v2"
	"os"
	"slices"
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
)

func stored(name string) string { return string(must(os.ReadFile("testdata/" + name))) }

func TestKnownForgeries(t *testing.T) {
	_, err := verify(stored("neg.forged.json"), stored("neg.tsp"))
	require.ErrorIs(t, err, certificate.ErrRejected)

	for _, proof := range []string{"geo.json", "geo.better.json"} {
		_, err = verify(stored(proof), stored("geo.tsp"))
		require.ErrorIs(t, err, oracle.ErrInput)
		require.ErrorContains(t, err, ":6: (19, 2.62e+18) is no latitude and longitude")
	}

	scaled := must(verify(stored("min.forged.json"), stored("min.dimacs")))
	require.Equal(t, big.NewRat(3, 1), scaled.Scale)
	require.Contains(t, scaled.Warning, "the scale 3")
	require.Contains(
		t,
		must(verify(stored("min.max.json"), stored("min.dimacs"))).Warning,
		"where the file has mincost",
	)
}

func TestKeysThatReadersDisagreeOnAreRejected(t *testing.T) {
	for _, key := range []string{`"VALUE"`, `"value"`, `"\u0076alue"`, `"ſtatus":"optimal","x"`} {
		_, err := verify(strings.Replace(stored("min.dupkey.json"), `"VALUE"`, key, 1), stored("min.dimacs"))
		require.ErrorIs(t, err, certificate.ErrRejected, key)
		require.ErrorContains(t, err, "the key", key)
	}
	_, err := verify(
		strings.Replace(stored("min.dupkey.json"), `"1","VALUE":"16"`, `"16","note":"{\":"`, 1),
		stored("min.dimacs"),
	)
	require.NoError(t, err)
}

// subject is an instance with a way to its true answer.
type subject struct {
	file string
	// truth returns the certificate, for a flow under that goal and scale.
	truth func(goal string, scale *big.Rat) *certificate.Certificate
}

func randomSubject(t *testing.T, random *rand.Rand) subject {
	fixed := func(file string, c *certificate.Certificate) subject {
		return subject{file, func(string, *big.Rat) *certificate.Certificate { return c }}
	}
	var file string
	switch random.IntN(6) {
	case 0:
		file = randomLP(random, lptest.Shape{Rows: 5, Columns: 4, Density: 0.7, Degenerate: true})
		return fixed(file, solveLP(file, lp.Settings{}).Certificate)
	case 1:
		file = signedMatrix(random)
		return fixed(file, solveTSP(t.Context(), file, nil).Certificate)
	case 2:
		file = text(func(w io.Writer) error { return generate.TSP(w, "clustered", 4+random.IntN(25), random.Uint64()) })
		return fixed(file, solveTSP(t.Context(), file, nil).Certificate)
	case 3:
		file = randomTransshipment(random)
	default:
		file = text(
			func(w io.Writer) error { return generate.Flow(w, 2+random.IntN(6), 1+random.IntN(3), random.Uint64()) },
		)
	}
	return subject{file, func(goal string, scale *big.Rat) *certificate.Certificate {
		factor, _ := scale.Float64()
		return solveFlow(file, must(flow.ParseObjective(goal)), factor).Certificate
	}}
}

// signedMatrix has negative and tiny weights, and may be directed or have missing edges.
func signedMatrix(random *rand.Rand) string {
	n, directed := 4+random.IntN(4), random.IntN(2) == 0
	weights := []string{"-100", "-1", "-1e-300", "0", "0.1", "1", "7", "inf"}
	cells := make([][]string, n)
	for i := range cells {
		cells[i] = slices.Repeat([]string{"0"}, n)
		for j := range i {
			cells[i][j] = weights[random.IntN(len(weights))]
			cells[j][i] = cells[i][j]
			if directed {
				cells[j][i] = weights[random.IntN(len(weights))]
			}
		}
	}
	var file strings.Builder
	for _, row := range cells {
		file.WriteString(strings.Join(row, ",") + "\n")
	}
	return file.String()
}

func randomTransshipment(random *rand.Rand) string {
	nodes, arcs := 3+random.IntN(3), 4+random.IntN(8)
	file := fmt.Sprintf("p min %d %d\nn 1 5\nn 2 -2\nn 3 -3\n", nodes, arcs)
	for range arcs {
		lower := random.IntN(5) / 4
		file += fmt.Sprintf("a %d %d %d %d %d\n",
			1+random.IntN(nodes), 1+random.IntN(nodes), lower, lower+random.IntN(7), random.IntN(9)-2)
	}
	return file
}

// numbersOf returns the numbers of a certificate's point and ray, and those of its duals.
func numbersOf(c *certificate.Certificate) (primal, dual []*certificate.Fraction) {
	each := func(lists ...[]certificate.Fraction) (places []*certificate.Fraction) {
		for _, list := range lists {
			for k := range list {
				places = append(places, &list[k])
			}
		}
		return places
	}
	switch {
	case c.LP != nil:
		return each(c.LP.X, c.LP.Ray), each(c.LP.Duals)
	case c.Flow != nil && c.Flow.Arcs != nil:
		return each(c.Flow.Arcs.X, c.Flow.Arcs.Ray), each(c.Flow.Arcs.Duals)
	case c.Flow != nil:
		for k := range c.Flow.Paths {
			primal = append(primal, &c.Flow.Paths[k].Amount)
		}
		return primal, each(c.Flow.Lengths)
	}
	for k := range c.TSP.Edges {
		primal = append(primal, &c.TSP.Edges[k].Value)
	}
	dual = each(c.TSP.CityDuals, c.TSP.EntryDuals)
	for k := range c.TSP.Subsets {
		dual = append(dual, &c.TSP.Subsets[k].Dual)
	}
	return primal, dual
}

func add(f *certificate.Fraction, x *big.Rat) {
	if f.Rat != nil {
		x = new(big.Rat).Add(f.Rat, x)
	}
	f.Rat = x
}

// mutate changes one thing.
func mutate(random *rand.Rand, c *certificate.Certificate) {
	primal, dual := numbersOf(c)
	pick := func(list []*certificate.Fraction) *certificate.Fraction {
		if len(list) == 0 {
			return &c.Value
		}
		return list[random.IntN(len(list))]
	}
	small := big.NewRat(int64(random.IntN(9)-4), int64(1+random.IntN(2)))
	huge := new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), uint(40+random.IntN(1300))))
	switch random.IntN(9) {
	case 0:
		add(pick(primal), small)
	case 1:
		add(pick(dual), small)
	case 2:
		if f := pick(slices.Concat(primal, dual)); f.Rat != nil {
			f.Rat = new(big.Rat).Neg(f.Rat)
		}
	case 3:
		add(pick(dual), huge)
		add(pick(dual), new(big.Rat).Neg(huge))
	case 4:
		for _, f := range dual {
			f.Rat = new(big.Rat)
		}
	case 5:
		add(&c.Value, small)
	case 6:
		c.Status = []string{"optimal", "infeasible", "unbounded"}[random.IntN(3)]
		if c.Status != "optimal" {
			c.Value.Rat = nil
		}
	default:
		mutateStructure(random, c, huge)
	}
}

func mutateStructure(random *rand.Rand, c *certificate.Certificate, huge *big.Rat) {
	switch {
	case c.Flow != nil && random.IntN(2) == 0:
		c.Flow.Objective = []string{"max", "concurrent", "mincost"}[random.IntN(3)]
	case c.Flow != nil:
		c.Flow.Scale.Rat = big.NewRat(int64(1+random.IntN(8)), 2)
	case c.TSP != nil && random.IntN(2) == 0:
		cities := random.Perm(len(c.TSP.CityDuals))
		subset := certificate.Subset{Cities: cities[:random.IntN(len(cities)+1)]}
		subset.Dual.Rat = big.NewRat(int64(random.IntN(50)), 1)
		c.TSP.Subsets = append(c.TSP.Subsets, subset)
	case c.TSP != nil: // a set of one city has the degree's own row, so these two cancel
		city := random.IntN(len(c.TSP.CityDuals))
		add(&c.TSP.CityDuals[city], new(big.Rat).Neg(huge))
		c.TSP.Subsets = append(
			c.TSP.Subsets,
			certificate.Subset{Cities: []int{city}, Dual: certificate.Fraction{Rat: huge}},
		)
	}
}

// requireTrue fails unless the verdict agrees with the certificate of the true answer.
func requireTrue(t *testing.T, verdict certificate.Verdict, truth *certificate.Certificate, maximizes bool) {
	t.Helper()
	if verdict.Status != oracle.Limit {
		require.Equal(t, truth.Status, verdict.Status.String())
		require.Equal(t, fmt.Sprint(truth.Value.Rat), fmt.Sprint(verdict.Value))
		return
	}
	require.NotEqual(t, "unbounded", truth.Status)
	if truth.Status == "optimal" && maximizes {
		require.GreaterOrEqual(t, verdict.Value.Cmp(truth.Value.Rat), 0)
	} else if truth.Status == "optimal" {
		require.LessOrEqual(t, verdict.Value.Cmp(truth.Value.Rat), 0)
	}
}

// Each mutant is tried with its own claim, and as the proof of a bound, which makes the
// checker say what any duals prove.
func TestNoMutantProvesAFalseClaim(t *testing.T) {
	accepted, rejected := map[string]int{}, map[string]int{}
	testkit.ForSeeds(t, testkit.Seeds(150), func(random *rand.Rand) {
		s := randomSubject(t, random)
		original := text(s.truth([]string{"max", "concurrent", "mincost"}[random.IntN(3)], big.NewRat(1, 1)).Write)
		for range 20 {
			c := must(certificate.Read(strings.NewReader(original)))
			for range 1 + random.IntN(3) {
				mutate(random, c)
			}
			asBound := *c
			asBound.Status, asBound.Value.Rat = "limit", nil
			for _, mutant := range []*certificate.Certificate{c, &asBound} {
				verdict, err := verify(text(mutant.Write), s.file)
				if err != nil {
					require.ErrorIs(t, err, certificate.ErrRejected)
					rejected[c.Problem]++
					continue
				}
				accepted[c.Problem]++
				mostFlow := c.Flow != nil && verdict.Goal != "mincost"
				maximizes := mostFlow || strings.HasPrefix(s.file, "Maximize")
				requireTrue(t, verdict, s.truth(verdict.Goal, verdict.Scale), maximizes)
			}
		}
	})
	require.Len(t, accepted, 3)
	require.Len(t, rejected, 3)
	t.Log("true and accepted:", accepted, "rejected:", rejected)
}
