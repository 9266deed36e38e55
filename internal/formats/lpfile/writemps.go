package lpfile

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"iter"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/oracle"
)

// Stream is an LP whose rows and columns are made as they are written, so it may be larger than
// memory. Each sequence is read several times. The names must be fit for the file.
type Stream struct {
	Name, Objective string
	Maximize        bool
	Rows            iter.Seq[Row]
	Columns         iter.Seq[Column]
	// Numbers, if not nil, has the spellings of numbers that a float cannot hold.
	Numbers *textfile.Spellings
}

// Row is a row of a Stream. Its bounds must not cross.
type Row struct {
	Name         string
	Lower, Upper float64
}

// Column is a column of a Stream. Its entries are valid until the next one is made.
type Column struct {
	Name               string
	Cost, Lower, Upper float64
	Integer            bool
	Entries            []Entry
}

// Entry is a non-zero of a Column.
type Entry struct {
	Row   string
	Value float64
}

// Text formats a finite number so that it reads back unchanged, also as a fraction.
func Text(x float64, numbers *textfile.Spellings) string {
	if numbers.Reading() != nil && numbers.Exact(x).Cmp(exact.Shortest(x)) != 0 {
		return decimal(numbers.Exact(x))
	}
	return strconv.FormatFloat(x+0, 'g', -1, 64)
}

func decimal(x *big.Rat) string {
	digits, _ := x.FloatPrec()
	return x.FloatString(digits)
}

type mpsWriter struct {
	*bufio.Writer
	Stream
	fixed bool
	err   error
}

// WriteMPS writes the LP in free or fixed MPS.
func (s Stream) WriteMPS(out io.Writer, fixed bool) error {
	w := &mpsWriter{Writer: bufio.NewWriter(out), Stream: s, fixed: fixed}
	if fixed {
		fmt.Fprintf(w, "NAME          %s\n", s.Name)
	} else {
		fmt.Fprintf(w, "NAME          %s FREE\n", s.Name) // or Clp would look for the fixed columns
	}
	if s.Maximize {
		fmt.Fprint(w, "OBJSENSE\n    MAX\n")
	}
	fmt.Fprintln(w, "ROWS")
	w.line("N", s.Objective, "", "")
	writeEach(w, s.Rows, func(r Row) {
		kind, _ := r.kind()
		w.line(kind, r.Name, "", "")
	})
	fmt.Fprintln(w, "COLUMNS")
	writeEach(w, s.Columns, w.column)
	fmt.Fprintln(w, "RHS")
	writeEach(w, s.Rows, func(r Row) {
		if _, rhs := r.kind(); rhs != 0 {
			w.line("", "RHS", r.Name, w.text(rhs))
		}
	})
	fmt.Fprintln(w, "RANGES")
	writeEach(w, s.Rows, w.rangeOf)
	fmt.Fprintln(w, "BOUNDS")
	writeEach(w, s.Columns, w.bounds)
	fmt.Fprintln(w, "ENDATA")
	return cmp.Or(w.err, w.Flush())
}

func writeEach[T any](w *mpsWriter, items iter.Seq[T], write func(T)) {
	for item := range items {
		if w.err != nil {
			return
		}
		write(item)
	}
}

func (w *mpsWriter) text(x float64) string { return Text(x, w.Numbers) }

func (w *mpsWriter) line(code, first, second, value string) {
	const nameWidth, valueWidth = 8, 12
	line := " " + code + " " + first + " " + second + " " + value
	if w.fixed {
		line = fmt.Sprintf(" %-2s %-8s  %-8s  %12s", code, first, second, value)
		if max(len(first), len(second)) > nameWidth || len(value) > valueWidth {
			w.err = fmt.Errorf(
				"%w: %q, %q and %q do not fit the fields of fixed MPS",
				oracle.ErrInput,
				first,
				second,
				value,
			)
		}
	}
	_, _ = w.WriteString(strings.TrimRight(line, " ")) // the error recurs
	w.err = cmp.Or(w.err, w.WriteByte('\n'))
}

func (w *mpsWriter) column(c Column) {
	marker := func(kind string) {
		if c.Integer {
			fmt.Fprintf(w, "    MARKER    'MARKER'                 '%s'\n", kind)
		}
	}
	marker("INTORG")
	if c.Cost != 0 || len(c.Entries) == 0 {
		w.line("", c.Name, w.Objective, w.text(c.Cost))
	}
	for _, e := range c.Entries {
		w.line("", c.Name, e.Row, w.text(e.Value))
	}
	marker("INTEND")
}

func (r Row) kind() (kind string, rhs float64) {
	switch noLower, noUpper := math.IsInf(r.Lower, -1), math.IsInf(r.Upper, 1); {
	case noLower && noUpper:
		return "N", 0
	case noLower:
		return "L", r.Upper
	case r.Lower == r.Upper:
		return "E", r.Lower
	default:
		return "G", r.Lower
	}
}

// rangeOf writes the exact difference of the decimals, so that the other bound reads back unchanged.
func (w *mpsWriter) rangeOf(r Row) {
	if kind, _ := r.kind(); kind == "G" && !math.IsInf(r.Upper, 1) {
		width := new(big.Rat).Sub(w.Numbers.Exact(r.Upper), w.Numbers.Exact(r.Lower))
		w.line("", "RNG", r.Name, decimal(width))
	}
}

func (w *mpsWriter) bounds(c Column) {
	noLower := math.IsInf(c.Lower, -1)
	noUpper := math.IsInf(c.Upper, 1)
	switch {
	case noLower && noUpper:
		w.line("FR", "BND", c.Name, "")
	case noLower:
		w.line("MI", "BND", c.Name, "")
	case c.Lower == c.Upper:
		w.line("FX", "BND", c.Name, w.text(c.Lower))
		return
	case c.Lower != 0 || c.Upper < 0:
		w.line("LO", "BND", c.Name, w.text(c.Lower))
	}
	if !noUpper {
		w.line("UP", "BND", c.Name, w.text(c.Upper))
	} else if c.Integer && !noLower {
		w.line("PL", "BND", c.Name, "") // or some readers would take it for binary
	}
}

// SenseCaveat tells who would misread the MPS file of a maximization.
const SenseCaveat = "MPS has no standard way to maximize: Clp ignores the OBJSENSE section and needs -max, " +
	"and GLPK needs that section removed, and --max"
