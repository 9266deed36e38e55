package lp

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/lpfile"
	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/oracle"
)

const (
	// objectiveName is what written files call the objective.
	objectiveName = "obj"
	// longestName leaves room for a suffix within the 100 characters that Clp takes.
	longestName = 88
)

// portable returns the model in a form that all readers take alike. Its constant is the cost of
// a variable that is fixed at 1, no row repeats a variable, and its names are legal.
func (m *Model) portable(legalize func(string) string) (*Model, error) {
	if err := m.validate(); err != nil {
		return nil, err
	}
	p := *m
	p.Variables = slices.Clone(m.Variables)
	p.Constraints = slices.Clone(m.Constraints)
	if m.Constant != 0 || len(m.Variables) == 0 {
		p.AddVariable("constant", m.Constant, 1, 1)
	}
	variables := fileNames(len(p.Variables), func(j int) string { return p.Variables[j].Name }, "x", "", legalize)
	for j, name := range variables {
		p.Variables[j].Name = name
	}
	var packer sparse.Packer
	rows := fileNames(
		len(p.Constraints),
		func(i int) string { return p.Constraints[i].Name },
		"c",
		objectiveName,
		legalize,
	)
	for i, c := range m.Constraints {
		row := oracle.Row{Lower: c.Lower, Upper: c.Upper}
		for _, e := range packer.Pack(c.Index, c.Coef, len(variables), nil) {
			row.Index = append(row.Index, int(e.Index))
			row.Coef = append(row.Coef, e.Value)
		}
		p.Constraints[i] = Constraint{rows[i], row}
	}
	return &p, nil
}

func (m *Model) validate() error {
	for _, j := range m.Integers {
		if j < 0 || j >= len(m.Variables) {
			return fmt.Errorf("%w: the integer variable %d is outside [0, %d)", oracle.ErrInput, j, len(m.Variables))
		}
	}
	return m.Problem().Validate()
}

func truncated(name string) string {
	return strings.ToValidUTF8(name[:min(len(name), longestName)], "")
}

// Caveats tells what the model's file would change, and which programs would misread it. The
// format is "lp" or "mps".
func (m *Model) Caveats(format string) []string {
	var caveats []string
	legalize := lpName
	if format != "lp" {
		legalize = mpsName
		if m.Maximize {
			caveats = append(caveats, lpfile.SenseCaveat)
		}
	} else if slices.ContainsFunc(m.Constraints, Constraint.free) {
		caveats = append(caveats, "the rows without bounds are left out, as GLPK cannot read one in the LP format")
	}
	if m.relaxed > 0 && len(m.Integers) == 0 {
		caveats = append(caveats, fmt.Sprintf("the new file lacks the %d integer variables, which become continuous; "+
			"--integer keeps them, as does ReadSettings.Integers", m.relaxed))
	}
	var renamed []string
	huge := false
	note := func(name string, lower, upper float64) {
		if name != "" && legalize(name) != name {
			renamed = append(renamed, name)
		}
		for _, bound := range []float64{lower, upper} {
			if math.Abs(bound) >= lpfile.Current.Infinite && !math.IsInf(bound, 0) {
				huge = true
			}
		}
	}
	for _, v := range m.Variables {
		note(v.Name, v.Lower, v.Upper)
	}
	for _, c := range m.Constraints {
		note(c.Name, c.Lower, c.Upper)
	}
	if len(renamed) > 0 {
		caveats = append(caveats, fmt.Sprintf("%d names are changed for other readers' sake, such as %s to %s",
			len(renamed), textfile.Quote(renamed[0]), textfile.Quote(legalize(renamed[0]))))
	}
	if huge {
		caveats = append(caveats, "HiGHS and sepopt read a bound of 1e20 or more as infinite")
	}
	return caveats
}

// fileNames returns names that a file can hold: each one itself where it is legal
// and new, else mended by legalize and numbered. They avoid the reserved name.
func fileNames(count int, name func(int) string, prefix, reserved string, legalize func(string) string) []string {
	names := make([]string, count)
	used := map[string]bool{"": true, reserved: true}
	for k := range names {
		if n := name(k); n != "" && n == legalize(n) && !used[n] {
			names[k], used[n] = n, true
		}
	}
	for k := range names {
		if names[k] != "" {
			continue
		}
		names[k] = legalize(cmp.Or(name(k), prefix+strconv.Itoa(k+1)))
		for used[names[k]] {
			names[k] += "_" + strconv.Itoa(k+1)
		}
		used[names[k]] = true
	}
	return names
}
