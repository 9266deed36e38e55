package lpfile

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/oracle"
)

// lpReader reads the CPLEX LP format. The format reserves no words, so the grammar and the
// place on the line decide what is a keyword.
type lpReader struct {
	lpText
	section         section
	headingIndented bool  // so that indentation tells nothing
	place           []int // by variable: 1 + its place in the row being read, or 0
	rowNames        map[string]struct{}

	// hyphens are the places where a minus touches a name on its left and a word on its right.
	hyphens      []hyphen
	appearsAlone []bool // by variable: other than beside such a minus
	afterHyphen  bool
}

type hyphen struct {
	line, variable int
	text           string
}

func readLP(b *builder) (*Data, error) {
	r := &lpReader{lpText: lpText{builder: b}, rowNames: map[string]struct{}{}}
	r.objective()
	for r.section != endSection && r.Err() == nil {
		switch {
		case !r.more():
			r.unexpected("End")
		case r.atSection():
			r.enterSection()
		default:
			r.entry()
		}
		if r.section == objectiveSection && r.Err() == nil {
			r.Fail(severalObjectives)
		}
	}
	if r.more() {
		r.warn(r.Number(), "the text after End is ignored")
	}
	for _, h := range r.hyphens {
		if !r.appearsAlone[h.variable] {
			r.warn(
				h.line,
				"the hyphen in %s is read as a minus; if that is one name, write _ instead",
				textfile.Quote(h.text),
			)
		}
	}
	for i, name := range r.RowNames {
		r.RowNames[i] = cmp.Or(name, "R"+strconv.Itoa(i+1))
	}
	return r.finish(false)
}

const severalObjectives = "several objectives are not supported; keep one, or write their weighted sum"

func (r *lpReader) objective() {
	r.more()
	if found, _ := keyword(r.rest); found != objectiveSection {
		r.unexpected("an MPS file, or an LP file that begins with Minimize or Maximize")
		return
	}
	r.headingIndented = r.Raw()[0] <= ' '
	r.Maximize = strings.HasPrefix(strings.ToLower(r.enterSection()), "max")
	if r.more() && strings.HasPrefix(strings.ToLower(r.rest), "multi-objective") {
		r.Fail(severalObjectives)
	}
	if !r.atSection() {
		r.label()
	}
	if !r.atSection() {
		var terms oracle.Row
		terms, r.Constant = r.expression(r.Float)
		for k, j := range terms.Index {
			r.Objective[j] = terms.Coef[k]
		}
	}
	r.more()
	if found, _ := keyword(r.rest); found != noSection {
		r.enterSection()
	} else if labelLength(r.rest) > 0 {
		r.Fail("want Subject To before a second name; " + severalObjectives)
	} else {
		r.unexpected("a sign, a section or End")
	}
}

func (r *lpReader) entry() {
	switch r.section {
	case constraintSection:
		r.constraint()
	case boundSection:
		r.boundEntry()
	case generalSection:
		r.Integers = append(r.Integers, r.listedVariable())
	case semiSection:
		r.SemiContinuous = append(r.SemiContinuous, r.listedVariable())
	case binarySection:
		j := r.listedVariable()
		r.Integers = append(r.Integers, j)
		r.binaries = append(r.binaries, j)
		r.Lower[j] = max(r.Lower[j], 0)
		r.Upper[j] = min(r.Upper[j], 1)
	default:
		what := map[section]string{
			sosSection:               "SOS constraints",
			generalConstraintSection: "general constraints",
			piecewiseSection:         "piecewise linear parts",
		}[r.section]
		r.Fail("%s are not supported: this is no linear program; remove the section to solve the rest", what)
	}
}

// named returns the variable of a name, which it adds if it is new.
func (r *lpReader) named(name string) int {
	j := r.variable(name)
	if j == len(r.place) {
		r.place = append(r.place, 0)
		r.appearsAlone = append(r.appearsAlone, false)
	}
	return j
}

// listedVariable takes a variable of a section after the constraints.
func (r *lpReader) listedVariable() int {
	if !r.atName() {
		r.unexpected("a variable")
		return r.named("")
	}
	length := nameLength(r.rest)
	if strings.HasPrefix(r.rest[length:], "-") {
		r.Fail("a name cannot hold a hyphen, as %s does; write _ instead", textfile.Quote(strings.Fields(r.rest)[0]))
	}
	name := r.take(length)
	if _, known := r.variables[name]; !known {
		r.warn(r.Number(), "the variable %s is in neither the objective nor a constraint", textfile.Quote(name))
	}
	return r.named(name)
}

// termVariable takes the variable of a term.
func (r *lpReader) termVariable() int {
	text, length := r.rest, nameLength(r.rest)
	name := r.take(length)
	if name[0] == '(' && !strings.Contains(name, ")") {
		r.Fail("the LP format has no parentheses; multiply them out")
	}
	if at := strings.IndexByte(name, '/'); at > 0 && textfile.IsNumber(name[at+1:]) {
		r.warn(r.Number(), "%s is read as a name, since the LP format has no division", textfile.Quote(name))
	}
	j := r.named(name)
	after, hyphenated := strings.CutPrefix(text[length:], "-")
	hyphenated = hyphenated && nameLength(after) > 0 && !isTerm(after)
	if hyphenated {
		r.hyphens = append(r.hyphens, hyphen{r.Number(), j, text[:length+1+nameLength(after)]})
	} else if !r.afterHyphen {
		r.appearsAlone[j] = true
	}
	r.afterHyphen = hyphenated && !textfile.IsNumeric(after)
	return j
}

// isTerm reports whether the text begins with a coefficient and its variable, as 2x does.
func isTerm(text string) bool {
	rest := strings.TrimLeft(text, digits)
	return len(rest) < len(text) && nameLength(strings.TrimLeft(rest, " *")) > 0
}

const quadratic = "quadratic terms are not supported: this is no linear program"

// term takes a variable, a number, or their product. The variable is -1 if there is none.
func (r *lpReader) term(constant func(word, what string) float64) (variable int, coef float64) {
	if r.at("[") {
		r.Fail(quadratic)
	}
	if !r.atNumber() && !r.atName() {
		r.unexpected("a number or a variable")
		return -1, 0
	}
	word := ""
	if r.atNumber() {
		word = r.number()
		if r.at("*") {
			r.take(1)
		} else if !r.atCoefficientsVariable() {
			return -1, constant(word, "the number")
		}
		if !r.atName() {
			r.unexpected("a variable")
			return -1, 0
		}
	}
	variable = r.termVariable()
	if word == "" && r.at("*") {
		r.take(1)
		if !r.atNumber() {
			r.Fail(quadratic)
			return -1, 0
		}
		word = r.number()
	}
	if r.at("*^") {
		r.Fail(quadratic)
	}
	if word == "" {
		return variable, 1
	}
	return variable, r.Float(word, "the coefficient")
}

// atCoefficientsVariable reports whether a name follows that the last number multiplies.
func (r *lpReader) atCoefficientsVariable() bool {
	if !r.atName() {
		return false
	}
	if r.lineStart {
		return labelLength(r.rest) == 0 && !r.atSection()
	}
	found, length := keyword(r.rest)
	if found != constraintSection || r.section != objectiveSection {
		return true
	}
	after := r.rest[length:] // of a model on one line
	return !strings.Contains(r.rest[:length], " ") && !strings.ContainsAny(after, relations)
}

// expression reads a sum of terms, and their constants by the given function. The terms of one
// variable are added up.
func (r *lpReader) expression(parse func(word, what string) float64) (row oracle.Row, constant float64) {
	for first := true; r.Err() == nil; first = false {
		sign, signed := r.sign()
		startsTerm := first && !r.at(relations)
		if !signed && !startsTerm {
			break
		}
		j, coef := r.term(parse)
		if j < 0 {
			constant = r.Sum(constant, sign*coef)
			continue
		}
		if r.place[j] == 0 {
			row.Index = append(row.Index, j)
			row.Coef = append(row.Coef, 0)
			r.place[j] = len(row.Index)
		}
		row.Coef[r.place[j]-1] = r.Sum(row.Coef[r.place[j]-1], sign*coef)
	}
	for _, j := range row.Index {
		r.place[j] = 0
	}
	return row, constant
}

func (r *lpReader) value(want string) float64 {
	sign, _ := r.sign()
	if !r.atNumber() {
		r.unexpected(want)
		return 0
	}
	return sign * r.bound(r.number(), "the number")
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
	const rightSide = "a number on the right-hand side"
	name := r.label()
	if _, repeated := r.rowNames[name]; repeated {
		r.warn(r.Number(), "the row name %s is repeated; all such rows count", textfile.Quote(name))
	} else if name != "" {
		r.rowNames[name] = struct{}{}
	}
	row, constant := r.expression(r.bound)
	lower, upper := math.Inf(-1), math.Inf(1)
	apply := func(relation string, value float64) {
		restrict(relation, r.Sum(value, -constant), func(x float64) { lower = x }, func(x float64) { upper = x })
	}
	first := r.relation("a sign or a relation")
	_, moreThanNumber := textfile.ParseFloat(r.rest)
	if len(row.Index) > 0 || moreThanNumber == nil {
		apply(first, r.value(rightSide))
		r.endRow()
	} else { // value ≤ terms, perhaps with another relation after them
		value := constant
		row, constant = r.expression(r.bound)
		apply(mirrored[first], value)
		if r.at(relations) {
			if r.relation("") != first || first == "=" {
				r.Fail("the two relations of a range must point the same way")
			}
			apply(first, r.value(rightSide))
			r.endRow()
		}
	}
	row.Lower, row.Upper = lower, upper
	r.checkRow(row)
	r.addRow(name, row)
}

// endRow checks what follows a right-hand side on its line.
func (r *lpReader) endRow() {
	switch {
	case r.rest == "", labelLength(r.rest) > 0, r.atSection():
	case strings.HasPrefix(r.rest, "->"):
		r.sign()
	default:
		r.Fail("%s follows the right-hand side, which must be one number; move all terms to the left, "+
			"and give each constraint a line or a name", textfile.Quote(r.rest))
	}
}

func (r *lpReader) boundEntry() {
	var j int
	apply := func(relation string, value float64) {
		restrict(relation, value, func(x float64) { r.setLower(j, x) }, func(x float64) { r.setUpper(j, x) })
	}
	first := ""
	if r.atName() {
		j = r.listedVariable()
	} else {
		value := r.value("a bound")
		first = r.relation("a relation")
		j = r.listedVariable()
		apply(mirrored[first], value)
	}
	switch {
	case r.at(relations):
		second := r.relation("")
		if first != "" && second != first {
			r.Fail("the two relations of a range must point the same way")
		}
		apply(second, r.value("a number as the bound"))
	case first != "":
	case r.atName() && strings.EqualFold(r.rest[:nameLength(r.rest)], "free"):
		r.take(len("free"))
		r.setLower(j, math.Inf(-1))
		r.setUpper(j, math.Inf(1))
	default:
		r.unexpected("a relation or free")
	}
}
