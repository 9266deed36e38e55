package polyfile

import (
	"cmp"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
)

// normalizText reads the words of a Normaliz file, whose lines mean nothing, and its matrices.
type normalizText struct {
	*reader
	words []numberedWord // those left
}

type numberedWord struct {
	text string
	line int
}

var (
	normalizComment = regexp.MustCompile(`(?s)/\*.*?\*/`)
	normalizWord    = regexp.MustCompile(`[\[\];:]|[^\s\[\];:,]+`)
)

func withoutNormalizComments(text string) string {
	return normalizComment.ReplaceAllStringFunc(text, func(comment string) string {
		return " " + strings.Repeat("\n", strings.Count(comment, "\n"))
	})
}

func (t *normalizText) load(text string) {
	for k, line := range strings.Split(withoutNormalizComments(text), "\n") {
		for _, word := range normalizWord.FindAllString(line, -1) {
			t.words = textfile.Append(t.words, numberedWord{word, k + 1})
		}
	}
}

func (t *normalizText) more() bool { return len(t.words) > 0 && t.Err() == nil }

func (t *normalizText) next() string {
	if !t.more() {
		t.Fail("the file ends too soon")
		return ""
	}
	word := t.words[0]
	t.words = t.words[1:]
	t.SetNumber(word.line)
	return word.text
}

// takes reads the next word if it is the given one.
func (t *normalizText) takes(word string) bool {
	return t.more() && t.words[0].text == word && t.next() == word
}

func (t *normalizText) number() *big.Rat { return t.fractions([]string{t.next()})[0] }

// matrix reads one in any of its forms. The number of columns is 0 if it is still to be seen.
func (t *normalizText) matrix(columns int) (rows [][]*big.Rat) {
	if t.takes("unit_matrix") {
		for j := range columns {
			rows = append(rows, zeros(columns))
			rows[j][j].SetInt64(1)
		}
		return rows
	}
	transposed := t.takes("transpose")
	if t.takes("[") {
		for t.Err() == nil && !t.takes("]") {
			rows = append(rows, t.bracketed())
			t.takes(";")
		}
	} else {
		count := t.Count(t.next(), "the number of rows")
		if transposed {
			count, columns = columns, count
		}
		for sparse := t.takes("sparse"); len(rows) < count && t.Err() == nil; {
			rows = append(rows, t.plain(columns, sparse))
		}
	}
	if slices.ContainsFunc(rows, func(row []*big.Rat) bool { return len(row) != len(rows[0]) }) {
		t.Fail("the rows of the matrix differ in length")
	}
	if !transposed || len(rows) == 0 || t.Err() != nil {
		return rows
	}
	turned := make([][]*big.Rat, len(rows[0]))
	for _, row := range rows {
		for j, x := range row {
			turned[j] = append(turned[j], x)
		}
	}
	return turned
}

func (t *normalizText) vector(columns int) []*big.Rat {
	switch {
	case t.takes("unit_vector"):
		row := zeros(max(columns, 1))
		row[t.Int(t.next(), "the coordinate", 1, len(row))-1].SetInt64(1)
		return row
	case t.more() && t.words[0].text == "[":
		return t.bracketed()
	}
	return t.plain(columns, t.takes("sparse"))
}

func (t *normalizText) bracketed() (row []*big.Rat) {
	if !t.takes("[") {
		t.Fail("want a row in brackets, not %s", textfile.Quote(t.next()))
	}
	for t.Err() == nil && !t.takes("]") {
		row = append(row, t.number())
	}
	return row
}

// plain reads that many numbers, or pairs such as "2:5" and "2..4:5" up to a semicolon.
func (t *normalizText) plain(columns int, sparse bool) (row []*big.Rat) {
	if columns < 1 || sparse && columns > MaxWidth {
		t.Fail("without brackets, a matrix needs a known length of its rows, from 1 to %d", MaxWidth)
		return nil
	}
	if !sparse {
		for len(row) < columns && t.Err() == nil {
			row = append(row, t.number())
		}
		return row
	}
	row = zeros(columns)
	for t.Err() == nil && !t.takes(";") {
		first, last, _ := strings.Cut(t.next(), "..")
		if !t.takes(":") {
			t.Fail("want an entry such as 2:5")
		}
		value := t.number()
		end := t.Int(cmp.Or(last, first), "the coordinate", 1, columns)
		for j := t.Int(first, "the coordinate", 1, end); j <= end; j++ {
			row[j-1] = value
		}
	}
	return row
}
