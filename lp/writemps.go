package lp

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"math/big"
	"strings"
	"unicode"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/oracle"
)

// WriteMPS writes the model in free MPS format. A name that is missing, repeated
// or holds a space is mended.
func (m *Model) WriteMPS(w io.Writer) error { return m.writeMPS(w, " %s %s %s %s\n") }

// WriteFixedMPS writes the model in fixed MPS format. It fails if a name needs
// more than 8 characters or a number more than 12.
func (m *Model) WriteFixedMPS(w io.Writer) error {
	return m.writeMPS(w, fixedLayout)
}

const fixedLayout = " %-2s %-8s  %-8s  %12s\n"

func mpsName(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || !unicode.IsGraphic(r) || r == '\'' {
			return '_'
		}
		return r
	}, name)
	if strings.HasPrefix(name, "*") || strings.HasPrefix(name, "$") {
		return "_" + name
	}
	return name
}

type mpsWriter struct {
	*bufio.Writer
	layout string
	err    error
}

func (w *mpsWriter) line(code, first, second, value string) {
	if w.layout == fixedLayout && (max(len(first), len(second)) > 8 || len(value) > 12) && w.err == nil {
		w.err = fmt.Errorf("%w: %q, %q and %q do not fit the fields of fixed MPS", oracle.ErrInput, first, second, value)
	}
	fmt.Fprintln(w, strings.TrimRight(fmt.Sprintf(w.layout, code, first, second, value), " \n"))
}

func (m *Model) writeMPS(out io.Writer, layout string) error {
	if err := m.Problem().Validate(); err != nil {
		return err
	}
	w := &mpsWriter{Writer: bufio.NewWriter(out), layout: layout}
	variables, constraints := m.namesForFile(mpsName)
	fmt.Fprintf(w, "NAME          %s\n", mpsName(cmp.Or(m.Name, "model")))
	if m.Maximize {
		fmt.Fprint(w, "OBJSENSE\n    MAX\n")
	}
	fmt.Fprintln(w, "ROWS")
	w.line("N", objectiveName, "", "")
	var rows, columns sparse.Matrix
	var packer sparse.Packer
	for i, c := range m.Constraints {
		if c.Lower > c.Upper {
			return fmt.Errorf("%w: MPS cannot hold the crossed bounds of constraint %s", oracle.ErrInput, constraints[i])
		}
		kind, _, _ := mpsRow(c.Row)
		w.line(kind, constraints[i], "", "")
		rows.Add(packer.Pack(c.Index, c.Coef, len(variables), nil))
	}
	sparse.Transpose(&columns, &rows, make([]int32, len(variables)), 0)

	fmt.Fprintln(w, "COLUMNS")
	for j, v := range m.Variables {
		if v.Cost != 0 || columns.Count(int32(j)) == 0 {
			w.line("", variables[j], objectiveName, text(v.Cost))
		}
		for _, e := range columns.At(int32(j)) {
			w.line("", variables[j], constraints[e.Index], text(e.Value))
		}
	}
	fmt.Fprintln(w, "RHS")
	if m.Constant != 0 {
		w.line("", "RHS", objectiveName, text(-m.Constant))
	}
	for i, c := range m.Constraints {
		if _, rhs, _ := mpsRow(c.Row); rhs != 0 {
			w.line("", "RHS", constraints[i], text(rhs))
		}
	}
	fmt.Fprintln(w, "RANGES")
	for i, c := range m.Constraints {
		if _, _, width := mpsRow(c.Row); width != "" {
			w.line("", "RNG", constraints[i], width)
		}
	}
	fmt.Fprintln(w, "BOUNDS")
	for j, v := range m.Variables {
		w.bounds(variables[j], v)
	}
	fmt.Fprintln(w, "ENDATA")
	return cmp.Or(w.err, w.Flush())
}

// mpsRow returns a row's type, right-hand side and range. The range is the exact
// difference of the decimals, so that the other bound reads back unchanged.
func mpsRow(r oracle.Row) (kind string, rhs float64, width string) {
	switch noLower, noUpper := math.IsInf(r.Lower, -1), math.IsInf(r.Upper, 1); {
	case noLower && noUpper:
		return "N", 0, ""
	case noLower:
		return "L", r.Upper, ""
	case noUpper:
		return "G", r.Lower, ""
	case r.Lower == r.Upper:
		return "E", r.Lower, ""
	}
	difference := new(big.Rat).Sub(exact.Shortest(r.Upper), exact.Shortest(r.Lower))
	digits, _ := difference.FloatPrec()
	return "G", r.Lower, difference.FloatString(digits)
}

func (w *mpsWriter) bounds(name string, v Variable) {
	noLower := math.IsInf(v.Lower, -1)
	noUpper := math.IsInf(v.Upper, 1)
	switch {
	case noLower && noUpper:
		w.line("FR", "BND", name, "")
	case noLower:
		w.line("MI", "BND", name, "")
	case v.Lower == v.Upper:
		w.line("FX", "BND", name, text(v.Lower))
		return
	case v.Lower != 0 || v.Upper < 0:
		w.line("LO", "BND", name, text(v.Lower))
	}
	if !noUpper {
		w.line("UP", "BND", name, text(v.Upper))
	}
}
