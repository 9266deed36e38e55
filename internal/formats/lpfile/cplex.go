package lpfile

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/oracle"
)

// keyword matches a section's name at the start of a line, unless a colon or an
// operator shows it to be the name of something else.
var keyword = regexp.MustCompile(`(?i)^(max(?:imi[sz]e|imum)?|min(?:imi[sz]e|imum)?|subject\s+to|such\s+that|s\.t\.|st\.?|` +
	`lazy\s+constraints|user\s+cuts|bounds?|gen(?:erals?)?|integers?|bin(?:ary|aries)?|semi-continuous|semis?|sos|end)(?:\s*:?\s*$|\s+[^:<>=\s])`)

type tokenKind int

const (
	endOfFile tokenKind = iota
	section
	number
	name
	label // a name before a colon
	sign
	relation // its text is <, > or =
)

type token struct {
	kind tokenKind
	text string
	line int
}

type lpReader struct {
	*builder
	rest      string // of the line
	inComment bool
	hasBlocks bool // whether a comment that opens a block may be closed
	next      token
	place     []int // by variable: 1 + its place in the row being read, or 0
}

// nextLine moves to the next line with anything outside comments.
func (r *lpReader) nextLine() bool {
	for r.rest == "" && r.Next() {
		var kept strings.Builder
		for line := r.Line(); line != ""; {
			if r.inComment {
				_, after, closed := strings.Cut(line, `*\`)
				line, r.inComment = after, !closed
				continue
			}
			before, after, _ := strings.Cut(line, `\`)
			kept.WriteString(before + " ")
			line, r.inComment = strings.CutPrefix(after, "*")
			if !r.inComment || !r.hasBlocks {
				line, r.inComment = "", false
			}
		}
		r.rest = strings.TrimSpace(kept.String())
	}
	return r.rest != ""
}

// take returns the next token, and reads the one after it.
func (r *lpReader) take() token {
	taken := r.next
	r.next = r.scan()
	r.next.line = r.Number()
	return taken
}

func (r *lpReader) cut(kind tokenKind, length int) token {
	t := token{kind: kind, text: r.rest[:length]}
	r.rest = strings.TrimLeft(r.rest[length:], " \t")
	return t
}

var numberPrefix = regexp.MustCompile(`^[0-9.]+([eE][-+]?[0-9]+)?`)

func (r *lpReader) scan() token {
	if r.rest == "" {
		if !r.nextLine() {
			return token{}
		}
		if match := keyword.FindStringSubmatch(r.rest); match != nil {
			t := r.cut(section, len(match[1]))
			t.text = strings.ToLower(t.text)
			r.rest = strings.TrimLeft(r.rest, ": \t")
			return t
		}
	}
	switch c := r.rest[0]; {
	case r.Err() != nil:
		return token{}
	case c == '+' || c == '-':
		if strings.HasPrefix(r.rest, "->") {
			r.Fail("indicator constraints are not supported: this is no linear program")
		}
		return r.cut(sign, 1)
	case c == '<' || c == '>' || c == '=':
		t := r.cut(relation, len(r.rest)-len(strings.TrimLeft(r.rest, "<>=")))
		t.text = cmp.Or(strings.Trim(t.text, "="), "=")
		if len(t.text) > 1 {
			r.Fail("unknown relation %s", t.text)
		}
		return t
	case c >= '0' && c <= '9' || c == '.':
		return r.cut(number, len(numberPrefix.FindString(r.rest)))
	case c == '[' || c == '^' || c == '*':
		r.Fail("quadratic terms are not supported: this is no linear program")
		return token{}
	}
	length := len(r.rest)
	if end := strings.IndexAny(r.rest[1:], " \t+-<>=:^*"); end >= 0 {
		length = end + 1
	}
	t := r.cut(name, length)
	if strings.HasPrefix(r.rest, ":") {
		r.cut(label, 1)
		t.kind = label
	} else if lower := strings.ToLower(t.text); lower == "inf" || lower == "infinity" {
		t.kind = number
	}
	return t
}

func (r *lpReader) unexpected(want string) {
	if r.next.kind == endOfFile {
		r.Fail("the file is cut off: want %s", want)
	}
	r.FailAt(r.next.line, "want %s, not %s", want, textfile.Quote(r.next.text))
}

func (r *lpReader) expect(kind tokenKind, want string) token {
	if r.next.kind != kind {
		r.unexpected(want)
	}
	return r.take()
}

// signs takes any signs, and returns their product and whether there were any.
func (r *lpReader) signs() (product float64, found bool) {
	for product = 1; r.next.kind == sign; found = true {
		if r.take().text == "-" {
			product = -product
		}
	}
	return product, found
}

func (r *lpReader) value() float64 {
	product, _ := r.signs()
	return product * r.bound(r.expect(number, "a number").text, "the number")
}

// expression reads a sum of terms. The terms of one variable are added up.
func (r *lpReader) expression() (row oracle.Row, constant float64) {
	for first := true; r.Err() == nil; first = false {
		coef, signed := r.signs()
		if !signed && (!first || r.next.kind != number && r.next.kind != name) {
			break
		}
		if r.next.kind != name {
			word := r.expect(number, "a number or a variable").text
			if r.next.kind != name {
				constant = r.Sum(constant, coef*r.bound(word, "the number"))
				continue
			}
			coef *= r.Float(word, "the coefficient")
		}
		j := r.variable(r.take().text)
		if j == len(r.place) {
			r.place = append(r.place, 0)
		}
		if r.place[j] == 0 {
			row.Index = append(row.Index, j)
			row.Coef = append(row.Coef, 0)
			r.place[j] = len(row.Index)
		}
		row.Coef[r.place[j]-1] = r.Sum(row.Coef[r.place[j]-1], coef)
	}
	for _, j := range row.Index {
		r.place[j] = 0
	}
	return row, constant
}

func readLP(file textfile.File) (*Data, error) {
	r := &lpReader{builder: newBuilder(file), hasBlocks: strings.Contains(file.Text, `*\`)}
	r.take()
	if sense := r.next.text; r.next.kind != section || sense[0] != 'm' {
		r.unexpected("an MPS file, or an LP file that begins with Minimize or Maximize")
	}
	r.Maximize = strings.HasPrefix(r.take().text, "max")
	if r.next.kind == label {
		r.take()
	}
	objective, constant := r.expression()
	for k, j := range objective.Index {
		r.Objective[j] = objective.Coef[k]
	}
	r.Constant = constant
	if !(math.Abs(constant) < math.Inf(1)) {
		r.Fail("the objective's constant is infinite")
	}
	for r.Err() == nil && (r.next.kind != section || r.next.text != "end") {
		title := r.expect(section, "a sign, a section or End").text
		for r.next.kind != section && r.next.kind != endOfFile && r.Err() == nil {
			r.entry(title)
		}
	}
	for i, rowName := range r.RowNames {
		r.RowNames[i] = cmp.Or(rowName, "R"+strconv.Itoa(i+1))
	}
	return r.finish(false)
}

func (r *lpReader) entry(title string) {
	switch title[:2] {
	case "su", "s.", "st", "la", "us":
		r.constraint()
	case "bo":
		r.boundEntry()
	case "ge", "in", "bi", "se":
		j := r.known(r.expect(name, "a variable").text)
		r.relaxed[j] = true
		if title[:2] == "bi" {
			r.Lower[j] = max(r.Lower[j], 0)
			r.Upper[j] = min(r.Upper[j], 1)
		} else if title[:2] == "se" {
			r.semiContinuous = append(r.semiContinuous, j)
		}
	default:
		r.Fail("the section %s is not supported here", title)
	}
}

// known returns a variable that may appear only now.
func (r *lpReader) known(variable string) int {
	j := r.variable(variable)
	r.place = append(r.place, make([]int, len(r.Objective)-len(r.place))...)
	return j
}

// restrict applies "what relation value" to an interval.
func restrict(relation string, value float64, setLower, setUpper func(float64)) {
	if relation != "<" {
		setLower(value)
	}
	if relation != ">" {
		setUpper(value)
	}
}

var mirrored = map[string]string{"<": ">", ">": "<", "=": "="}

func (r *lpReader) constraint() {
	var rowName string
	if r.next.kind == label {
		rowName = r.take().text
	}
	row, constant := r.expression()
	lower, upper := math.Inf(-1), math.Inf(1)
	apply := func(relation string, value float64) {
		restrict(relation, r.Sum(value, -constant), func(x float64) { lower = x }, func(x float64) { upper = x })
	}
	first := r.expect(relation, "a sign or a relation").text
	if len(row.Index) == 0 { // value ≤ terms, perhaps with another relation after them
		value := constant
		row, constant = r.expression()
		apply(mirrored[first], value)
		if r.next.kind == relation {
			apply(r.take().text, r.value())
		}
	} else {
		apply(first, r.value())
	}
	row.Lower, row.Upper = lower, upper
	r.checkRow(row)
	r.addRow(rowName, row)
}

func (r *lpReader) boundEntry() {
	var j int
	apply := func(relation string, value float64) {
		restrict(relation, value, func(x float64) { r.setLower(j, x) }, func(x float64) { r.setUpper(j, x) })
	}
	leading := r.next.kind != name
	if leading {
		value := r.value()
		first := r.expect(relation, "a relation").text
		j = r.known(r.expect(name, "a variable").text)
		apply(mirrored[first], value)
	} else {
		j = r.known(r.take().text)
	}
	switch {
	case r.next.kind == relation:
		apply(r.take().text, r.value())
	case !leading && strings.EqualFold(r.next.text, "free"):
		r.take()
		r.setLower(j, math.Inf(-1))
		r.setUpper(j, math.Inf(1))
	case !leading:
		r.unexpected("a relation or free")
	}
}
