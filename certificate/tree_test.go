package certificate_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/certificate"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/lp"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/tsp"
)

func check(proof, instance string) (certificate.Verdict, error) {
	files := []io.Reader{strings.NewReader(instance)}
	return certificate.Check(context.Background(), strings.NewReader(proof), files, certificate.Settings{})
}

// search returns the proof of a model's integer optimum or of a shortest tour, and that optimum.
func search(file string) (proof string, optimum *big.Rat) {
	var written strings.Builder
	if strings.HasPrefix(file, "TYPE") {
		in := must(tsp.Read(strings.NewReader(file), tsp.ReadSettings{}))
		optimum = must(tsp.ShortestTour(context.Background(), in, tsp.TourSettings{Proof: &written})).Exact
	} else {
		m := must(lp.Read(strings.NewReader(file), lp.ReadSettings{Integers: true}))
		optimum = must(lp.Solve(context.Background(), m, lp.Settings{Integer: true, Proof: &written})).Exact.Objective
	}
	return written.String(), optimum
}

// randomModel has a few knapsack rows, on general integers and one continuous variable.
func randomModel(random *rand.Rand) string {
	terms := func() (text string) {
		for j := range 6 {
			text += fmt.Sprintf(" + %d x%d", 2*(1+random.IntN(20)), j)
		}
		return text + []string{"", " + 1.5 y"}[random.IntN(2)]
	}
	text := "max 7" + terms() + "\nst\n"
	for range 3 {
		text += fmt.Sprintf("%s <= %d\n", terms(), 60+random.IntN(90))
	}
	return text + "x0 + y <= 40\nbounds\n x0 <= 2.5\n x1 <= 3\n x2 <= 3\n x3 <= 3\n x4 <= 3\n x5 <= 3\n y >= 0\ngeneral\n x0 x1 x2 x3 x4 x5\nend\n"
}

// randomCities has a matrix whose triangles are cheap, which makes for fractional LPs. Few are directed.
func randomCities(random *rand.Rand) string {
	n, kind := 3*(4+random.IntN(6)), []string{"TSP", "TSP", "ATSP"}[random.IntN(3)]
	weights := make([]int, n*n)
	for k := range weights {
		u, v := k/n, k%n
		weights[k] = 20 + random.IntN(80)
		if u/3 == v/3 {
			weights[k] = 10 + random.IntN(10)
		}
		if v < u && kind == "TSP" {
			weights[k] = weights[v*n+u]
		}
	}
	return fmt.Sprintf("TYPE: %s\nDIMENSION: %d\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"+
		"EDGE_WEIGHT_SECTION\n%s\nEOF\n", kind, n, strings.Trim(fmt.Sprint(weights), "[]"))
}

// mutated returns a proof with a line dropped, repeated or moved, or with a word changed, dropped or added.
func mutated(random *rand.Rand, proof string) string {
	lines := strings.Split(strings.TrimSpace(proof), "\n")
	k := 2 + random.IntN(len(lines)-2)
	for tries := 0; tries < 5 && strings.HasPrefix(lines[k], "edge"); tries++ { // they would be most
		k = 2 + random.IntN(len(lines)-2)
	}
	words := strings.Fields(lines[k])
	w := random.IntN(len(words))
	switch random.IntN(8) {
	case 0:
		return strings.Join(slices.Delete(lines, k, k+1), "\n")
	case 1:
		return strings.Join(slices.Insert(lines, 2+random.IntN(len(lines)-2), lines[k]), "\n")
	case 2:
		words = slices.Delete(words, w, min(w+1+random.IntN(2), len(words)))
	case 3:
		words = slices.Insert(words, w+1, strconv.Itoa(random.IntN(30)))
	default:
		digits := strings.TrimLeft(words[w], "rcb")
		if x, isNumber := new(big.Rat).SetString(digits); isNumber {
			change := []*big.Rat{big.NewRat(1, 1), big.NewRat(-1, 1), x, new(big.Rat).Neg(x)}[random.IntN(4)]
			words[w] = strings.TrimSuffix(words[w], digits) + x.Add(x, change).RatString()
		}
	}
	lines[k] = strings.Join(words, " ")
	return strings.Join(lines, "\n")
}

var (
	claimLine  = regexp.MustCompile(`(?m)^claim .*$`)
	digestWord = regexp.MustCompile(`sha256:\w+`)
)

// requireNoFalseClaim tries a forgery with its own claim, and with the weakest, which makes the checker say all
// that it takes the forgery to show.
func requireNoFalseClaim(t *testing.T, forgery, instance string, optimum *big.Rat) (rejected bool) {
	t.Helper()
	better := -1
	if strings.HasPrefix(instance, "max") {
		better = 1
	}
	for _, proof := range []string{claimLine.ReplaceAllString(forgery, "claim limit"), forgery} {
		v, err := check(proof, instance)
		if rejected = err != nil; rejected {
			require.ErrorIs(t, err, certificate.ErrRejected)
			continue
		}
		require.Nil(t, v.Assumed)
		require.Contains(t, []oracle.Status{oracle.Optimal, oracle.Limit}, v.Status, proof)
		require.True(t, v.Value == nil || optimum.Cmp(v.Value) != better, "the bound %v, for %v\n%s", v.Value, optimum, proof)
		require.True(t, v.Objective == nil || v.Objective.Cmp(optimum) != better, proof)
		require.True(t, v.Status == oracle.Limit || v.Value.Cmp(optimum) == 0, proof)
	}
	return rejected
}

var solutionLine = regexp.MustCompile(`(?m)^(solution|tour).*\n`)

func TestNoMutationOfATreeProvesAFalseClaim(t *testing.T) {
	rejections := 0
	testkit.ForSeeds(t, testkit.Seeds(30), func(random *rand.Rand) {
		instance := []func(*rand.Rand) string{randomModel, randomCities}[random.IntN(2)](random)
		proof, optimum := search(instance)
		require.False(t, requireNoFalseClaim(t, proof, instance, optimum))
		for range 60 {
			forgery := mutated(random, proof)
			if random.IntN(2) == 0 { // so that the solution does not cap the bound
				forgery = solutionLine.ReplaceAllString(forgery, "")
			} else if requireNoFalseClaim(t, forgery, instance, optimum) {
				rejections++
			}
			requireNoFalseClaim(t, forgery, instance, optimum)
		}
		for _, change := range []int64{-1, 1} {
			claim := "claim optimal " + new(big.Rat).Add(optimum, big.NewRat(change, 1000)).RatString()
			require.True(t, requireNoFalseClaim(t, claimLine.ReplaceAllString(proof, claim), instance, optimum))
		}
		require.True(t, requireNoFalseClaim(t, claimLine.ReplaceAllString(proof, "claim infeasible"), instance, optimum))
	})
	require.Greater(t, rejections, 300)
}

// A proof is put to an instance with one number changed, under that instance's digest.
func TestAProofShowsNothingFalseOfAChangedInstance(t *testing.T) {
	rejections, number := 0, regexp.MustCompile(` \d\d\b`)
	testkit.ForSeeds(t, testkit.Seeds(30), func(random *rand.Rand) {
		instance := []func(*rand.Rand) string{randomModel, randomCities}[random.IntN(2)](random)
		instance = strings.Replace(instance, "TYPE: TSP", "TYPE: ATSP", random.IntN(2))
		proof, _ := search(instance)
		places := number.FindAllStringIndex(instance, -1)[1:]
		for range 5 {
			at := places[random.IntN(len(places))]
			changed := instance[:at[0]] + []string{" 1", " 199"}[random.IntN(2)] + instance[at[1]:]
			if strings.HasPrefix(instance, "TYPE: TSP") { // make a whole city cheap, both ways
				changed = strings.ReplaceAll(instance[:at[0]], " 99", " 1") + strings.ReplaceAll(instance[at[0]:], " 99", " 1")
			}
			honest, optimum := search(changed)
			if digestWord.FindString(honest) != digestWord.FindString(proof) {
				_, err := check(proof, changed)
				require.ErrorContains(t, err, "another instance")
			}
			forgery := digestWord.ReplaceAllString(proof, digestWord.FindString(honest))
			requireNoFalseClaim(t, solutionLine.ReplaceAllString(forgery, ""), changed, optimum)
			if requireNoFalseClaim(t, forgery, changed, optimum) {
				rejections++
			}
		}
	})
	require.Greater(t, rejections, 20)
}

const (
	// The optimum is 2, and that of the relaxation 3/2.
	smallModel = "min x + y\nst\n 2 x + 2 y + z >= 3\nbounds\n x <= 5\n y <= 5\n z <= 0\ngeneral\n x y\nend\n"
	// Two triangles, joined by three edges: the optimum is 8, and the subtour LP's 6.
	prism = "TYPE: TSP\nDIMENSION: 6\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n" +
		"2 2 0 9 9\n2 9 0 9\n9 9 0\n2 2\n2\nEOF\n"
	prismHead = "cities 0 1 2 3 4 5; edge 0 3; edge 1 4; edge 2 5; edge 0 1; edge 0 2; edge 1 2; edge 3 4; edge 3 5; edge 4 5; "
	blossom   = "comb 0 0 1 2 | 0 | 3 | 1 | 4 | 2 | 5; "
	// localBlossom has the blossom's coefficients as distances.
	localBlossom = "local 0 5 2 2 2 1 3 3 3 1 3 2 3 3 1 2 2 0 | 1 | 2 | 3 | 4; "
	byBlossom    = "root 1; node 1; bound 1 c0 1; close; "
)

// byHand returns a proof with those lines, which semicolons separate.
func byHand(instance, lines string) string {
	proof, _ := search(instance)
	return strings.Join(slices.Concat(strings.SplitN(proof, "\n", 3)[:2], strings.Split(lines, "; ")), "\n")
}

func TestEachRuleOfATreeRejectsWithItsPlaceAndReason(t *testing.T) {
	const sound = "root 1; node 1; bound 2 r0 1; close; solution 0 2; "
	for lines, want := range map[string]string{
		sound + "claim optimal 2":                                                  "",
		sound + "claim limit 2":                                                    "",
		sound + "claim limit 3":                                                    "what line 6 drops of node 1 has only the bound 2",
		sound + "claim optimal 1":                                                  "but the solution has 2",
		sound + "claim unbounded":                                                  "no solution with an improving direction",
		sound + "claim optimal 2; close":                                           "goes on after its claim",
		sound + "direction 0 1; claim unbounded":                                   "violates a bound of variable 0",
		sound + "solution 0 3":                                                     "second solution",
		"root 1; node 1; bound 2 r0 1; close":                                      "cut off",
		"solution 0 2; claim optimal 2":                                            "there is no tree",
		"solution 0 3/2":                                                           "a fraction for an integer",
		"solution 0 1":                                                             "violates row 0",
		"root 1; node 1; bound 1 r0 -1":                                            "line 5, at node 1: the multiplier of r0 has the wrong sign",
		"root 1; node 1; bound -1 r0 1":                                            "unit must be positive",
		"root 1; node 1; ray 1 r0 1; close; claim infeasible":                      "node 1 has no bound",
		"root 1; node 1; split 2 3 0 2 0 1":                                        "at node 1: the split leaves out",
		"root 1; node 1; split 2 3 0 1 2 1":                                        "the split leaves out",
		"root 1; node 1; split 2 3 0 2 0 2 1 4; node 2; close; claim limit":        "node 3 is neither split nor closed",
		"root 1; node 1; split 2 3 0 1 0 1; node 2; bound 1 b3 1":                  "at node 2: b3 is no branch that leads",
		"root 1; node 1; split 2 3 0 1 0 1; node 1":                                "node 1 is not open",
		"root 1; node 1; bound 1; upper 0 0 1 0; ray 1 r0 1; close; claim limit 2": "line 6 drops of node 1 has only the bound 1",
		"root 1; node 1; upper 0 0":                                                "no bound or ray of this node",
		"root 1; node 0; close":                                                    "node 0 can be neither",
		"root 1; node 0; bound 1; eliminate 1":                                     "only node 0 can eliminate",
		"round 0 1 r0 1":                                                           "continuous variable",
		"assume cut 0 9 0 1; " + sound + "claim optimal 2":                         "the solution violates cut 0",
		"root 1; assume pricer integer":                                            "before all else",
		"assume column 1 inf":                                                      "no pricer",
		"root 1 2":                                                                 "one word too many",
		"edge 0 1":                                                                 "begins no line",
	} {
		_, err := check(byHand(smallModel, lines), smallModel)
		requireReason(t, want, err, lines)
	}
}

func requireReason(t *testing.T, want string, err error, about string) {
	t.Helper()
	if want == "" {
		require.NoError(t, err, about)
		return
	}
	require.ErrorIs(t, err, certificate.ErrRejected, about)
	require.ErrorContains(t, err, want, about)
}

func TestEachRuleOfATourRejectsWithItsReason(t *testing.T) {
	const optimum = "tour 0 3 4 5 2 1; claim optimal 8"
	const duals = "root 1; node 1; held 0 1 2; bound 1 r0 -1 r1 -1 r2 -1 r3 -1 r4 -1 r5 -1 c0 2; close; "
	for lines, want := range map[string]string{
		blossom + duals + optimum:                              "",
		"star 0 1 0 1 2 | 0 3 | 1 4 | 2 5; " + duals + optimum: "",
		localBlossom + duals + optimum:                         "",
		"local 0 2 1 1 3 0 | 1":                                "nearer by way of 0",
		"local 0 2 1 1 1 0 | 0 1":                              "into 3 parts",
		"local 0 2 1 1 1 0 |":                                  "into 3 parts",
		"local 0 2 1 1 1 0":                                    "into 3 parts",
		"local 0 0 0":                                          "into 1 parts",
		"local 0 1 1 0 1 2 3 4 5":                              "into 2 parts",
		"local 0 17":                                           "no number of parts",
		"local 0 1 -1 0":                                       "no distance",
		"local 0 1 67108864 0":                                 "no distance",
		"subtour 0 0 1 2; " + duals + optimum:                  "has only the bound",
		blossom + "forget; " + duals + optimum:                 "c0 is no city or cut",
		blossom + byBlossom + "tour 0 3 4 5 2":                 "city 1 is left out",
		"subtour 0 0 1 2 3 4 5":                                "neither empty nor all",
		"subtour 0 1 1":                                        "out of order",
		"comb 0 0 1 2 | 0 | 3 | 1 | 4":                         "odd number of dominoes",
		"comb 0 0 | 0 1 | 1 2":                                 "domino 0 does not divide",
		"comb 0 0 | 0 1 2 | 3 4 5":                             "domino 0 does not divide",
		"comb 0 0 | | 1":                                       "domino 0 does not divide",
		"star 0 1 0 1 2 | 0 3 | 1 4":                           "odd number of teeth",
		"star 0 1 0 1 2 | 0 3 | 1 3 | 2 5":                     "in two teeth",
		"star 0 1 0 1 2 | 0 3 | 4 | 2 5":                       "tooth 1",
		"star 0 1 0 1 2 | 0 1 2 3 4 5":                         "tooth 0",
		"star 0 2 0 1 | 1 2 | 1 3":                             "not within",
		"edge 3 0":                                             "declared already",
		"assume whole":                                         "begins no line",
		"root 1; node 1; split 2 3 2 4 0 1 1 1 2 1":            "leaves out", // other edges may cross
		"root 1; node 0; bound 1; eliminate 10":                "too cheap",
		"root 1; node 0; bound 1; eliminate inf":               "too cheap",
		"root 1; node 0; bound 1; eliminate 9; edge 0 4":       "eliminated",
		"root 1; node 0; bound 1; eliminate 9; node 1; split 2 3 2 4 0 1 1 1 2 1; claim limit": "node 2 is neither",
		"root 1; node 0; bound 1; eliminate 9; node 1; split 2 3 2 4 0 1 1 1":                  "leaves out",
		"root 1; node 0; bound 1; eliminate 9; node 1; split 2 3 2 6 0 1 1 1 2 1":              "leaves out",
	} {
		_, err := check(byHand(prism, prismHead+lines), prism)
		requireReason(t, want, err, lines)
	}
}

// Each cut that the checker admits is put to all tours of seven cities, by an instance in which just one is free.
func TestAWitnessThatIsAdmittedHoldsForEveryTour(t *testing.T) {
	const n = 7
	instance := "TYPE: TSP\nDIMENSION: 7\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n" +
		"0 99 99 99 99 0  0 99 99 99 99  0 99 99 99  0 99 99  0 99  0\nEOF\n"
	head, admitted := byHand(instance, "cities 0 1 2 3 4 5 6"), map[string]int{}
	for city := range n {
		head += fmt.Sprintf("\nedge %d %d", city, (city+1)%n)
	}
	testkit.ForSeeds(t, 5000, func(random *rand.Rand) {
		kind, sets := randomWitness(random, n)
		// With the tour's edges at 1, the bound is the right-hand side less the tour's sum.
		proof := fmt.Sprintf("%s\n%s %s\nroot 1\nnode 1\nheld 0 1 2 3 4 5 6\nbound 1 c0 1\nclose\nclaim limit", head, kind, sets)
		if v, err := check(proof, instance); err == nil {
			require.LessOrEqual(t, v.Value.Sign(), 0, proof)
			if v.Value.Sign() == 0 {
				admitted[kind]++
			}
		}
	})
	require.Len(t, admitted, 5, "kinds that are tight")
}

// randomLocalCut has distances that often meet the triangle inequality.
func randomLocalCut(random *rand.Rand, n int) (kind, text string) {
	parts := make([]string, 1+random.IntN(5))
	text = fmt.Sprint(len(parts))
	for range len(parts) * (len(parts) + 1) / 2 {
		text += fmt.Sprint(" ", 2+random.IntN(4))
	}
	for city := range n {
		if part := random.IntN(len(parts) + 1); part < len(parts) {
			parts[part] += fmt.Sprint(" ", city)
		}
	}
	return "local 0", text + strings.Join(parts, " |")
}

func randomWitness(random *rand.Rand, n int) (kind, text string) {
	if random.IntN(4) == 0 {
		return randomLocalCut(random, n)
	}
	var sets [][]int
	some := func(keep func(city int) bool) {
		sets = append(sets, slices.DeleteFunc(slices.Sorted(slices.Values(random.Perm(n))), func(v int) bool { return !keep(v) }))
	}
	draw := func(choices int) []int {
		drawn := make([]int, n)
		for v := range drawn {
			drawn[v] = random.IntN(choices)
		}
		return drawn
	}
	if handles := random.IntN(4); handles > 0 {
		kind = fmt.Sprintf("star 0 %d", handles)
		teeth := 1 + random.IntN(3)
		level, tooth := draw(handles+1), draw(teeth+random.IntN(2))
		for v := range n * random.IntN(2) { // teeth along the tour are tight
			tooth[v] = v * teeth / n
		}
		for k := range handles {
			some(func(v int) bool { return level[v] > k })
		}
		for k := range teeth {
			some(func(v int) bool { return tooth[v] == k })
		}
	} else {
		kind = "comb 0"
		some(func(int) bool { return random.IntN(2) == 0 })
		for range 1 + random.IntN(3) {
			part := draw(3 + random.IntN(3))
			if first := random.IntN(n); random.IntN(4) > 0 { // likewise
				part = slices.Repeat([]int{2}, n)
				part[first], part[(first+1)%n] = 0, 1
			}
			some(func(v int) bool { return part[v] == 0 })
			some(func(v int) bool { return part[v] == 1 })
		}
	}
	return kind, strings.NewReplacer("] [", " | ", "[", "", "]", "").Replace(fmt.Sprint(sets))
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(io.WriteString(w, text))
	must(0, w.Close())
	return packed.String()
}

func TestAProofIsReadAsItIsStoredButNeverInPart(t *testing.T) {
	proof, _ := search(prism)
	for _, stored := range []string{gzipped(proof), "\ufeff" + strings.ReplaceAll(proof, "\n", " \r\n\r\n")} {
		_, err := check(stored, prism)
		require.NoError(t, err)
	}
	packed := gzipped(proof)
	for stored, want := range map[string]string{
		packed[:len(packed)-3]:                              "cut off",
		gzipped(proof[:100] + strings.Repeat("\n", 40<<20)): "",
		strings.Replace(proof, " 2\n", " 3\n", 1):           `version "3"`,
		"VER 1.0\n": "viprchk",
	} {
		_, err := check(stored, prism)
		require.ErrorIs(t, err, certificate.ErrRejected)
		require.ErrorContains(t, err, want)
	}
	_, err := certificate.Read(strings.NewReader(proof))
	require.ErrorContains(t, err, "certificate.Check")
	for looks := range 40 {
		files := []io.Reader{strings.NewReader(prism)}
		v, err := certificate.Check(testkit.StopAfter(t.Context(), looks), strings.NewReader(proof), files, certificate.Settings{})
		require.True(t, errors.Is(err, context.Canceled) || err == nil && v.Status == oracle.Optimal, err)
	}
}

func FuzzCheck(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 1))
	instances := []string{smallModel, prism, randomModel(random)}
	for k, instance := range instances {
		proof, _ := search(instance)
		f.Add(uint8(k), proof)
	}
	f.Add(uint8(0), byHand(smallModel, `assume pricer integer; assume column 1 inf r0 1 o4 1 "a"; assume cut 0 1 0 1; extend 0 4 3 1; `+
		`root 1; node 1; held 3; assume gain 1; bound 1 c0 1; original 2 3 o4 0; node 2; bound 1 b2 -1; assume pair 4 5 0 0; claim limit`))
	f.Add(uint8(1), byHand(prism, prismHead+blossom+"star 1 1 0 1 2 | 0 3 | 1 4 | 2 5; "+byBlossom+"claim limit"))
	optima := make([]*big.Rat, len(instances))
	for k, instance := range instances {
		_, optima[k] = search(instance)
	}
	f.Fuzz(func(t *testing.T, choice uint8, proof string) {
		k := int(choice) % len(instances)
		v, err := check(proof, instances[k])
		if err != nil {
			require.True(t, errors.Is(err, certificate.ErrRejected) || errors.Is(err, oracle.ErrInput), err)
		} else if v.Assumed == nil {
			requireNoFalseClaim(t, proof, instances[k], optima[k])
		}
	})
}
