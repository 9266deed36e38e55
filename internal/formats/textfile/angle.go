package textfile

import (
	"regexp"
	"strconv"
	"strings"
)

// angle matches degrees, minutes and seconds, with a hemisphere or a sign.
var angle = regexp.MustCompile(
	`^([-+NSEW]?) ?(\d+(?:\.\d+)?) ?` +
		`(?:[°º] ?(?:(\d+(?:\.\d+)?) ?['′’] ?(?:(\d+(?:\.\d+)?) ?(?:["″”]|'') ?)?)?)?([NSEW]?)$`,
)

// Degrees is Float for a cell that may also be written like 48.86° N or 2°21'08"E.
// hemispheres has the letters of the positive and the negative side: "NS" or "EW".
func (t *Table) Degrees(r Record, column int, what, hemispheres string) float64 {
	cell := strings.ToUpper(r.Cell(column))
	if !strings.ContainsAny(cell, "°ºNSEW") {
		return t.Float(r, column, what)
	}
	parts := angle.FindStringSubmatch(strings.ReplaceAll(cell, ",", ".")) // no angle has thousands
	if parts == nil {
		return t.Float(r, column, what)
	}
	side := parts[1] + parts[5]
	if len(side) > 1 || !strings.Contains("+-"+hemispheres, side) {
		t.Fail(
			r,
			"%s %s wants just one of a sign, %c or %c",
			what,
			Quote(r.Cell(column)),
			hemispheres[0],
			hemispheres[1],
		)
	}
	var degrees float64
	for k, perDegree := range []float64{1, 60, 3600} {
		x, _ := strconv.ParseFloat(parts[2+k], 64) // 0 if it is left out
		degrees += x / perDegree
		if k > 0 && x > 60 {
			t.Fail(r, "%s %s has more than 60 minutes or seconds", what, Quote(r.Cell(column)))
		}
	}
	if side == "-" || side == hemispheres[1:] {
		return -degrees
	}
	return degrees
}
