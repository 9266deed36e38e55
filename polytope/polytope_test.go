package polytope_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/sepopt/sepopt/internal/generate"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/polytope"
)

// checked unwraps results that must have no error.
func checked[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parse(text string) *polytope.Representation {
	return checked(polytope.Read(strings.NewReader(text), polytope.ReadSettings{}))
}

func text(t *testing.T, write func(w *strings.Builder) error) string {
	t.Helper()
	var b strings.Builder
	require.NoError(t, write(&b))
	return b.String()
}

func written(t *testing.T, r *polytope.Representation) string {
	t.Helper()
	return text(t, func(w *strings.Builder) error { return r.Write(w) })
}

func edges(t *testing.T, g *polytope.Graph) string {
	t.Helper()
	return text(t, func(w *strings.Builder) error { return g.WriteEdges(w) })
}

func family(t *testing.T, name string, sizes ...int) *polytope.Representation {
	t.Helper()
	all := generate.Polytopes()
	data := all[slices.IndexFunc(all, func(p generate.Polytope) bool { return p.Name == name })].Make(sizes)
	return parse(text(t, func(w *strings.Builder) error { return data.Write(w) }))
}

// summary is a polyhedron's dimension, lineality, vertices, rays, facets, edges and diameter.
func summary(t *testing.T, p *polytope.Polyhedron) [7]int {
	t.Helper()
	c, g := p.Counts(), checked(p.Graph(t.Context()))
	diameter, _, err := g.Diameter(t.Context())
	require.NoError(t, err)
	return [7]int{c.Dim, c.Lineality, c.Vertices, c.Rays, c.Facets, g.Size(), diameter}
}

// randomRows are often degenerate, flat, unbounded, empty or with lines.
func randomRows(random *rand.Rand, kind polytope.Kind) *polytope.Representation {
	dim, huge := random.IntN(6), random.IntN(5) == 0
	rows := make([][]*big.Rat, random.IntN(14))
	linear := random.IntN(2) * random.IntN(min(len(rows), 2)+1)
	for i := range rows {
		rows[i] = []*big.Rat{big.NewRat(random.Int64N(4), 1)}
		if kind == polytope.V && i < linear {
			rows[i][0].SetInt64(0)
		} else if kind == polytope.H && random.IntN(10) == 0 {
			rows[i][0].SetInt64(-1)
		}
		for range dim {
			rows[i] = append(rows[i], big.NewRat(random.Int64N(3)-1, 1))
			if huge {
				rows[i][len(rows[i])-1].SetFrac64(random.Int64()-random.Int64(), random.Int64N(1000)+1)
			}
		}
	}
	return checked(polytope.New(kind, dim, rows[linear:], rows[:linear]))
}

func TestConversionsAgreeAndInvert(t *testing.T) {
	ctx, dims := t.Context(), map[int]bool{}
	testkit.ForSeeds(t, 2000, func(random *rand.Rand) {
		kind := polytope.Kind(random.IntN(2))
		r := randomRows(random, kind)
		p := checked(polytope.Analyze(ctx, r, polytope.Settings{Method: polytope.Pivoting, Threads: 3}))
		q := checked(polytope.Analyze(ctx, r, polytope.Settings{Method: polytope.DoubleDescription}))
		other := written(t, checked(p.Representation(ctx, 1-kind)))
		require.Equal(t, other, written(t, checked(q.Representation(ctx, 1-kind))))
		require.Equal(t, edges(t, checked(p.Graph(ctx))), edges(t, checked(q.Graph(ctx))))

		back := checked(polytope.Analyze(ctx, parse(other), polytope.Settings{}))
		require.Equal(t, summary(t, p), summary(t, back))
		if c := p.Counts(); c.Dim == r.Dimension() && c.Lineality == 0 { // else rows are only unique modulo others
			require.ElementsMatch(t, strings.Split(written(t, checked(p.Representation(ctx, kind))), "\n"),
				strings.Split(written(t, checked(back.Representation(ctx, kind))), "\n"))
		}
		dims[p.Counts().Dim] = true
	})
	require.Len(t, dims, 7)
}

// Degenerate rows, perturbed by about as little as floats can see, make for ratio tests that are all but ties.
func TestPivotsInFloatsDecideOnlyWhatIsCertain(t *testing.T) {
	testkit.ForSeeds(t, testkit.Seeds(150), func(random *rand.Rand) {
		dim, bits := 2+random.IntN(4), 20+random.UintN(45)
		rows := make([][]*big.Rat, 8+random.IntN(20))
		for i := range rows {
			for j := range dim + 1 {
				entry := big.NewInt(random.Int64N(3) - 1)
				if j == 0 {
					entry.SetInt64(1)
				}
				entry.Lsh(entry, bits).Add(entry, big.NewInt(random.Int64N(9)))
				rows[i] = append(rows[i], new(big.Rat).SetInt(entry))
			}
		}
		r := checked(polytope.New(polytope.H, dim, rows, nil))
		var graphs []string
		for _, method := range []polytope.Method{polytope.Pivoting, polytope.DoubleDescription} {
			graphs = append(
				graphs,
				edges(t, checked(polytope.NewGraph(t.Context(), r, polytope.Settings{Method: method}))),
			)
		}
		require.Equal(t, graphs[0], graphs[1])
	})
}

func TestBothAdjacencyTestsAgree(t *testing.T) {
	testkit.ForSeeds(t, 300, func(random *rand.Rand) {
		r := checked(
			polytope.FromPoints(
				generate.RandomPoints(1+random.IntN(6), 1+random.IntN(40), 1+random.IntN(3), random.Uint64()),
			),
		)
		byFacets := checked(polytope.NewGraph(t.Context(), r, polytope.Settings{Method: polytope.DoubleDescription}))
		byPairs := checked(polytope.NewGraph(t.Context(), r, polytope.Settings{Method: polytope.PairTests}))
		require.Equal(t, byFacets.Order(), byPairs.Order())
		require.Equal(t, edges(t, byFacets), edges(t, byPairs))
		require.Len(t, topo.ConnectedComponents(byPairs), 1)
		bounded := checked(polytope.Hirsch(t.Context(), r, polytope.Settings{Method: polytope.PairTests}))
		require.LessOrEqual(
			t,
			bounded.Facets,
			checked(polytope.Analyze(t.Context(), r, polytope.Settings{})).Counts().Facets,
		)
	})
}

func TestProjectionKeepsTheGraphAndNaddefsPathIsShort(t *testing.T) {
	testkit.ForSeeds(t, 100, func(random *rand.Rand) {
		g := checked(
			polytope.NewGraph(
				t.Context(),
				checked(polytope.FromPoints(generate.RandomPoints(8, 1+random.IntN(12), 1, random.Uint64()))),
				polytope.Settings{},
			),
		)
		projection, kept, err := g.Project(t.Context())
		require.NoError(t, err)
		p := checked(polytope.Analyze(t.Context(), projection, polytope.Settings{}))
		require.Len(t, kept, p.Counts().Dim)
		require.Equal(t, edges(t, g), edges(t, checked(p.Graph(t.Context()))))
		path := checked(g.NaddefPath(t.Context(), 0, g.Order()-1))
		require.LessOrEqual(t, len(path)-1, len(kept))
		require.Equal(t, g.Order()-1, path[len(path)-1])
		for k := 1; k < len(path); k++ {
			require.True(t, g.HasEdgeBetween(int64(path[k-1]), int64(path[k])))
		}
	})
}

func TestFamiliesWithAndWithoutSymmetry(t *testing.T) {
	for _, c := range []struct {
		name  string
		sizes []int
		want  [7]int
	}{
		{"cube", []int{8}, [7]int{8, 0, 256, 0, 16, 1024, 8}}, {"simplex", []int{4}, [7]int{4, 0, 5, 0, 5, 10, 1}},
		{"cross", []int{7}, [7]int{7, 0, 14, 0, 128, 84, 2}}, {"klee-minty", []int{4}, [7]int{4, 0, 16, 0, 8, 32, 4}},
		{"cyclic", []int{8, 4}, [7]int{4, 0, 8, 0, 20, 28, 1}}, {"hypersimplex", []int{7, 3}, [7]int{6, 0, 35, 0, 14, 210, 3}},
		{"permutahedron", []int{6}, [7]int{5, 0, 720, 0, 62, 1800, 15}}, {"birkhoff", []int{4}, [7]int{9, 0, 24, 0, 16, 240, 2}},
		{"matchings", []int{3}, [7]int{9, 0, 15, 0, 25, 105, 1}}, {"trees", []int{5}, [7]int{9, 0, 125, 0, 35, 930, 4}},
		{"stable", []int{5}, [7]int{5, 0, 11, 0, 11, 35, 2}}, {"cuts", []int{5}, [7]int{10, 0, 16, 0, 56, 120, 1}},
		{"tours", []int{6}, [7]int{9, 0, 60, 0, 100, 1230, 2}}, {"subtour", []int{6}, [7]int{9, 0, 120, 0, 40, 1770, 3}},
		{"subtour", []int{7}, [7]int{14, 0, 4140, 0, 77, 88200, 3}},
	} {
		r := family(t, c.name, c.sizes...)
		with := checked(polytope.Analyze(t.Context(), r, polytope.Settings{}))
		without := checked(polytope.Analyze(t.Context(), r, polytope.Settings{NoSymmetry: true}))
		require.Equal(t, c.want, summary(t, with), c.name)
		require.Equal(
			t,
			edges(t, checked(with.Graph(t.Context()))),
			edges(t, checked(without.Graph(t.Context()))),
			c.name,
		)
	}
	require.InDelta(
		t,
		720,
		checked(polytope.Analyze(t.Context(), family(t, "tours", 6), polytope.Settings{})).Counts().Symmetries,
		0,
	)
}

func TestConstructions(t *testing.T) {
	analyze := func(r *polytope.Representation, err error) *polytope.Polyhedron {
		return checked(polytope.Analyze(t.Context(), checked(r, err), polytope.Settings{}))
	}
	square := analyze(family(t, "cube", 2), nil)
	triangle := analyze(family(t, "simplex", 2), nil)
	require.Equal(
		t,
		[7]int{4, 0, 12, 0, 7, 24, 3},
		summary(t, analyze(polytope.Product(t.Context(), square, triangle))),
	)
	require.Equal(t, [7]int{3, 0, 6, 0, 5, 9, 2}, summary(t, analyze(polytope.Wedge(t.Context(), square, 0))))
	require.Equal(
		t,
		[7]int{3, 0, 6, 0, 8, 12, 2},
		summary(t, analyze(polytope.Polar(t.Context(), analyze(family(t, "cube", 3), nil)))),
	)
	hidden := oracle.FromRows(
		[]oracle.Row{oracle.AtMost([]int{0, 1}, []float64{1, 1}, 1.5), oracle.AtMost([]int{0}, []float64{3}, 1)},
	)
	collected := checked(
		polytope.Collect(
			t.Context(),
			oracle.Problem{Objective: make([]float64, 3), Oracle: hidden},
			polytope.Settings{},
		),
	)
	require.Equal(t, [7]int{3, 0, 4, 1, 5, 4, 2}, summary(t, collected))
}

func TestMonotoneDiameter(t *testing.T) {
	g := checked(polytope.NewGraph(t.Context(), parse("0 0\n2 -1\n4 -1\n6 0\n7 2\n8 9"), polytope.Settings{}))
	diameter, path, err := g.MonotoneDiameter(t.Context(), []*big.Rat{big.NewRat(1, 1), new(big.Rat)})
	require.NoError(t, err)
	require.Equal(t, 4, diameter)
	require.Equal(t, []int{1, 2, 3, 4, 5}, path)
}

func TestASizeLimitTellsWhatIsKnown(t *testing.T) {
	for _, method := range []polytope.Method{polytope.Pivoting, polytope.DoubleDescription} {
		_, err := polytope.Analyze(t.Context(), family(t, "cube", 40), polytope.Settings{MaxSize: 500, Method: method})
		require.ErrorIs(t, err, polytope.ErrLimit)
		require.Regexp(t, "at least 5|candidates", err.Error())
	}
}

func TestFiles(t *testing.T) {
	want := written(t, parse("0 1\n1 0\n1 1"))
	for _, variant := range []string{
		"01\n10\n11", "# points\n(0, 1)\n(1.0, 0)\n(2/2, 1e0)",
		"V-representation\nbegin\n***** 3 rational\n1 0 1\n*lrs: restart\nV-representation\nbegin\n***** 3 rational\n1 0 1\n1 1\n0\n2 2 2\nend\nincidence",
	} {
		require.Equal(t, want, written(t, parse(variant)))
	}
	for file, cause := range map[string]string{
		"begin\n2 2 integer\n1 1\nend":                ":4: the matrix has 1 rows",
		"begin\n2 2 integer\n1 1 1\n1\nend":           ":3: row 1 does not end",
		"begin\n1 2 rational\n1 1/0\nend":             `:3: "1/0" has the denominator 0`,
		"begin\n1 2 integer\n1 1":                     `:3: the matrix has no "end"`,
		"linearity 1 2\nbegin\n1 2 integer\n1 1\nend": ":1: linearity names row 2",
		"1 2\n3":       ":2: want a point with 2",
		"1,5 2\n3 4,5": ":1: a comma between digits",
	} {
		_, err := polytope.Read(strings.NewReader(file), polytope.ReadSettings{})
		require.ErrorIs(t, err, oracle.ErrInput)
		require.ErrorContains(t, err, cause)
	}
}

func TestPublicCounterexamples(t *testing.T) {
	read := func(name string) *polytope.Representation {
		return checked(polytope.Read(testkit.OpenCorpus(t, "polytope", name), polytope.ReadSettings{}))
	}
	for name, holds := range map[string]bool{"kleewalkup.ine": true, "kleewalkup-unbounded.ine": false, "tsp8.ext": true, "poly20dim21.ine": false} {
		require.Equal(t, holds, checked(polytope.Hirsch(t.Context(), read(name), polytope.Settings{})).Holds, name)
	}
	for _, size := range []string{"25", "28", "48"} {
		require.Equal(
			t,
			6,
			checked(
				checked(
					polytope.Analyze(t.Context(), read("spindle"+size+".ine"), polytope.Settings{}),
				).SpindleLength(t.Context()),
			),
		)
		require.Equal(
			t,
			6,
			checked(
				checked(
					polytope.Analyze(t.Context(), read("prismatoid"+size+".ext"), polytope.Settings{}),
				).PrismatoidWidth(t.Context()),
			),
		)
	}
}

func TestListsOfPoints(t *testing.T) {
	for _, file := range []string{"0 0\n1 0\n0 1", "00\n10\n01", "[[0,0],[1,0],[0,1]]", "[\n [0, 0],\n [1, 0],\n [0, 1]\n]", "(0,0) (1,0)\n(0,1)"} {
		r, err := polytope.Read(strings.NewReader(file), polytope.ReadSettings{})
		require.NoError(t, err, file)
		require.Equal(t, "[[1/1 0/1 0/1] [1/1 1/1 0/1] [1/1 0/1 1/1]]", fmt.Sprint(r.Rows()), file)
	}
}

func FuzzRead(f *testing.F) {
	f.Add("[[0, 1/2], [1, 0]]\n(3,4)\n")
	f.Add("H-representation\nlinearity 1 1\nnonnegative\nbegin\n2 3 rational\n1 -1 1/2\n0 1.5 0\nend\n")
	f.Add("V-representation\nbegin\n***** 2 real\n1 1e3\n0 1\nend\n")
	f.Add("010\n111\n")
	f.Add("DIM = 2\nVALID\n0 0\nINEQUALITIES_SECTION\n(1) -x1+1/2x2 <= 3\nEND\n")
	f.Add("DIM = 1\nCONV_SECTION\n1/2\nCONE_SECTION\n1\nEND\n")
	f.Add("amb_space 2 cone transpose 1 sparse 1:2; ; grading unit_vector 1 Volume")
	f.Add("amb_space auto polytope [[1,2],[3,4]]")
	f.Add("amb_space 2 hom_constraints 1 1 <= 2 constraints 1 symbolic x[1] < 2; signs 1 0 total_degree")
	f.Add(`{"_type":"Cone<Rational>","RAYS":[{"0":"1"},[1,2],{"cols":2}],"LINEALITY_SPACE":[]}`)
	f.Add("V = [0 0; 1 0]")
	f.Add("id,x\n1,2\n")
	f.Add("V-representation\nlinearity 1 1\nbegin 2 2 integer 1 0 1 1 end\nproject 1 1")
	f.Fuzz(func(t *testing.T, file string) {
		r, err := polytope.Read(strings.NewReader(file), polytope.ReadSettings{})
		if err != nil {
			require.ErrorIs(t, err, oracle.ErrInput)
		} else if len(file) < 200 && r.Dimension() < 20 {
			_, err = polytope.Hirsch(t.Context(), r, polytope.Settings{})
			require.NoError(t, err)
		}
	})
}
