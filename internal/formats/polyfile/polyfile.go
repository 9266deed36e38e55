// Package polyfile reads and writes polyhedra in the format of cdd and lrs, and
// reads plain lists of points.
package polyfile

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/formats/textfile"
)

// MaxWidth is the most columns that a polyhedron may have.
const MaxWidth = 2000

// Data is a polyhedron in homogeneous integer rows. An inequality (b, a) means
// b + a·x ≥ 0. A generator (t, x) is the point x/t, or a ray if t is 0.
type Data struct {
	Name       string
	Generators bool
	Width      int
	Rows       []exact.Vector
	Linearity  []exact.Vector // equations, or lines
}

// Formats are the formats that Read takes.
var Formats = []string{"cdd", "points"}

// Read reads a polyhedron. An empty format is recognised by the content.
func Read(file textfile.File, format string) (*Data, error) {
	if format == "" {
		format = "points"
		for s := file.Scan(); s.Next() && format == "points"; {
			if line := strings.ToLower(s.Line()); line == "begin" || strings.HasPrefix(line[1:], "-representation") {
				format = "cdd"
			}
		}
	}
	r := &reader{Scanner: file.Scan(), data: &Data{}}
	switch format {
	case "cdd":
		r.readCDD()
	case "points":
		r.readPoints()
	default:
		return nil, file.Errorf(0, "unknown format %q; choose one of %v", format, Formats)
	}
	if r.Err() != nil {
		return nil, r.Err()
	}
	return r.data, nil
}

type reader struct {
	*textfile.Scanner
	data          *Data
	linearity     []int // rows, from 1
	linearityLine int
	nonnegative   bool
	ended         bool
}

func isComment(line string) bool {
	return line[0] == '#' || line[0] == '%' || line[0] == '*' && !strings.HasPrefix(line, "*****")
}

func (r *reader) readCDD() {
	for r.Next() {
		words := r.Words()
		if len(words) == 0 || isComment(r.Line()) {
			continue
		}
		switch key := strings.ToLower(words[0]); key {
		case "h-representation", "v-representation":
			r.data.Generators = key[0] == 'v'
		case "linearity", "equality", "partial_enum":
			r.readLinearity(words[1:])
		case "nonnegative":
			r.nonnegative = true
		case "hull":
			r.data.Generators = true
		case "begin":
			if len(words) == 1 {
				r.readMatrix()
			}
		default:
			if r.data.Width > 0 {
				continue // an option of cdd or lrs
			}
			r.data.Name = cmp.Or(r.data.Name, strings.Clone(r.Line()))
		}
	}
	if !r.ended {
		r.Fail(`the file ends without "begin", the rows and "end"`)
	}
	r.finish()
}

func (r *reader) readLinearity(words []string) {
	if len(words) == 0 || r.Count(words[0], "the number of linearities") != len(words)-1 {
		r.Fail("linearity needs a count, and then that many row numbers")
		return
	}
	r.linearity, r.linearityLine = nil, r.Number()
	for _, word := range words[1:] {
		r.linearity = append(r.linearity, r.Int(word, "the row number", 1, textfile.MaxCount))
	}
}

// readMatrix reads from "begin" to "end". When lrs overflows it starts again in
// the middle of a matrix, and the later one counts.
func (r *reader) readMatrix() {
	if r.ended {
		r.Fail("a second matrix; a file holds one polyhedron")
	}
	for r.Next() && isComment(r.Line()) { //nolint:revive // skips the comments
	}
	header := r.Words()
	if len(header) != 3 || !slices.Contains([]string{"integer", "rational", "real"}, strings.ToLower(header[2])) {
		r.Fail(`want "ROWS COLUMNS integer", or rational or real, after "begin"`)
		return
	}
	claimed, width := -1, r.Int(header[1], "the number of columns", 1, MaxWidth)
	if strings.Trim(header[0], "*") != "" {
		claimed = r.Count(header[0], "the number of rows")
	}
	r.data.Width, r.data.Rows = width, nil
	var row []*big.Rat
	for r.Next() {
		words, line := r.Words(), strings.ToLower(r.Line())
		switch {
		case isComment(line) || strings.HasPrefix(line, "v#") || strings.HasPrefix(line, "f#"): // lrs's printcobasis
		case claimed < 0 && (line == "begin" || strings.HasSuffix(line, "-representation")):
			r.Back()
			return
		case line == "end":
			r.ended = true
			if len(row) > 0 {
				r.Fail("the last row has %d of %d numbers", len(row), width)
			} else if claimed >= 0 && claimed != len(r.data.Rows) && !r.spellsOutOption(claimed) {
				r.Fail("the matrix has %d rows, but its header says %d", len(r.data.Rows), claimed)
			}
			return
		case len(row)+len(words) > width: // a row may span lines, but not share one
			r.Fail("row %d does not end after the %d numbers that the header gives it", len(r.data.Rows)+1, width)
		default:
			row = append(row, r.fractions(words)...)
			if len(row) == width && r.Err() == nil {
				r.addRow(row)
				row = row[:0]
			}
		}
	}
	r.Fail(`the matrix has no "end"`)
}

// spellsOutOption reports whether the rows beyond the claimed ones only repeat
// the option "nonnegative". lrs reads such a file.
func (r *reader) spellsOutOption(claimed int) bool {
	rows := r.data.Rows
	return r.nonnegative && claimed < len(rows) &&
		slices.EqualFunc(rows[claimed:], signRows(r.data.Width), func(a, b exact.Vector) bool { return exact.Compare(a, b) == 0 })
}

// signRows returns the inequalities x ≥ 0.
func signRows(width int) (rows []exact.Vector) {
	for j := 1; j < width; j++ {
		rows = append(rows, make(exact.Vector, width))
		rows[j-1][j] = exact.NewInt(1)
	}
	return rows
}

func (r *reader) fractions(words []string) []*big.Rat {
	row := make([]*big.Rat, len(words))
	for k, word := range words {
		var err error
		if row[k], err = textfile.ParseRat(word); err != nil {
			r.Fail("%s %v", textfile.Quote(word), err)
		}
	}
	return row
}

func (r *reader) addRow(row []*big.Rat) {
	if r.data.Generators && row[0].Sign() < 0 {
		r.Fail("a generator begins with 1 for a point or 0 for a ray, not %s", row[0].RatString())
	}
	r.data.Rows = append(r.data.Rows, exact.Direction(row))
}

func (r *reader) finish() {
	d, linear := r.data, make([]bool, len(r.data.Rows))
	for _, i := range r.linearity {
		if i > len(linear) {
			r.FailAt(r.linearityLine, "linearity names row %d, but there are %d", i, len(linear))
			return
		}
		linear[i-1] = true
	}
	rows := d.Rows
	d.Rows = nil
	for i, row := range rows {
		switch {
		case !linear[i]:
			d.Rows = append(d.Rows, row)
		case d.Generators && row[0].Sign() != 0:
			r.FailAt(r.linearityLine, "linearity names row %d, which is a point, not a line", i+1)
		default:
			d.Linearity = append(d.Linearity, row)
		}
	}
	if r.nonnegative && !d.Generators {
		d.Rows = append(d.Rows, signRows(d.Width)...)
	}
}

// Write writes the polyhedron for cdd and lrs, with the linearities first.
func (d *Data) Write(w io.Writer) error {
	out := bufio.NewWriter(w)
	if d.Name != "" {
		fmt.Fprintf(out, "* %s\n", strings.Join(strings.Fields(d.Name), " "))
	}
	fmt.Fprintln(out, map[bool]string{false: "H-representation", true: "V-representation"}[d.Generators])
	if len(d.Linearity) > 0 {
		fmt.Fprint(out, "linearity ", len(d.Linearity))
		for i := range d.Linearity {
			fmt.Fprint(out, " ", i+1)
		}
		fmt.Fprintln(out)
	}
	fmt.Fprintf(out, "begin\n%d %d rational\n", len(d.Linearity)+len(d.Rows), d.Width)
	for _, row := range slices.Concat(d.Linearity, d.Rows) {
		for _, x := range row {
			if d.Generators && row[0].Cmp(exact.NewInt(1)) > 0 {
				fmt.Fprint(out, " "+x.Over(row[0]).RatString())
			} else {
				fmt.Fprint(out, " "+x.String())
			}
		}
		fmt.Fprintln(out)
	}
	fmt.Fprintln(out, "end")
	return out.Flush()
}
