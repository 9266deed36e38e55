package textfile

import (
	"encoding/csv"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Table is a CSV file as a spreadsheet may have saved it: with commas, semicolons
// or tabs, with decimal points or commas, and with empty rows. Like a Scanner it
// keeps the first error.
type Table struct {
	File
	Rows []Record // without the empty ones
	// DecimalMark is '.' or ',', or 0 until a number or the caller has settled it.
	DecimalMark byte
	separator   rune
	columns     []int // that hold numbers
	err         error
}

// Record is a row of a table, with the space around its cells removed.
type Record struct {
	Line  int
	Cells []string
}

// Cell returns a cell, or "" if the column is -1 or the row is too short.
func (r Record) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Table parses the file as CSV.
func (f File) Table() (*Table, error) {
	t := &Table{File: f}
	text, skipped := f.Text, 0
	if first, rest, _ := strings.Cut(text, "\n"); len(first) == 5 && strings.EqualFold(first[:4], "sep=") {
		t.separator = rune(first[4])
		text = rest
		skipped = 1
	} else {
		t.separator = guessSeparator(text)
	}
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = t.separator
	reader.FieldsPerRecord = -1
	reader.TrimLeadingSpace = t.separator != '\t'
	reader.LazyQuotes = strings.Count(text, `"`)%2 == 0 // an odd one would swallow the rows after it
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return t, nil
		}
		if parseError, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, f.Errorf(parseError.StartLine+skipped, "%v", parseError.Err)
		} else if err != nil {
			return nil, f.Errorf(1, "%v", err)
		}
		for k := range cells {
			cells[k] = strings.TrimSpace(cells[k])
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if line, _ := reader.FieldPos(0); len(cells) > 0 {
			t.Rows = append(t.Rows, Record{line + skipped, cells})
		}
	}
}

// guessSeparator returns the separator that the most of the first lines hold,
// outside quotes. A comma wins only outright, as it may be a decimal mark.
func guessSeparator(text string) rune {
	const sample = 200
	counts, lines := map[rune]int{}, 0
	for line := range strings.Lines(text) {
		lines++
		if lines > sample {
			break
		}
		var bare strings.Builder
		for k, part := range strings.Split(line, `"`) {
			if k%2 == 0 {
				bare.WriteString(part)
			}
		}
		for _, separator := range "\t;|," {
			if strings.ContainsRune(strings.TrimSpace(bare.String()), separator) {
				counts[separator]++
			}
		}
	}
	best := ','
	for _, separator := range "|;\t" {
		if counts[separator] > 0 && 10*counts[separator] >= 7*counts[best] {
			best = separator
		}
	}
	return best
}

// Err returns the first error.
func (t *Table) Err() error { return t.err }

// Fail records an error at a row.
func (t *Table) Fail(r Record, format string, args ...any) {
	if t.err == nil {
		t.err = t.Errorf(r.Line, format, args...)
	}
}

// Header holds the titles of the columns, in lower case and with only their letters
// and digits. A unit in brackets is left out.
type Header struct {
	Record
	table *Table
}

// headerRows is how far down a header is looked for.
const headerRows = 30

// FindHeader looks for the first row that has a column for each list of titles.
// If there is one, it and the rows above it are removed from Rows.
func (t *Table) FindHeader(required ...[]string) (Header, bool) {
	for k, row := range t.Rows[:min(len(t.Rows), headerRows)] {
		h := Header{Record{Line: row.Line}, t}
		for _, cell := range row.Cells {
			h.Cells = append(h.Cells, normalTitle(cell))
		}
		lacks := func(titles []string) bool {
			return !slices.ContainsFunc(titles, func(title string) bool { return slices.Contains(h.Cells, title) })
		}
		if slices.ContainsFunc(required, lacks) {
			continue
		}
		t.Rows = t.Rows[k+1:]
		for _, r := range t.Rows {
			if len(r.Cells) > len(h.Cells) {
				t.Fail(r, "the row has %d cells, but the header has %d; quote a cell that holds a %q", len(r.Cells), len(h.Cells), t.separator)
			}
		}
		return h, true
	}
	return Header{}, false
}

func normalTitle(title string) string {
	if unit := strings.IndexAny(title, "(["); unit > 0 {
		title = title[:unit]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, title)
}

// Column returns the column with the first of the titles that is present, or -1.
func (h Header) Column(titles []string) int {
	for _, title := range titles {
		if column := slices.Index(h.Cells, title); column >= 0 {
			if slices.Contains(h.Cells[column+1:], title) {
				h.table.Fail(h.Record, "two columns are titled %s", Quote(title))
			}
			return column
		}
	}
	return -1
}

// NumberColumn is Column for a column of numbers. All such columns together
// settle the decimal mark, so name them before the first call of Float.
func (h Header) NumberColumn(titles []string) int {
	column := h.Column(titles)
	h.table.MarkNumeric(column)
	return column
}

// MarkNumeric is NumberColumn for a table without a header.
func (t *Table) MarkNumeric(column int) { t.columns = append(t.columns, column) }

var (
	// ambiguous matches what is a thousand times larger under the other mark.
	ambiguous = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	grouped   = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)
	swapMarks = strings.NewReplacer(".", ",", ",", ".")
	spaced    = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([ ']\d{3})+([.,]\d*)?$`)
)

// settleMark takes the decimal mark from the first number that can be read in
// only one way. Without one, a point is decimal unless semicolons, the sign of a
// locale with decimal commas, separate the cells.
func (t *Table) settleMark() {
	var doubtful Record
	var word string
	for _, r := range t.Rows {
		for _, column := range t.columns {
			cell := r.Cell(column)
			last := strings.LastIndexAny(cell, ".,")
			switch {
			case last < 0 || !IsNumeric(cell):
			case ambiguous.MatchString(cell):
				if word == "" && (cell[last] == ',' || t.separator == ';') {
					doubtful, word = r, cell
				}
			case strings.Count(cell, cell[last:last+1]) > 1: // so it groups thousands
				t.DecimalMark = '.' + ',' - cell[last]
				return
			default:
				t.DecimalMark = cell[last]
				return
			}
		}
	}
	t.DecimalMark = '.'
	if word != "" {
		t.Fail(doubtful, "%s may have a decimal mark or a thousands separator; say which with --decimal point or --decimal comma", Quote(word))
	}
}

// Plain returns a cell as a number with a decimal point and no separators, if it
// is a number.
func (t *Table) Plain(cell string) string {
	if strings.ContainsAny(cell, " '") && spaced.MatchString(cell) {
		cell = strings.NewReplacer(" ", "", "'", "").Replace(cell)
	}
	if t.DecimalMark == 0 && strings.ContainsAny(cell, ".,") {
		t.settleMark()
	}
	if t.DecimalMark == ',' {
		cell = swapMarks.Replace(cell)
	}
	if strings.Contains(cell, ",") && grouped.MatchString(cell) {
		cell = strings.ReplaceAll(cell, ",", "")
	}
	return cell
}

// Float parses a cell as a finite number. what names it in an error.
func (t *Table) Float(r Record, column int, what string) float64 {
	cell := r.Cell(column)
	x, err := ParseFloat(t.Plain(cell))
	switch {
	case cell == "":
		t.Fail(r, "%s is missing", what)
	case errors.Is(err, errComma):
		t.Fail(r, "%s %s does not fit the decimal mark %q of the file's other numbers; --decimal sets it", what, Quote(cell), t.DecimalMark)
	case err != nil:
		t.Fail(r, "%s %s %v", what, Quote(cell), err)
	default:
		t.Numbers.record(t.File, r.Line, t.Plain(cell), x)
	}
	return x
}

// Limit is Float for a cell in which a word such as "inf" means no limit.
func (t *Table) Limit(r Record, column int, what string) float64 {
	if IsInfinity(r.Cell(column)) {
		return math.Inf(1)
	}
	return t.Float(r, column, what)
}

// IsInfinity reports whether a word means +∞.
func IsInfinity(word string) bool {
	return !IsNumeric(strings.TrimPrefix(word, "+")) &&
		slices.Contains([]string{"inf", "infinity", "infinite", "unlimited", "∞"}, strings.ToLower(strings.TrimPrefix(word, "+")))
}
