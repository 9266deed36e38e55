package lp

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/lpfile"
	"github.com/sepopt/sepopt/oracle"
)

var (
	brackets     = strings.NewReplacer("[", "(", "]", ")")
	illegalInLP  = regexp.MustCompile(`[^A-Za-z0-9!"#$%&(),.;?@_'{}~]`)
	reservedInLP = regexp.MustCompile(
		`(?i)^([0-9.(;]|e[0-9e]|(e|max\w*|min\w*|s\.?t\.?|subject|such|lazy|user|bounds?|gen\w*|` +
			`int|integers?|pwl\w*|g\.c\.|nan\w*|inf\w*|bin\w*|semis?|sos|end|free)$)`,
	)
)

func lpName(name string) string {
	name = illegalInLP.ReplaceAllString(brackets.Replace(name), "_")
	if reservedInLP.MatchString(name) {
		name = "_" + name
	}
	return truncated(name)
}

// WriteLP writes the model in the CPLEX LP format, in a form that other solvers read alike. A name
// that is missing, repeated or illegal there is mended. A ranged row becomes two, and the
// objective's constant the cost of a variable that is fixed at 1. See [Model.Caveats].
func (m *Model) WriteLP(w io.Writer) error {
	if err := m.validate(); err != nil {
		return err
	}
	p, err := m.withoutRanges().portable(lpName)
	if err != nil {
		return err
	}
	out := lpWriter{bufio.NewWriter(w), p}
	if p.Maximize {
		fmt.Fprint(out, "Maximize")
	} else {
		fmt.Fprint(out, "Minimize")
	}
	fmt.Fprintf(out, "\n %s:", objectiveName)
	for j, v := range p.Variables {
		out.term(j, v.Cost, j) // even at no cost, which keeps their order
	}
	fmt.Fprint(out, "\nSubject To\n")
	for _, c := range p.Constraints {
		out.constraint(c)
	}
	fmt.Fprintln(out, "Bounds")
	for _, v := range p.Variables {
		out.bounds(v)
	}
	if len(p.Integers) > 0 {
		fmt.Fprintln(out, "Generals")
	}
	for _, j := range p.Integers {
		fmt.Fprintf(out, " %s\n", p.Variables[j].Name)
	}
	fmt.Fprintln(out, "End")
	return out.Flush()
}

// withoutRanges moves the upper side of each ranged row to a further row, and drops the free
// rows. As GLPK wants one, it gives a model without rows the row 0 ≥ 0.
func (m *Model) withoutRanges() *Model {
	split := *m
	split.Constraints = slices.DeleteFunc(slices.Clone(m.Constraints), Constraint.free)
	for i, c := range split.Constraints {
		if c.Lower != c.Upper && !math.IsInf(c.Lower, 0) && !math.IsInf(c.Upper, 0) {
			split.Constraints[i].Upper = math.Inf(1)
			split.AddConstraint(cmp.Or(c.Name, "c"+strconv.Itoa(i+1))+"_upper", oracle.AtMost(c.Index, c.Coef, c.Upper))
		}
	}
	if len(split.Constraints) == 0 {
		split.AddConstraint("", oracle.AtLeast(nil, nil, 0))
	}
	return &split
}

func (c Constraint) free() bool { return math.IsInf(c.Lower, 0) && math.IsInf(c.Upper, 0) }

type lpWriter struct {
	*bufio.Writer
	model *Model
}

func (w lpWriter) text(x float64) string { return lpfile.Text(x, w.model.numbers) }

func (w lpWriter) term(place int, coef float64, variable int) {
	const termsPerLine = 5
	if place > 0 && place%termsPerLine == 0 {
		fmt.Fprint(w, "\n  ")
	}
	sign := "+"
	if coef < 0 {
		sign = "-"
	}
	fmt.Fprintf(w, " %s %s %s", sign, w.text(math.Abs(coef)), w.model.Variables[variable].Name)
}

func (w lpWriter) constraint(c Constraint) {
	fmt.Fprintf(w, " %s:", c.Name)
	for k, j := range c.Index {
		w.term(k, c.Coef[k], j)
	}
	if len(c.Index) == 0 {
		w.term(0, 0, 0)
	}
	switch {
	case c.Lower == c.Upper:
		fmt.Fprintln(w, " =", w.text(c.Lower))
	case !math.IsInf(c.Lower, 0):
		fmt.Fprintln(w, " >=", w.text(c.Lower))
	default:
		fmt.Fprintln(w, " <=", w.text(c.Upper))
	}
}

func (w lpWriter) bounds(v Variable) {
	switch noLower, noUpper := math.IsInf(v.Lower, 0), math.IsInf(v.Upper, 0); {
	case noLower && noUpper:
		fmt.Fprintf(w, " %s free\n", v.Name)
	case noLower:
		fmt.Fprintf(w, " -inf <= %s <= %s\n", v.Name, w.text(v.Upper))
	case v.Lower == v.Upper:
		fmt.Fprintf(w, " %s = %s\n", v.Name, w.text(v.Lower))
	case !noUpper:
		fmt.Fprintf(w, " %s <= %s <= %s\n", w.text(v.Lower), v.Name, w.text(v.Upper))
	case v.Lower != 0:
		fmt.Fprintf(w, " %s >= %s\n", v.Name, w.text(v.Lower))
	}
}
