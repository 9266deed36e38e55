package lp

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"regexp"
)

var (
	illegalInLP  = regexp.MustCompile(`[^A-Za-z0-9!"#$%&(),.;?@_'{}~]`)
	reservedInLP = regexp.MustCompile(`(?i)^([0-9.]|e[0-9e]|(e|max\w*|min\w*|s\.?t\.?|subject|such|lazy|user|bounds?|gen\w*|` +
		`integers?|bin\w*|semis?|sos|end|free|inf|infinity)$)`)
)

func lpName(name string) string {
	name = illegalInLP.ReplaceAllString(name, "_")
	if reservedInLP.MatchString(name) {
		return "_" + name
	}
	return name
}

func lpNumber(x float64) string {
	if math.IsInf(x, 0) {
		return fmt.Sprintf("%+vinity", x)
	}
	return text(x)
}

// WriteLP writes the model in the CPLEX LP format. A name that is missing, repeated
// or illegal there is mended. A ranged row is written as "lower <= terms <= upper".
func (m *Model) WriteLP(w io.Writer) error {
	if err := m.Problem().Validate(); err != nil {
		return err
	}
	const termsPerLine = 5
	out := bufio.NewWriter(w)
	variables, constraints := m.namesForFile(lpName)
	term := func(k int, coef float64, name string) {
		if k > 0 && k%termsPerLine == 0 {
			fmt.Fprint(out, "\n  ")
		}
		fmt.Fprintf(out, " %s %s %s", map[bool]string{false: "+", true: "-"}[coef < 0], text(math.Abs(coef)), name)
	}
	fmt.Fprintf(out, "%s\n %s:", map[bool]string{false: "Minimize", true: "Maximize"}[m.Maximize], objectiveName)
	for j, v := range m.Variables {
		term(j, v.Cost, variables[j]) // even at no cost, which keeps their order
	}
	if m.Constant != 0 {
		term(0, m.Constant, "")
	}
	fmt.Fprint(out, "\nSubject To\n")
	for i, c := range m.Constraints {
		fmt.Fprintf(out, " %s:", constraints[i])
		relation, side := ">=", c.Lower
		switch {
		case c.Lower == c.Upper:
			relation = "="
		case math.IsInf(c.Upper, 1):
		case !math.IsInf(c.Lower, -1):
			fmt.Fprintf(out, " %s <=", text(c.Lower))
			fallthrough
		default:
			relation, side = "<=", c.Upper
		}
		for k, j := range c.Index {
			term(k, c.Coef[k], variables[j])
		}
		if len(c.Index) == 0 {
			term(0, 0, append(variables, "zero")[0])
		}
		fmt.Fprintf(out, " %s %s\n", relation, lpNumber(side))
	}
	fmt.Fprintln(out, "Bounds")
	for j, v := range m.Variables {
		if v.Lower != 0 || !math.IsInf(v.Upper, 1) {
			fmt.Fprintf(out, " %s <= %s <= %s\n", lpNumber(v.Lower), variables[j], lpNumber(v.Upper))
		}
	}
	fmt.Fprintln(out, "End")
	return out.Flush()
}
