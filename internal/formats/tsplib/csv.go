package tsplib

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
)

// Formats are the formats that Read takes. "csv" is a table of points, of edges or a matrix,
// whichever it shows itself to be. "edges" are undirected, and "arcs" directed.
var Formats = []string{"tsplib", "csv", "xy", "xyz", "latlon", "matrix", "edges", "arcs"}

// Read reads an instance.
func Read(file textfile.File, s textfile.Settings) (*Instance, error) {
	if s.Format != "" && !slices.Contains(Formats, s.Format) {
		return nil, file.Errorf(0, "unknown format %q; choose one of %v", s.Format, Formats)
	}
	if err := file.Foreign(); err != nil {
		return nil, err
	}
	surely, perhaps := resemblesTSPLIB(file)
	recognised := s.Format == "" && surely
	if s.Format == "tsplib" || recognised {
		return readTSPLIB(file)
	}
	in, err := readTable(file, s)
	if err != nil && s.Format == "" && perhaps {
		return readTSPLIB(file)
	}
	return in, err
}

// resemblesTSPLIB looks for keywords. Some of them could also be a table's title.
func resemblesTSPLIB(file textfile.File) (surely, perhaps bool) {
	for _, line := range file.Head(100) {
		key, _ := keyword(line)
		if strings.ContainsAny(key, ",;|") {
			continue
		}
		if strings.HasPrefix(key, "EDGE_WEIGHT_") || key == "NODE_COORD_SECTION" {
			return true, true
		}
		labelled := strings.Contains(line, ":") && slices.Contains([]string{"NAME", "TYPE"}, key)
		perhaps = perhaps || labelled || key == "DIMENSION"
	}
	return false, perhaps
}

type tableReader struct {
	*textfile.Table
	format  string
	choices textfile.Choices
	in      Instance
	seen    map[string]int // the line of each name
}

func readTable(file textfile.File, s textfile.Settings) (*Instance, error) {
	choices, err := file.ParseChoices(s.Columns, planeRoles, globeRoles, edgeRoles)
	if err != nil {
		return nil, err
	}
	numbers := new(textfile.Spellings)
	t, err := file.Recording(numbers).Table()
	if err != nil {
		return nil, err
	}
	t.DecimalMark = s.DecimalMark
	c := &tableReader{Table: t, format: s.Format, choices: choices, seen: map[string]int{}}
	c.read()
	if t.Err() != nil {
		return nil, t.Err()
	}
	if c.in.Points == nil {
		c.in.Numbers = numbers
	}
	return &c.in, nil
}

func (c *tableReader) read() {
	open := c.format == "" || c.format == "csv"
	ofEdges := c.format == "edges" || c.format == "arcs"
	if open && c.isLabelledMatrix() { // whose cities may be called X and Y
		c.format, open = "matrix", false
	}
	if c.format != "matrix" && !ofEdges && c.titledPoints() {
		return
	}
	if open || ofEdges {
		if h, found := c.FindHeader(edgeRoles, c.choices); found {
			c.titledEdges(h)
			return
		}
	}
	c.dropTitles()
	if len(c.Rows) == 0 {
		c.Fail(textfile.Record{Line: 1}, "the file has no cities")
		return
	}
	width := c.width()
	square := width > 3 && len(c.Rows) >= width-1 && len(c.Rows) <= width+1
	switch {
	case ofEdges:
		c.bareEdges()
	case c.format == "matrix", open && square:
		c.matrix()
	case open:
		c.Fail(c.Rows[0], "want a header with the columns x and y, or latitude and longitude, or from, to and weight; "+
			"without one, say --format xy, --format latlon, --format edges or --format matrix")
	default:
		c.barePoints()
	}
}

func (c *tableReader) width() int {
	width := 0
	for _, r := range c.Rows {
		width = max(width, len(r.Cells))
	}
	return width
}

// dropTitles removes the rows above the data, and checks one that counts the cities.
func (c *tableReader) dropTitles() {
	for len(c.Rows) > 1 && c.isTitle(c.Rows[0], c.Rows[1]) {
		title := c.Rows[0]
		c.Rows = c.Rows[1:]
		count, err := strconv.Atoi(title.Cell(0))
		isCount := err == nil && len(title.Cells) == 1 && count <= 2*len(c.Rows)
		if isCount && count > len(c.Rows) {
			c.Fail(title, "this line counts %d cities, but %d rows follow", count, len(c.Rows))
		}
	}
	if len(c.Rows) == 1 && len(c.Rows[0].Cells) == 1 {
		c.Rows = nil
	}
}

func (c *tableReader) isTitle(row, next textfile.Record) bool {
	last := c.Rows[len(c.Rows)-1]
	if len(row.Cells) == 1 {
		triangleTip := textfile.IsNumber(row.Cells[0]) && len(next.Cells) == 2 && len(last.Cells) > 2
		return !triangleTip
	}
	// Between spaces a title falls into cells, but not as many as a header has.
	inWords := c.Spaced() && slices.ContainsFunc(row.Cells[1:], isName)
	cornerless := len(row.Cells) == len(last.Cells)-1 && len(row.Cells) == len(c.Rows)-1
	header := len(row.Cells) == len(last.Cells) || cornerless
	return inWords && !header
}

func (c *tableReader) warn(r textfile.Record, format string, args ...any) {
	c.in.Warnings = append(c.in.Warnings, c.Warning(r.Line, format, args...))
}

func (c *tableReader) adopt(h textfile.Header) {
	c.in.Columns = h.Note()
	c.in.Warnings = append(c.in.Warnings, h.Doubts()...)
}

// addName tells apart cities of one name by their lines.
func (c *tableReader) addName(r textfile.Record, name string) {
	if _, repeated := c.seen[name]; repeated || name == "" {
		name = strings.TrimSpace(name + " (line " + strconv.Itoa(r.Line) + ")")
	}
	c.seen[name] = r.Line
	c.in.Names = append(c.in.Names, name)
}

func isBlank(cell string) bool {
	return len(cell) < 5 && slices.Contains([]string{"", "-", "na", "n/a", "nan", "#n/a"}, strings.ToLower(cell))
}

func isName(cell string) bool {
	return !isBlank(cell) && !textfile.IsNumber(cell) && !textfile.IsInfinity(cell)
}

// counting reports whether the labels count up from 0 or 1, perhaps after a letter as in V1.
func counting(labels []string) bool {
	for _, first := range []int{0, 1} {
		k := first - 1
		if !slices.ContainsFunc(labels, func(label string) bool {
			k++
			return strings.TrimLeft(label, "VX") != strconv.Itoa(k)
		}) {
			return true
		}
	}
	return false
}

func column(rows []textfile.Record, k int) []string {
	cells := make([]string, len(rows))
	for i, r := range rows {
		cells[i] = r.Cell(k)
	}
	return cells
}
