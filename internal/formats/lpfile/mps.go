package lpfile

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/oracle"
)

var (
	sections = []string{
		"NAME",
		"OBJSENSE",
		"OBJSENS",
		"OBJNAME",
		"ROWS",
		"LAZYCONS",
		"USERCUTS",
		"COLUMNS",
		"RHS",
		"RANGES",
		"BOUNDS",
		"ENDATA",
	}
	refused = []string{
		"QUADOBJ",
		"QMATRIX",
		"QSECTION",
		"QCMATRIX",
		"CSECTION",
		"SOS",
		"INDICATORS",
		"GENCONS",
		"PWLOBJ",
	}
	// fixedFields are the columns of the fields of fixed MPS.
	fixedFields = [][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}}
)

func isSection(word string) bool { return slices.Contains(sections, strings.ToUpper(word)) }

type mpsReader struct {
	*builder
	fixed      bool
	rows       map[string]int
	section    string
	objective  string // the name of its row
	hasCost    map[int]bool
	kinds      []byte             // by row
	sides      [2]map[int]float64 // by row: its right-hand side and its range
	sets       map[string]string  // by section: the name of the set that counts
	lastSets   map[string]string
	integer    bool        // between markers
	unbounded  map[int]int // the line of each marked variable that has no bound so far
	senseGiven bool
}

// objectiveRow stands for the objective among the rows.
const objectiveRow = -1

func readMPS(b *builder, fixed bool) (*Data, error) {
	r := &mpsReader{
		builder: b, fixed: fixed, rows: map[string]int{}, hasCost: map[int]bool{}, unbounded: map[int]int{},
		sets: map[string]string{}, lastSets: map[string]string{}, sides: [2]map[int]float64{{}, {}},
	}
	for r.Next() {
		words := r.Words()
		switch {
		case len(words) == 0:
		case r.Raw()[0] == '*':
			r.comment()
		case r.section == "ENDATA":
			r.warn(r.Number(), "the text after ENDATA is ignored")
		case words[0][0] == '*' && !r.namesRow(words):
			r.warn(r.Number(), "an indented line that begins with * is taken for a comment")
		case r.isHeader(words):
			r.header(words)
		default:
			if fields := r.fields(words); len(fields) > 0 {
				r.data(fields)
			}
		}
	}
	if r.section != "ENDATA" {
		r.Fail("the file ends without ENDATA")
	}
	for i := range r.Rows {
		r.Rows[i].Lower, r.Rows[i].Upper = r.rowBounds(i)
		r.checkRow(r.Rows[i])
	}
	r.Constant = 0 - r.sides[0][objectiveRow]
	for _, j := range slices.Sorted(maps.Keys(r.unbounded)) {
		r.Upper[j] = 1
		r.warn(r.unbounded[j], "the integer variable %s has no bound, and is taken to lie in [0, 1]",
			textfile.Quote(r.VariableNames[j]))
	}
	return r.finish(true)
}

// comment heeds the one in which PuLP gives the sense.
func (r *mpsReader) comment() {
	const pulp = "*SENSE:MAX"
	if !r.senseGiven && r.section == "" && strings.HasPrefix(strings.ToUpper(strings.Join(r.Words(), "")), pulp) {
		r.Maximize = true
	}
}

// namesRow tells data whose first name begins with * from an indented comment.
func (r *mpsReader) namesRow(words []string) bool {
	if len(words) != 3 && len(words) != 5 {
		return false
	}
	_, known := r.rows[words[1]]
	return known || isMarker(words[1])
}

func isMarker(word string) bool { return strings.EqualFold(word, "'MARKER'") }

// isHeader tells a section's line from data, which free MPS need not indent.
func (r *mpsReader) isHeader(words []string) bool {
	key := strings.ToUpper(words[0])
	indented := r.Raw()[0] <= ' '
	inPreamble := strings.HasPrefix(r.section, "OBJ")
	switch {
	case !isSection(key) && !slices.Contains(refused, key):
		return !indented && len(words) == 1 && !inPreamble
	case len(words) == 1, r.section == "", inPreamble && key == "NAME":
		return true
	default:
		return !indented && len(words) == 2 && key != "RHS"
	}
}

func (r *mpsReader) header(words []string) {
	r.section = strings.ToUpper(words[0])
	switch {
	case slices.Contains(refused, r.section):
		r.Fail("the section %s is not supported: this is no linear program; remove it to solve the rest", r.section)
	case !isSection(r.section):
		r.Fail("unknown section %s", textfile.Quote(words[0]))
	case len(words) > 1 && r.section == "NAME":
		r.Title = strings.Clone(words[1])
	case len(words) > 1 && strings.HasPrefix(r.section, "OBJ"):
		r.data(words[1:])
	}
}

// fields returns a data line's non-empty fields, without a comment after a $.
func (r *mpsReader) fields(words []string) []string {
	if r.fixed && !strings.HasPrefix(r.section, "OBJ") {
		words = r.fixedFields(words[:0])
	}
	for k := 2; k < len(words); k++ {
		if words[k][0] != '$' {
			continue
		}
		_, isRow := r.rows[words[k]]
		_, isColumn := r.variables[words[k]]
		if !isRow && !isColumn {
			return words[:k]
		}
	}
	return words
}

// fixedFields cuts the line at the columns. A blank column name repeats the last.
func (r *mpsReader) fixedFields(words []string) []string {
	const nameField = 1
	line := r.Raw()
	blank := func(at int) bool { return at >= len(line) || line[at] == ' ' }
	for k, field := range fixedFields {
		if field[0] >= len(line) {
			break
		}
		word := strings.TrimSpace(line[field[0]:min(field[1], len(line))])
		if k > nameField && strings.HasPrefix(word, "$") {
			break
		}
		repeats := k == nameField && r.section == "COLUMNS" && len(r.VariableNames) > 0
		if word == "" && repeats {
			word = r.VariableNames[len(r.VariableNames)-1]
		}
		if word != "" {
			words = append(words, word)
		}
		if !blank(field[0]-1) || !blank(field[1]) {
			r.Fail("the line does not keep to the columns of fixed MPS")
		}
	}
	return words
}

func (r *mpsReader) data(words []string) {
	switch r.section {
	case "OBJSENSE", "OBJSENS":
		sense := strings.ToUpper(words[0])
		r.Maximize = strings.HasPrefix(sense, "MAX")
		r.senseGiven = true
		if !r.Maximize && !strings.HasPrefix(sense, "MIN") {
			r.Fail("want MIN or MAX, not %s", textfile.Quote(words[0]))
		}
	case "OBJNAME":
		r.objective = words[0]
	case "ROWS", "LAZYCONS", "USERCUTS":
		r.rowLine(words)
	case "COLUMNS":
		r.columnLine(words)
	case "RHS", "RANGES":
		r.sideLine(words)
	case "BOUNDS":
		r.boundLine(words)
	default:
		r.Fail("data outside a section")
	}
}

// rowLine keeps further N rows as rows without bounds.
func (r *mpsReader) rowLine(words []string) {
	kind := strings.ToUpper(words[0])
	if len(words) != 2 || !slices.Contains([]string{"N", "L", "G", "E"}, kind) {
		r.Fail("want a row's type, which is N, L, G or E, and its name")
		return
	}
	if _, repeated := r.rows[words[1]]; repeated {
		r.Fail("the row name %s is repeated", textfile.Quote(words[1]))
	}
	wanted := r.objective == "" || r.objective == words[1]
	if kind == "N" && wanted {
		r.objective = words[1]
		r.rows[words[1]] = objectiveRow
		return
	}
	if kind == "N" {
		r.warn(
			r.Number(),
			"the N row %s is not the objective, and constrains nothing; OBJNAME chooses",
			textfile.Quote(words[1]),
		)
	}
	r.rows[words[1]] = len(r.Rows)
	r.addRow(words[1], oracle.Row{})
	r.kinds = append(r.kinds, kind[0])
}

// pairs calls do for each row name and number.
func (r *mpsReader) pairs(words []string, do func(row int, number string)) {
	if len(words) != 2 && len(words) != 4 {
		r.Fail("want a name, and then one or two rows, each with a number")
	}
	for ; len(words) > 0 && r.Err() == nil; words = words[2:] {
		if i, known := r.rows[words[0]]; known {
			do(i, words[1])
		} else {
			r.Fail("unknown row %s", textfile.Quote(words[0]))
		}
	}
}

func (r *mpsReader) columnLine(words []string) {
	if _, found := r.rows[r.objective]; !found && r.objective != "" {
		r.Fail("OBJNAME names %s, which is no N row", textfile.Quote(r.objective))
	}
	if at := slices.IndexFunc(words, isMarker); at >= 0 {
		r.marker(strings.Join(words[at+1:], " "))
		return
	}
	next := len(r.Objective)
	j := r.variable(words[0])
	if j < len(r.Objective)-1 {
		r.Fail("the column name %s is repeated; its lines must be together", textfile.Quote(words[0]))
	}
	if r.integer && j == next {
		r.Integers = append(r.Integers, j)
		if r.MarkedAreBinary {
			r.unbounded[j] = r.Number()
		}
	}
	r.pairs(words[1:], func(i int, number string) {
		value, repeated := r.Float(number, "the coefficient"), r.hasCost[j]
		if i == objectiveRow {
			r.Objective[j], r.hasCost[j] = value, true
		} else {
			row := &r.Rows[i]
			repeated = len(row.Index) > 0 && row.Index[len(row.Index)-1] == j
			row.Index = append(row.Index, j)
			row.Coef = append(row.Coef, value)
		}
		if repeated {
			r.Fail("the column %s has two entries in one row", textfile.Quote(words[0]))
		}
	})
}

func (r *mpsReader) marker(kind string) {
	switch strings.ToUpper(strings.Trim(kind, "'")) {
	case "INTORG":
		r.integer = true
	case "INTEND":
		r.integer = false
	case "SOSORG", "SOSEND":
		r.Fail("SOS markers are not supported: this is no linear program; remove them to solve the rest")
	default:
		r.Fail("unknown marker %s", textfile.Quote(kind))
	}
}

// inFirstSet reports whether a line belongs to its section's first set. A blank name repeats the last.
func (r *mpsReader) inFirstSet(name string) bool {
	name = cmp.Or(name, r.lastSets[r.section])
	r.lastSets[r.section] = name
	if first, known := r.sets[r.section]; known && first != name {
		r.warn(r.Number(), "only the first set of %s is used, and this line is ignored", r.section)
		return false
	}
	r.sets[r.section] = name
	return true
}

func (r *mpsReader) sideLine(words []string) {
	set, values := "", r.sides[0]
	if len(words)%2 == 1 {
		set, words = words[0], words[1:]
	}
	if r.section == "RANGES" {
		values = r.sides[1]
	}
	if len(words) > 0 && !r.inFirstSet(set) {
		return
	}
	r.pairs(words, func(i int, number string) {
		if _, repeated := values[i]; repeated {
			r.Fail("a row has two values in %s", r.section)
		}
		free := i == objectiveRow || r.kinds[i] == 'N'
		if free && r.section == "RANGES" {
			r.warn(r.Number(), "the range of an N row is ignored")
		}
		if i == objectiveRow {
			values[i] = r.Float(number, "the objective's constant")
		} else {
			values[i] = r.bound(number, "the value")
		}
	})
}

func (r *mpsReader) rowBounds(i int) (lower, upper float64) {
	rhs := r.sides[0][i]
	width, ranged := r.sides[1][i]
	if !ranged && r.kinds[i] != 'E' {
		width = math.Inf(1)
	}
	switch kind := r.kinds[i]; {
	case kind == 'N', math.IsInf(rhs, 1) && kind == 'L', math.IsInf(rhs, -1) && kind == 'G':
		return math.Inf(-1), math.Inf(1)
	case kind == 'L', kind == 'E' && width < 0:
		return r.Sum(rhs, -math.Abs(width)), rhs
	default:
		return rhs, r.Sum(rhs, math.Abs(width))
	}
}

func (r *mpsReader) boundLine(words []string) {
	kind := strings.ToUpper(words[0])
	var value float64
	// The set's name may be left out, and a type that needs no value may have one.
	names := words[1:]
	_, endsInColumn := r.variables[words[len(words)-1]]
	needsValue := !slices.Contains([]string{"FR", "MI", "PL", "BV"}, kind)
	endsInValue := len(names) == 2 && !endsInColumn && textfile.IsNumeric(names[1])
	if needsValue || endsInValue || len(names) == 3 {
		names = words[min(1, len(words)-1) : len(words)-1]
		value = r.bound(words[len(words)-1], "the bound")
	}
	if len(names) != 1 && len(names) != 2 {
		r.Fail("want a bound's type, its set, its column and its value")
		return
	}
	j, known := r.variables[names[len(names)-1]]
	if !known {
		r.Fail("unknown column %s", textfile.Quote(names[len(names)-1]))
	}
	if r.Err() != nil || !r.inFirstSet(strings.Join(names[:len(names)-1], "")) {
		return
	}
	delete(r.unbounded, j)
	if slices.Contains([]string{"BV", "LI", "UI", "SI"}, kind) {
		r.Integers = append(r.Integers, j)
	}
	switch kind {
	case "LO", "LI":
		r.setLower(j, value)
	case "UP", "UI":
		r.setUpper(j, value)
	case "SC", "SI": // 0, or within the bounds
		r.setUpper(j, cmp.Or(value, math.Inf(1)))
		r.SemiContinuous = append(r.SemiContinuous, j)
	case "FX":
		r.setLower(j, value)
		r.setUpper(j, value)
	case "MI":
		r.setLower(j, math.Inf(-1))
	case "PL":
		r.setUpper(j, math.Inf(1))
	case "FR":
		r.setLower(j, math.Inf(-1))
		r.setUpper(j, math.Inf(1))
	case "BV":
		r.binaries = append(r.binaries, j)
		r.setLower(j, 0)
		r.setUpper(j, 1)
	default:
		r.Fail("unknown bound type %s", textfile.Quote(words[0]))
	}
}
