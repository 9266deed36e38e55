package tsplib

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/internal/kdtree"
)

// Formats are the formats that Read takes. "csv" is a list of points or a matrix,
// whichever its header shows.
var Formats = []string{"tsplib", "csv", "xy", "latlon", "matrix"}

// The titles that a column may have.
var (
	xTitles, yTitles = []string{"x", "xcoord", "easting"}, []string{"y", "ycoord", "northing"}
	latitudeTitles   = []string{"latitude", "lat"}
	longitudeTitles  = []string{"longitude", "lon", "lng", "long"}
	nameTitles       = []string{"name", "city", "town", "place", "location", "site", "stop", "label", "id"}
)

// Read reads an instance. An empty format is recognised by the content, and a
// decimal mark of 0 likewise.
func Read(file textfile.File, format string, decimalMark byte) (*Instance, error) {
	if format != "" && !slices.Contains(Formats, format) {
		return nil, file.Errorf(0, "unknown format %q; choose one of %v", format, Formats)
	}
	if format == "tsplib" || format == "" && isTSPLIB(file) {
		return readTSPLIB(file)
	}
	numbers := new(textfile.Spellings)
	t, err := file.Recording(numbers).Table()
	if err != nil {
		return nil, err
	}
	t.DecimalMark = decimalMark
	c := &csvReader{Table: t, seen: map[string]int{}}
	c.read(format)
	if t.Err() != nil {
		return nil, t.Err()
	}
	if c.in.Matrix != nil {
		c.in.Numbers = numbers
	}
	return &c.in, nil
}

func isTSPLIB(file textfile.File) bool {
	s := file.Scan()
	for lines := 0; lines < 30 && s.Next(); lines++ {
		if key, _ := keyword(s.Line()); key == "DIMENSION" || strings.HasPrefix(key, "EDGE_WEIGHT_") || key == "TYPE" && strings.Contains(s.Line(), ":") {
			return true
		}
	}
	return !strings.ContainsAny(file.Text, ",;\t|")
}

type csvReader struct {
	*textfile.Table
	in   Instance
	seen map[string]int // the line of each name
}

func (c *csvReader) isNumber(cell string) bool {
	_, err := textfile.ParseFloat(strings.NewReplacer(",", "", ".", "", " ", "", "'", "").Replace(cell))
	return err == nil
}

func (c *csvReader) read(format string) {
	if format != "matrix" && c.titledPoints(format) {
		return
	}
	for len(c.Rows) > 0 && len(c.Rows[0].Cells) == 1 { // a title
		c.Rows = c.Rows[1:]
	}
	if len(c.Rows) == 0 {
		c.Fail(textfile.Record{Line: 1}, "the file has no cities")
		return
	}
	first, width := c.Rows[0], len(c.Rows[0].Cells)
	if format != "xy" && format != "latlon" {
		if format != "matrix" && (width <= 3 || len(c.Rows) < width-1 || len(c.Rows) > width+1) {
			c.Fail(first, "want a header with the columns x and y, or latitude and longitude; "+
				"without one, say --format xy, --format latlon or --format matrix")
		}
		c.matrix()
		return
	}
	if width != 2 && width != 3 {
		c.Fail(first, "want two coordinates, perhaps after a name, but the row has %d cells", width)
		return
	}
	if !c.isNumber(first.Cell(width - 1)) {
		c.Rows = c.Rows[1:]
	}
	c.MarkNumeric(width - 2)
	c.MarkNumeric(width - 1)
	c.points(map[string]Metric{"xy": Euclidean, "latlon": GreatCircle}[format], width-3, width-2, width-1)
}

// titledPoints reads the points under a header, and reports whether there is one.
// The format "xy" or "latlon" sets the metric, whatever the titles.
func (c *csvReader) titledPoints(format string) bool {
	h, onGlobe := c.FindHeader(latitudeTitles, longitudeTitles)
	inPlane := onGlobe && h.Column(xTitles) >= 0 && h.Column(yTitles) >= 0
	if !onGlobe {
		h, inPlane = c.FindHeader(xTitles, yTitles)
	}
	east := longitudeTitles
	north := latitudeTitles
	up := []string(nil)
	switch {
	case !onGlobe && !inPlane:
		return false
	case onGlobe && inPlane && format != "xy" && format != "latlon":
		c.Fail(h.Record, "there are both x and y, and latitude and longitude; say --format xy or --format latlon")
	case !onGlobe || inPlane && format == "xy":
		east, north, up = xTitles, yTitles, []string{"z"}
	}
	if format == "latlon" || onGlobe && format != "xy" {
		c.points(GreatCircle, h.Column(nameTitles), h.NumberColumn(north), h.NumberColumn(east))
	} else {
		c.points(Euclidean, h.Column(nameTitles), h.NumberColumn(east), h.NumberColumn(north), h.NumberColumn(up))
	}
	return true
}

// addName tells apart cities of one name by their lines.
func (c *csvReader) addName(r textfile.Record, name string) {
	if _, repeated := c.seen[name]; repeated || name == "" {
		name = strings.TrimSpace(name + " (line " + strconv.Itoa(r.Line) + ")")
	}
	c.seen[name] = r.Line
	c.in.Names = append(c.in.Names, name)
}

func (c *csvReader) points(metric Metric, name int, axes ...int) {
	c.Numbers = nil
	c.in.Metric = metric
	c.in.Cities = len(c.Rows)
	c.in.Points = []kdtree.Point{}
	for _, r := range c.Rows {
		var p kdtree.Point
		for axis, column := range axes {
			if metric == GreatCircle {
				p[axis] = c.Degrees(r, column, [...]string{"the latitude", "the longitude"}[axis], [...]string{"NS", "EW"}[axis])
			} else if column >= 0 {
				p[axis] = c.Float(r, column, "the coordinate")
			}
		}
		if metric == GreatCircle && (math.Abs(p[0]) > 90 || math.Abs(p[1]) > 360) {
			c.Fail(r, "(%v, %v) is no latitude and longitude in degrees", p[0], p[1])
		}
		if word := strings.ToLower(r.Cell(max(name, 0))); word == "total" || word == "sum" {
			c.Fail(r, "this looks like a row of totals, not a city; remove or rename it")
		}
		c.in.Points = append(c.in.Points, p)
		if name >= 0 {
			c.addName(r, r.Cell(name))
		}
	}
}

// matrix reads a square of distances, perhaps with names above it, beside it or both.
// The diagonal may be empty, and so may all of one side of it. "inf" marks a missing edge.
func (c *csvReader) matrix() {
	rows, width := c.Rows, 0
	for _, r := range rows {
		width = max(width, len(r.Cells))
	}
	isName := func(cell string) bool { return cell != "" && !c.isNumber(cell) && !textfile.IsInfinity(cell) }
	var above textfile.Record
	beside, last := 0, rows[len(rows)-1]
	numbered := rows[0].Cell(0) == "" && len(rows) > 1 && rows[0].Cell(1) == rows[1].Cell(0) && rows[0].Cell(width-1) == last.Cell(0) && last.Cell(width-1) != "" && len(rows) == width
	if numbered || isName(last.Cell(0)) {
		beside = 1
	}
	if numbered || isName(rows[0].Cell(1)) {
		above, rows = rows[0], rows[1:]
	}
	n := len(rows)
	c.Rows = rows
	if width != n+beside || c.Err() != nil || n*n > 2*len(c.Text) {
		c.Fail(last, "the matrix has %d rows but %d columns, or rows that are too short", n, width-beside)
		return
	}
	for j := range n {
		c.MarkNumeric(beside + j)
	}
	c.in.Cities, c.in.Matrix = n, make([]float64, n*n)
	var filled [2]bool // above and below the diagonal
	for i, r := range rows {
		for j := range n {
			if r.Cell(beside+j) != "" {
				filled[0], filled[1] = filled[0] || j > i, filled[1] || j < i
			}
		}
	}
	for i, r := range rows {
		if title := above.Cell(beside + i); beside > 0 && above.Cells != nil && !strings.EqualFold(title, r.Cell(0)) {
			c.Fail(r, "the row is named %s, but its column %s; they must be in the same order", textfile.Quote(r.Cell(0)), textfile.Quote(title))
		} else if beside > 0 || above.Cells != nil {
			c.addName(r, cmp.Or(title, r.Cell(0)))
		}
		for j := range n {
			switch {
			case j == i:
			case j > i && !filled[0] || j < i && !filled[1]:
				c.in.Matrix[i*n+j] = c.Limit(rows[j], beside+i, "the distance")
			default:
				c.in.Matrix[i*n+j] = c.Limit(r, beside+j, "the distance")
			}
			c.in.Directed = c.in.Directed || j < i && c.in.Matrix[i*n+j] != c.in.Matrix[j*n+i]
		}
	}
}
