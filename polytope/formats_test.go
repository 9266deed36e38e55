package polytope_test

import (
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/polytope"
)

func writtenAs(t *testing.T, r *polytope.Representation, format string) string {
	t.Helper()
	return text(t, func(w *strings.Builder) error { return r.WriteAs(w, format) })
}

func TestEveryFormatReadsBack(t *testing.T) {
	testkit.ForSeeds(t, 300, func(random *rand.Rand) {
		r := randomRows(random, polytope.Kind(random.IntN(2)))
		if r.Dimension() == 0 {
			return
		}
		p := checked(polytope.Analyze(t.Context(), r, polytope.Settings{}))
		for _, format := range []string{"porta", "normaliz", "polymake"} {
			for _, given := range []*polytope.Representation{r, checked(p.Representation(t.Context(), 1-r.Kind()))} {
				back := checked(polytope.Analyze(t.Context(), parse(writtenAs(t, given, format)), polytope.Settings{}))
				require.Equal(t, summary(t, p), summary(t, back), format)
			}
		}
	})
}

// normalizCounts returns the vertices and rays that Normaliz finds. Those of a homogeneous cone are all rays.
func normalizCounts(t *testing.T, input string) (vertices, rays int) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "p")
	require.NoError(t, os.WriteFile(path+".in", []byte(input), 0o600))
	out, err := exec.CommandContext(t.Context(), "normaliz", "-s", "-x=1", path).CombinedOutput()
	require.NoError(t, err, "%s\n%s", input, out)
	report := checked(os.ReadFile(path + ".out"))
	count := func(pattern string) int {
		if match := regexp.MustCompile(`(\d+) ` + pattern).FindSubmatch(report); match != nil {
			return checked(strconv.Atoi(string(match[1])))
		}
		return 0
	}
	return count("vertices of polyhedron"), count("extreme rays")
}

func TestNormalizReadsWhatWeWrite(t *testing.T) {
	testkit.NeedTools(t, "normaliz")
	testkit.ForSeeds(t, 60, func(random *rand.Rand) {
		r := randomRows(random, polytope.Kind(random.IntN(2)))
		if c := checked(polytope.Analyze(t.Context(), r, polytope.Settings{})).Counts(); c.Dim > 0 {
			vertices, rays := normalizCounts(t, writtenAs(t, r, "normaliz"))
			require.Equal(t, [2]int{c.Vertices, c.Rays}, [2]int{vertices, rays})
		}
	})
}

func TestWeReadWhatNormalizReads(t *testing.T) {
	testkit.NeedTools(t, "normaliz")
	for _, input := range []string{
		"amb_space 2 /* a\ncomment */ inhom_inequalities 3 1 0 0  0 1 0  -1 -1 5",
		"amb_space auto inhom_inequalities [[1, 0, 0], [0, 1, -1]]",
		"amb_space auto vertices [[1, 0, 2]; [0, 1, 3]] cone [[1, 1]]",
		"amb_space 3 inhom_equations 1 1 1 1 -4",
		"amb_space 3 inhom_equations 1 1 1 1 -4 signs 1 0 -1",
		"amb_space 2 constraints 3 1 0 > 0  0 1 >= 1/2  1 1 < 2",
		"amb_space 2 constraints 3 symbolic x[1] + 2x[2] <= 4 - x[1]; x[1] > 0; -1/2 x[2] <= 3;",
		"amb_space 3 vertices transpose 3 0 1 0  0 0 1  0 0 0  1 1 1 cone 1 sparse 1..3:1;",
		"amb_space 3 strict_inequalities unit_matrix",
		"amb_space 3 nonnegative constraints 1 1 1 1 <= 2",
		"amb_space 2 strict_signs 1 -1",
	} {
		c := checked(polytope.Analyze(t.Context(), parse(input), polytope.Settings{})).Counts()
		vertices, rays := normalizCounts(t, input+"\n")
		require.Equal(t, [2]int{vertices, rays}, [2]int{c.Vertices, c.Rays}, input)
	}
}

func TestOtherToolsFilesAreRefusedWithTheirCause(t *testing.T) {
	for input, want := range map[string]string{
		"amb_space 2\nnumber_field min_poly (a^2 - 5)":                       "2: this is over an algebraic number field",
		"amb_space 2\ncongruences 1\n1 1 2":                                  `2: "congruences" is no input type`,
		"amb_space 2\ncone 1 1 1\ninequalities 1 1 0":                        "both generators and constraints",
		"amb_space 2\ncone 2\n1 1\n1":                                        "4: the file ends too soon",
		"DIM = 2\nCONV_SECTION\n1 2 3\nEND":                                  "3: want 2 numbers",
		"DIM = 2\nINEQUALITIES_SECTION\nx3 <= 1\nEND":                        "3: the variable's number",
		"DIM = 2\nCONV_SECTION\n1 2":                                         "without END",
		`{"_type": "polytope::Polytope<QuadraticExtension<Rational>>"}`:      "QuadraticExtension",
		`{"_type": "polytope::Polytope<Rational>", "POINTS": [[1], [1, 2]]}`: "does not fit",
	} {
		_, err := polytope.Read(strings.NewReader(input), polytope.ReadSettings{})
		require.ErrorContains(t, err, want)
	}
}
