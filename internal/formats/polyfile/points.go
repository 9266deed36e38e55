package polyfile

import (
	"cmp"
	"math/big"
	"regexp"
	"strings"
)

// readPoints reads a point on each line, or in each pair of brackets: numbers, or one
// string of 0s and 1s.
func (r *reader) readPoints() {
	r.data.Generators = true
	spaced := strings.NewReplacer(",", " ", ";", " ", "(", " ", "[", " ")
	bitStrings := !strings.ContainsFunc(withoutComments(r.Text), func(c rune) bool { return c != '0' && c != '1' && c != '\n' })
	for r.Next() {
		if isComment(r.Line()) {
			continue
		}
		for point := range strings.FieldsFuncSeq(r.Line(), func(c rune) bool { return c == ')' || c == ']' }) {
			if decimalComma.MatchString(point) {
				r.Fail("a comma between digits may be a decimal mark here; write decimal points")
			}
			if bitStrings {
				r.addPoint(strings.Split(point, ""))
			} else if words := r.Split(spaced.Replace(point)); len(words) > 0 {
				r.addPoint(words)
			}
		}
	}
	if len(r.data.Rows) == 0 {
		r.Fail("the file has no points")
	}
}

func (r *reader) addPoint(words []string) {
	r.data.Width = cmp.Or(r.data.Width, min(len(words)+1, MaxWidth))
	if len(words)+1 != r.data.Width {
		r.Fail("want a point with %d coordinates, but this has %d", r.data.Width-1, len(words))
	}
	if row := r.fractions(words); r.Err() == nil {
		r.addRow(append([]*big.Rat{big.NewRat(1, 1)}, row...))
	}
}

// decimalComma matches a line that has a bare comma beside another separator.
var decimalComma = regexp.MustCompile(`\d,\d+[ \t;]+[-+\d]|\d[ \t;]+[-+]?\d+,\d`)

func withoutComments(text string) string {
	var kept strings.Builder
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if line != "" && !isComment(line) {
			kept.WriteString(line + "\n")
		}
	}
	return kept.String()
}
