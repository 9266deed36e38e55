package lp

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/sepopt/sepopt/internal/formats/lpfile"
	"github.com/sepopt/sepopt/oracle"
)

// WriteMPS writes the model in free MPS format. A name that is missing, repeated or holds a
// space is mended. The objective's constant becomes the cost of a variable that is fixed at 1,
// as readers disagree on its sign otherwise. See [Model.Caveats].
func (m *Model) WriteMPS(w io.Writer) error { return m.writeMPS(w, false) }

// WriteFixedMPS writes the model in fixed MPS format. It fails if a name needs
// more than 8 characters or a number more than 12.
func (m *Model) WriteFixedMPS(w io.Writer) error { return m.writeMPS(w, true) }

func mpsName(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || !unicode.IsGraphic(r) || r == '\'' {
			return '_'
		}
		return r
	}, name)
	if strings.IndexAny(name, "*$") == 0 || name == "+" || name == "-" {
		name = "_" + name
	}
	return truncated(name)
}

func (m *Model) writeMPS(w io.Writer, fixed bool) error {
	p, err := m.portable(mpsName)
	if err != nil {
		return err
	}
	rows := make([]lpfile.Row, len(p.Constraints))
	columns := make([]lpfile.Column, len(p.Variables))
	for j, v := range p.Variables {
		columns[j] = lpfile.Column{Name: v.Name, Cost: v.Cost, Lower: v.Lower, Upper: v.Upper}
	}
	for _, j := range p.Integers {
		columns[j].Integer = true
	}
	for i, c := range p.Constraints {
		if c.Lower > c.Upper {
			return fmt.Errorf("%w: MPS cannot hold the crossed bounds of constraint %s", oracle.ErrInput, c.Name)
		}
		rows[i] = lpfile.Row{Name: c.Name, Lower: c.Lower, Upper: c.Upper}
		for k, j := range c.Index {
			columns[j].Entries = append(columns[j].Entries, lpfile.Entry{Row: c.Name, Value: c.Coef[k]})
		}
	}
	return lpfile.Stream{
		Name: mpsName(cmp.Or(m.Name, "model")), Objective: objectiveName, Maximize: m.Maximize,
		Rows: slices.Values(rows), Columns: slices.Values(columns), Numbers: m.numbers,
	}.WriteMPS(w, fixed)
}
