package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// expect checks a run against words such as objective=5, status=unbounded, warns=REGEXP or refused=REGEXP.
func expect(t *testing.T, stdin string, args []string, want string) {
	t.Helper()
	r := sepopt(t, stdin, append(args, "--json")...)
	about := fmt.Sprint(args, "\n", stdin, "\n", r.stderr)
	if cause, refused := strings.CutPrefix(want, "refused="); refused {
		require.Equal(t, exitBadInput, r.status, about)
		require.Regexp(t, "(?i)"+cause, r.stderr, about)
		return
	}
	require.Equal(t, exitAnswered, r.status, about)
	report := decode[map[string]json.RawMessage](t, r.stdout)
	for word := range strings.FieldsSeq(want) {
		key, value, _ := strings.Cut(word, "=")
		number, notNumber := strconv.ParseFloat(value, 64)
		switch {
		case key == "warns":
			require.Regexp(t, "(?i)"+value, r.stderr, about)
		case key == "quiet":
			require.Empty(t, r.stderr, about)
		case notNumber == nil:
			require.InDelta(t, number, decode[float64](t, string(report[key])), 1e-6, about)
		default:
			require.Equal(t, value, strings.Trim(string(report[key]), `"`), about)
		}
	}
}

func expectCases(t *testing.T, folder string) {
	t.Helper()
	t.Chdir(folder)
	for _, line := range strings.Split(strings.TrimSpace(content(t, "cases.tsv")), "\n")[1:] {
		command, want, _ := strings.Cut(line, "\t")
		expect(t, "", strings.Fields(command), want)
	}
}

func TestFilesOfOtherTools(t *testing.T) { expectCases(t, "testdata/files") }

func TestIntegerAnswersAreExact(t *testing.T) {
	expectCases(t, "testdata/integer")
	require.Contains(t, answer(t, "", "tsp", "tour1e12.csv", "--integer"), "2000000000189")
	require.Contains(t, answer(t, "", "lp", "zero-as-1e-16.lp", "--integer", "--json"), `"objective":0,`)
	converted := sepopt(t, "", "lp", "convert-integers.lp", "--convert", filepath.Join(t.TempDir(), "new.lp"))
	require.Regexp(t, "new file lacks the 2 integer variables.*--integer", converted.stderr)
	expect(t, "max 1e15 x\nst\n x <= 10.5\ngeneral\n x\nend", []string{"lp", "-", "--integer"}, `warns=2\^53`)
}

func TestTheGrammarTellsKeywordsFromNames(t *testing.T) {
	for _, name := range strings.Fields("end End max min st bounds gen bin general sos semi free subject int " +
		"x[-1] x[08:00] x[a,b-c] x(a->b) x[New_York,_1] e1 x.y{1+2}") {
		for text, want := range map[string]string{
			"Minimize\n obj: X + y\nSubject To\n X - y >= -10\nBounds\n X free\n 2 <= y <= 3\nEnd": "objective=-6 quiet",
			"Maximize\n X\nSubject To\n X <= 4\nEnd":                                               "objective=4 quiet",
			"Maximize\n X - y\nSubject To\n X: 2\n X +\n y <= 8\nBounds\n X <= 3\nEnd":             "objective=3 quiet",
			"Maximize\n y +\n X\nSubject To\n c: y + X <= 8\nBounds\n y <= 2\nBinaries\n X\nEnd":   "objective=3",
			"Maximize\n y + X\nSubject To\n c: y + X <= 8\nBinaries\n X y\nEnd":                    "objective=2",
		} {
			expect(t, strings.ReplaceAll(text, "X", name), []string{"lp", "-"}, want)
		}
	}
}

func TestLPText(t *testing.T) {
	const mps = "NAME\nROWS\n N obj\n L r\nCOLUMNS\n"
	for text, want := range map[string]string{
		"max x-y\nst\nx+y<=3\nx-2y<=1\nend":                                               "objective=1.666666667 quiet",
		"max x\nst\n\\* two\n lines *\\\n x <= 3\nend":                                    "objective=3 quiet",
		"max x\nst\n\\*** one\n x <= 3\n\\*** two ***\\\n x <= 4\nend":                    "objective=3 quiet",
		"max x st a: x <= 3 b: x <= 2 bounds x <= 1 end":                                  "objective=1 quiet",
		"max x * 2\nst\n 1 <= x <= 3\nend":                                                "objective=6",
		"max x + 1\nst\n 3 >= x\n c: 0 <= 1\n - x >= -2\nend":                             "objective=3",
		"max x\nst\n x <= 3\nbounds\n X <= 1\nend":                                        "objective=3 warns=neither",
		"max New-York\nst\n New-York <= 3\nend":                                           "warns=hyphen",
		"max x\nst\n x/2 <= 3\n x <= 9\nend":                                              "warns=division",
		"max x\nst\n x <= 3 + 1\nend":                                                     "refused=right-hand",
		"max x\nst\n x <= y\nend":                                                         "refused=right-hand",
		"max x\nst\n x <= 2,5\nend":                                                       "refused=comma",
		"max x\nst\n 2 (x + y) <= 3\nend":                                                 "refused=parentheses",
		"max x\nst\n 1 <= x >= 3\nend":                                                    "refused=same way",
		"max x\nst\n x <= 1\nbounds\n x <= 1/2\nend":                                      "refused=division",
		"max x\nst\n x <= 1\nmin y\nend":                                                  "refused=several objectives",
		"var x >= 0;\nmaximize z: x;\n":                                                   "refused=MathProg",
		mps + " *x obj -1 r 1\nRHS\n r 4\nENDATA":                                         "objective=-4 quiet",
		mps + " x obj -1 r 1\nRHS\n r 1e20\nENDATA":                                       "status=unbounded",
		mps + " M 'MARKER' 'INTORG'\n x obj -1 r 1\nRHS\n r 4\nBOUNDS\n LO b x 2\nENDATA": "objective=-4",
	} {
		expect(t, text, []string{"lp", "-"}, want)
	}
}

func TestTablesOfCities(t *testing.T) {
	const header = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
	for _, c := range [][3]string{
		{"", ",X,Y,Z,W\nX,0,10,15,20\nY,10,0,35,25\nZ,15,35,0,30\nW,20,25,30,0", "objective=80 cities=4"},
		{"", ",0,1,2,3\n0,0,10,15,20\n1,10,0,35,25\n2,15,35,0,30\n3,20,25,30,0", "objective=80 cities=4"},
		{"", ",11,25,37,42\n11,0,10,15,20\n25,10,0,35,25\n37,15,35,0,30\n42,20,25,30,0", "objective=80 cities=4"},
		{"", "1,0,10,15,20\n2,10,0,35,25\n3,15,35,0,30\n4,20,25,30,0", "objective=80 cities=4"},
		{"", `"a" "b" "c" "d"` + "\na 0 10 15 20\nb 10 0 35 25\nc 15 35 0 30\nd 20 25 30 0", "objective=80 cities=4"},
		{"", "Distances in km\n4\n0 10 15 20\n10 0 35 25\n15 35 0 30\n20 25 30 0", "objective=80 cities=4"},
		{"", "0\n10,0\n15,35,0\n20,25,30,0", "objective=80 directed=false"},
		{"", ",10,15,20\n10,,35,25\n15,35,,30\n20,25,30,", "objective=80 cities=4"},
		{"", "0,0,0,0\n10,0,0,0\n15,35,0,0\n20,25,30,0", "objective=80 warns=diagonal"},
		{"", "0,1,9,9\n9,0,1,9\n9,9,0,1\n1,9,9,0", "objective=4 directed=true"},
		{"", "0,10,15,20\n10,0,35,25\n15,35,0,30", "refused=3 rows but 4"},
		{"", "u,v,km\na,b,1\nb,c,2\nc,a,3\nb,a,9", "objective=6 directed=true"},
		{"--format edges", "3 3\n0 1 1\n1 2 2\n2 0 3", "objective=6 directed=false"},
		{"", "name x y\na 0 0\nb 3 0\nc 0 4", "objective=12 quiet"},
		{"--format xy", "3\n0 0\n3 0\n0 4", "objective=12"},
		{"--format xy", "1 0 0\n2 3 0\n3 0 4", "objective=12"},
		{"--format xy", "0,0,a\n3,0,b\n0,4,c", "objective=12"},
		{"--format xy --column name=1", "10,0,0\n20,3,0\n35,0,4", "objective=12"},
		{"--format xyz", "0,0,0\n0,3,0\n0,0,4", "objective=12"},
		{"--format latlon", "PickupLng,PickupLat\n0,0\n90,0\n180,0", "objective=40030.228884"},
		{"--column x=e --column y=n", "e,n,people\n0,0,5\n3,0,5\n0,4,5", "objective=12"},
		{"--column size=e", "x,y\n0,0\n3,0\n0,4", "refused=role among"},
		{"", header + "1 0 0 Aa\n2 30 0 Bb Cc\n3 30 40 D\n4 0 40 E\nEOF", "objective=140 warns=ignored"},
		{"", header + "0 0 0\n1 30 0\n2 30 40\n3 0 40\nFIXED_EDGES_SECTION\n0 2\n-1", "objective=160"},
		{"", header + "0 0 0\n1 30 0\n2 30 40\n4 0 40", "refused=one too many"},
	} {
		expect(t, c[1], append([]string{"tsp", "-"}, strings.Fields(c[0])...), c[2])
	}
}

func TestTablesOfArcs(t *testing.T) {
	for _, c := range [][3]string{
		{"", "from_node_id,to_node_id,capacity_mw,UnitCost\nA,C,9,2", "objective=10 quiet"},
		{"", "from,to,capacity,cost_a,cost_b\nA,C,9,2,3", "objective=10 warns=cost_b"},
		{"--column cost=cost_b", "from,to,capacity,cost_a,cost_b\nA,C,9,2,3", "objective=15 quiet"},
		{"--column capacity=", "from,to,weight\nA,C,2", "objective=10"},
		{"", "from,to,capacity,cost,type\nA,C,9,2,road", "objective=10 quiet"},
		{"", "from,to,capacity,cost,direction\nC,A,9,2,both", "objective=10"},
		{"", "from,to,capacity,cost,direction\nC,A,9,2,backward", "refused=directed or undirected"},
		{"", "from,to,capacity,cost,min_tons\nA,C,9,2,7", "warns=min_tons"},
		{"", "c the roads, 2024\np\nfrom to capacity cost\nA C 9 2", "objective=10"},
		{"", "digraph G {\n A -> C\n}", "refused=DOT"},
	} {
		args := []string{"flow", "-", "testdata/files/d.csv", "--objective", "mincost"}
		expect(t, c[1], append(args, strings.Fields(c[0])...), c[2])
	}
	report := answer(t, "", "flow", "testdata/files/a-cost.csv", "testdata/files/d.csv")
	require.Contains(t, report, "cost = cost_eur; ignored: length")
}

func TestListsOfPoints(t *testing.T) {
	for _, text := range []string{
		"V = [0 0\n 1 0\n 0 1];", "{{0, 0}, {1, 0},\n {0, 1}}", "np.array([[0., 0.],\n [1., 0.],\n [0., 1.]])",
		"(0;0) (1;0) (0;1)", `[["0", "0"], ["1/2", "0"], ["0", "1"]]`, ",0,1\n0,0,0\n1,1,0\n2,0,1",
		"id,x (m),y (m)\n1,0,0\n2,1,0\n3,0,1",
	} {
		expect(t, text, []string{"polytope", "info", "-"}, "dim=2 vertices=3")
	}
	for text, cause := range map[string]string{"[0 1 0; 0 0 1]'": "outside", "[[0, 0], 1]": "outside", "[[0, 0], [1, 0]": "cut off", "x,y\n,0\n1,1": "header has 2"} {
		expect(t, text, []string{"polytope", "info", "-"}, "refused="+cause)
	}
}

func TestNodesAreDrawnWhereTheirFileSays(t *testing.T) {
	picture := filepath.Join(t.TempDir(), "map.svg")
	draw := func(nodes string) ran {
		return sepopt(
			t,
			nodes,
			"flow",
			"testdata/files/sparse_net.tntp",
			"testdata/files/sparse_trips.tntp",
			"--nodes",
			"-",
			"--plot",
			picture,
		)
	}
	require.Equal(t, exitAnswered, draw("Node\tX\tY\t;\n500\t0\t0\t;\n900\t10\t5\t;").status)
	first := content(t, picture)
	require.Equal(t, exitAnswered, draw("id,lat,lon\n900,5,10\n500,0,0").status)
	require.Equal(t, first, content(t, picture))
	require.Equal(t, exitAnswered, draw("id,lat,lon\n900,10,5\n500,0,0").status)
	require.NotEqual(t, first, content(t, picture))
	require.Contains(t, draw("id,x,y\n900,10,5").stderr, `"500" is missing`)
}

func TestNoOutputOverwritesAnInputOrAnother(t *testing.T) {
	capitals := content(t, example("capitals.csv"))
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("in.csv", []byte(capitals), 0o600))
	require.NoError(t, os.Link("in.csv", "hard.csv"))
	if os.Symlink("in.csv", "soft.svg") != nil || os.Symlink("new.json", "dangling") != nil {
		t.Skip("no symbolic links here")
	}
	for _, line := range []string{
		"tsp in.csv --solution ./in.csv", "tsp in.csv --certificate hard.csv", "tsp in.csv --plot soft.svg",
		"tsp - --tour in.csv --cpuprofile in.csv", "tsp in.csv --solution new.json --certificate dangling",
		"lp in.csv --convert in.csv", "flow - in.csv --write-mps in.csv", "polytope convert in.csv -o in.csv",
		"polytope sweep files in.csv --state in.csv",
	} {
		r := sepopt(t, "", strings.Fields(line)...)
		require.Equal(t, exitBadInput, r.status, line)
		require.Contains(t, r.stderr, "the same file", line)
	}
	require.Equal(t, capitals, content(t, "in.csv"))
}

func TestANameStaysText(t *testing.T) {
	t.Chdir("testdata/files")
	report := answer(t, "", "flow", "names-arcs.csv", "names-demands.csv")
	require.NotRegexp(t, `(?m)^status +infeasible`, report)
	require.NotContains(t, report+answer(t, "", "polytope", "convert", "escape-name.ine"), "\x1b")
}

func TestACertificateUnderTheOldConventionsVerifiesWithANote(t *testing.T) {
	r := sepopt(t, "", "verify", "testdata/v1/marked.json", "testdata/files/marker-bound.mps")
	require.Equal(t, exitAnswered, r.status)
	require.Regexp(t, "optimum +-5", r.stdout)
	require.Contains(t, r.stderr, "old conventions")
}
