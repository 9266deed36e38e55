package tsplib

import (
	"slices"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/internal/kdtree"
)

// weightTypes gives the metric and the dimension of each EDGE_WEIGHT_TYPE on points.
var weightTypes = map[string]struct {
	metric Metric
	axes   int
}{
	"EUC_2D": {Rounded, 2}, "EUC_3D": {Rounded, 3}, "CEIL_2D": {Ceiling, 2},
	"MAN_2D": {Manhattan, 2}, "MAN_3D": {Manhattan, 3}, "MAX_2D": {Maximum, 2}, "MAX_3D": {Maximum, 3},
	"ATT": {ATT, 2}, "GEO": {Geo, 2}, "GEOM": {GeoMetres, 2},
}

// reader reads the keyword lines and the sections of a TSPLIB file.
type reader struct {
	*textfile.Scanner
	in                       Instance
	seen                     map[string]bool
	weightType, weightFormat string
	coordinates              []kdtree.Point
	axes                     int // of the coordinates
	coordinatesLine          int
	lineOf                   []int32 // by city: the line of its coordinates
}

func readTSPLIB(file textfile.File) (*Instance, error) {
	r := &reader{Scanner: file.Scan(), seen: map[string]bool{}}
	for r.Next() {
		key, value := keyword(r.Line())
		if key == "EOF" {
			break
		}
		if r.seen[key] && key != "COMMENT" {
			r.Fail("%s appears twice", key)
		}
		r.seen[key] = true
		r.entry(key, value)
	}
	r.finish()
	if r.Err() != nil {
		return nil, r.Err()
	}
	return &r.in, nil
}

// keyword splits "KEY : value", in which the colon is optional.
func keyword(line string) (key, value string) {
	end := strings.IndexAny(line, ": \t")
	if end < 0 {
		return strings.ToUpper(line), ""
	}
	return strings.ToUpper(line[:end]), strings.TrimSpace(strings.TrimPrefix(strings.TrimSpace(line[end:]), ":"))
}

func firstWord(value string) string {
	for word := range strings.FieldsSeq(value) {
		return strings.ToUpper(word)
	}
	return ""
}

func (r *reader) entry(key, value string) {
	if strings.HasSuffix(key, "_SECTION") && !r.seen["DIMENSION"] {
		r.Fail("%s comes before DIMENSION", textfile.Quote(key))
		return
	}
	switch word := firstWord(value); key {
	case "NAME":
		r.in.Name = strings.Clone(value)
	case "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "EDGE_DATA_FORMAT":
	case "TYPE":
		r.in.Directed = word == "ATSP"
		if !r.in.Directed && word != "TSP" {
			r.Fail("the TYPE is %s; only TSP and ATSP are supported", textfile.Quote(value))
		}
	case "DIMENSION":
		r.in.Cities = r.Int(word, "DIMENSION", 1, textfile.MaxCount)
	case "EDGE_WEIGHT_TYPE":
		if _, known := weightTypes[word]; !known && word != "EXPLICIT" {
			r.Fail("unknown EDGE_WEIGHT_TYPE %s", textfile.Quote(value))
		}
		r.weightType = word
	case "EDGE_WEIGHT_FORMAT":
		if _, known := layouts[word]; !known && word != "FUNCTION" {
			r.Fail("unknown EDGE_WEIGHT_FORMAT %s", textfile.Quote(value))
		}
		r.weightFormat = word
	case "NODE_COORD_SECTION":
		r.coordinatesLine = r.Number()
		r.coordinates, r.axes = r.points(key)
	case "DISPLAY_DATA_SECTION":
		r.in.Display, _ = r.points(key)
	case "EDGE_WEIGHT_SECTION":
		r.matrix()
	case "FIXED_EDGES_SECTION":
		r.fixedEdges()
	default:
		r.Fail("unknown or unsupported keyword %s", textfile.Quote(key))
	}
}

// nextData moves to the next line of a section, and reports whether there is
// one. A section ends at a line that begins with a keyword.
func nextData(s *textfile.Scanner) bool {
	if !s.Next() {
		return false
	}
	if line := s.Line(); !textfile.IsNumeric(line) {
		if word := firstWord(line); word != "NAN" && word != "INF" && word != "INFINITY" {
			s.Back()
			return false
		}
	}
	return true
}

// points reads the lines "city x y" or "city x y z", in any order of the cities.
func (r *reader) points(section string) (points []kdtree.Point, axes int) {
	type record struct{ city, line int32 }
	var records []record
	for nextData(r.Scanner) {
		words := r.Words()
		if axes == 0 && (len(words) == 3 || len(words) == 4) {
			axes = len(words) - 1
		}
		if len(records) == r.in.Cities {
			r.Fail("%s has more than the %d cities of DIMENSION", section, r.in.Cities)
		} else if len(words) != axes+1 || axes == 0 {
			r.Fail("want a city number and %d coordinates, but the line has %d values", max(axes, 2), len(words))
		}
		if r.Err() != nil {
			return nil, 0
		}
		records = append(records, record{int32(r.Int(words[0], "the city number", 1, r.in.Cities) - 1), int32(r.Number())})
		var p kdtree.Point
		for axis := range axes {
			p[axis] = r.Float(words[axis+1], "the coordinate")
		}
		points = append(points, p)
	}
	if len(records) < r.in.Cities {
		r.Fail("%s ends after %d of the %d cities of DIMENSION", section, len(records), r.in.Cities)
		return nil, 0
	}
	byCity := make([]kdtree.Point, len(points))
	lineOf := make([]int32, len(points))
	for k, record := range records {
		if first := lineOf[record.city]; first != 0 {
			r.FailAt(int(record.line), "city %d is repeated; it is first on line %d", record.city+1, first)
		}
		byCity[record.city], lineOf[record.city] = points[k], record.line
	}
	if section == "NODE_COORD_SECTION" {
		r.lineOf = lineOf
	}
	return byCity, axes
}

func (r *reader) fixedEdges() {
	for nextData(r.Scanner) && r.Line() != "-1" {
		words := r.Words()
		if len(words) != 2 {
			r.Fail("want the two cities of a fixed edge, but the line has %d values", len(words))
			return
		}
		from := r.Int(words[0], "the city number", 1, r.in.Cities)
		to := r.Int(words[1], "the city number", 1, r.in.Cities)
		if from == to {
			r.Fail("the fixed edge joins city %d to itself", from)
		}
		r.in.Fixed = append(r.in.Fixed, [2]int{from - 1, to - 1})
	}
	if r.Line() != "-1" {
		r.Fail("FIXED_EDGES_SECTION does not end with -1")
	}
}

func (r *reader) finish() {
	kind, onPoints := weightTypes[r.weightType]
	switch {
	case !r.seen["DIMENSION"]:
		r.Fail("the file has no DIMENSION")
	case r.weightType == "":
		r.Fail("the file has no EDGE_WEIGHT_TYPE")
	case !onPoints && r.in.Matrix == nil:
		r.Fail("the file ends without an EDGE_WEIGHT_SECTION")
	case !onPoints:
		if r.in.Display == nil {
			r.in.Display = r.coordinates
		}
	case r.in.Matrix != nil:
		r.Fail("the file has an EDGE_WEIGHT_SECTION, but its EDGE_WEIGHT_TYPE is %s", r.weightType)
	case r.coordinates == nil:
		r.Fail("the file ends without a NODE_COORD_SECTION")
	case r.axes != kind.axes:
		r.FailAt(r.coordinatesLine+1, "%s needs %d coordinates, but the cities have %d", r.weightType, kind.axes, r.axes)
	default:
		r.in.Points, r.in.Metric = r.coordinates, kind.metric
		for city, p := range r.in.Points {
			if !kind.metric.Admits(p) {
				r.FailAt(int(r.lineOf[city]), "(%g, %g) is no latitude and longitude: %s takes up to %g degrees",
					p[0], p[1], r.weightType, MaxAngle)
				return
			}
		}
		r.warnOfRounding()
	}
}

// warnOfRounding warns if, in a sample of pairs of distinct points, most
// distances round to the least value that the metric has.
func (r *reader) warnOfRounding() {
	const samples = 1000
	in := &r.in
	least := 0.0
	if slices.Contains([]Metric{Ceiling, ATT, Geo, GeoMetres}, in.Metric) {
		least = 1
	}
	var pairs, flattened int
	for k := range samples {
		p := &in.Points[k*7919%in.Cities]
		q := &in.Points[(k*104729+k/in.Cities+1)%in.Cities]
		if *p != *q {
			pairs++
			if in.Metric.Distance(p, q) <= least {
				flattened++
			}
		}
	}
	// In the unit square, 48% of the distances round to 0, and the rest to 1.
	if 3*flattened > pairs {
		in.Warnings = append(in.Warnings, r.Errorf(r.coordinatesLine,
			"%s rounds distances to whole numbers, and about %d%% of them become %g; "+
				"multiply the coordinates by 1000000, or give them as a CSV file, which is not rounded",
			r.weightType, 100*flattened/pairs, least).Error())
	}
}
