package tsplib

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/internal/kdtree"
)

var (
	nameRole = textfile.Role{
		Name:      "name",
		Titles:    []string{"name", "city", "town", "place", "location", "site", "stop", "label", "id"},
		Words:     []string{"name"},
		Fallbacks: []string{"id", "node", "city", "station", "customer"},
	}
	zRole      = textfile.Role{Name: "z", Numeric: true, Titles: []string{"z"}, Words: []string{"z"}}
	planeRoles = []textfile.Role{textfile.X, textfile.Y, zRole, nameRole}
	globeRoles = []textfile.Role{textfile.Latitude, textfile.Longitude, nameRole}
)

// titledPoints reads the points under a header, and reports whether there is one. The titles
// tell which column is north, and the format "xy" or "latlon" sets the metric.
func (c *tableReader) titledPoints() bool {
	trial := *c.Table
	globe, onGlobe := trial.FindHeader(globeRoles, c.choices)
	trial = *c.Table
	plane, inPlane := trial.FindHeader(planeRoles, c.choices)
	flat := c.format == "xy" || c.format == "xyz"
	if onGlobe && inPlane {
		_, choseX := c.choices["x"]
		_, choseLatitude := c.choices["latitude"]
		switch {
		case flat || choseX:
			onGlobe = false
		case c.format == "latlon", choseLatitude, globe.Exact() && !plane.Exact():
		case plane.Exact() && !globe.Exact():
			onGlobe = false
		default:
			c.Fail(
				globe.Record,
				"there are both x and y, and latitude and longitude; say --format xy or --format latlon",
			)
		}
	}
	roles, east, north := planeRoles, "x", "y"
	if onGlobe {
		roles, east, north = globeRoles, "longitude", "latitude"
	} else if !inPlane {
		return false
	}
	h, _ := c.FindHeader(roles, c.choices)
	spherical := onGlobe && !flat
	if spherical || c.format == "latlon" {
		h.Release("z")
		c.points(GreatCircle, h.Column("name"), h.Column(north), h.Column(east))
	} else {
		c.points(Euclidean, h.Column("name"), h.Column(east), h.Column(north), h.Column("z"))
	}
	c.adopt(h)
	return true
}

// barePoints reads coordinates by their places, with perhaps a name before or after them.
func (c *tableReader) barePoints() {
	axes, metric := []int{0, 1}, Euclidean
	switch c.format {
	case "xyz":
		axes = []int{0, 1, 2}
	case "latlon":
		metric = GreatCircle
	}
	if first := c.Rows[0]; len(c.Rows) > 1 && !strings.ContainsAny(first.Cell(1), "0123456789") {
		c.warn(first, "the header's titles are not known, so the columns are taken in the order of --format %s; "+
			"--column names them", c.format)
		c.Rows = c.Rows[1:]
	}
	first, name := c.Rows[0], -1
	for _, r := range c.Rows {
		if len(r.Cells) < len(axes) || len(r.Cells) > min(len(axes)+1, len(first.Cells)) {
			c.Fail(r, "want %d coordinates, perhaps after a name, but the row has %d cells", len(axes), len(r.Cells))
			return
		}
	}
	if len(first.Cells) > len(axes) {
		name = c.nameColumn(len(axes))
	}
	for k := range axes {
		if name == 0 {
			axes[k]++
		}
		c.MarkNumeric(axes[k])
	}
	c.points(metric, name, axes...)
}

// nameColumn returns 0 or the last column, whichever is no coordinate.
func (c *tableReader) nameColumn(last int) int {
	firsts := column(c.Rows, 0)
	whole := !slices.ContainsFunc(firsts, func(cell string) bool { return strings.Trim(cell, "0123456789") != "" })
	distinct := len(slices.Compact(slices.Sorted(slices.Values(firsts)))) == len(firsts)
	notAngle := func(cell string) bool { return isName(cell) && !strings.ContainsAny(cell, "°º") }
	switch {
	case c.choices["name"] == "1", slices.ContainsFunc(firsts, notAngle), counting(firsts):
		return 0
	case c.choices["name"] == strconv.Itoa(last+1), slices.ContainsFunc(column(c.Rows, last), notAngle):
		return last
	case c.format == "latlon" && whole && distinct:
		return 0
	}
	c.Fail(c.Rows[0], "there are %d columns of numbers; say --column name=1 if the first numbers the cities, "+
		"or --format xyz for three coordinates, or add a header", last+1)
	return 0
}

func (c *tableReader) points(metric Metric, name int, axes ...int) {
	c.Numbers = nil
	c.in.Metric = metric
	c.in.Cities = len(c.Rows)
	c.in.Points = []kdtree.Point{}
	for _, r := range c.Rows {
		var p kdtree.Point
		if metric == GreatCircle {
			p[0] = c.Degrees(r, axes[0], "the latitude", "NS")
			p[1] = c.Degrees(r, axes[1], "the longitude", "EW")
			if math.Abs(p[0]) > 90 || math.Abs(p[1]) > 360 {
				c.Fail(r, "(%v, %v) is no latitude and longitude in degrees", p[0], p[1])
			}
		}
		for axis, column := range axes {
			if metric != GreatCircle && column >= 0 {
				p[axis] = c.Float(r, column, "the coordinate")
			}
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
