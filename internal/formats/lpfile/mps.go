package lpfile

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/oracle"
)

var (
	sections = []string{"NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS", "LAZYCONS", "USERCUTS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
	refused  = []string{"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "SOS", "INDICATORS", "GENCONS", "PWLOBJ"}
	// fixedFields are the columns of the fields of fixed MPS.
	fixedFields = [][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}}
)

func isSection(word string) bool { return slices.Contains(sections, strings.ToUpper(word)) }

type mpsReader struct {
	*builder
	fixed     bool
	section   string
	objective string // the name of its row
	hasCost   map[int]bool
	kinds     []byte             // by row
	sides     [2]map[int]float64 // by row: its right-hand side and its range
	sets      map[string]string  // by section: the name of the set that counts
	integer   bool
	dropped   int // entries of other sets
}

// objectiveRow stands for the objective among the rows.
const objectiveRow = -1

func readMPS(file textfile.File, fixed bool) (*Data, error) {
	r := &mpsReader{builder: newBuilder(file), fixed: fixed, hasCost: map[int]bool{}, sets: map[string]string{}, sides: [2]map[int]float64{{}, {}}}
	for r.section != "ENDATA" && r.Next() {
		words := r.Words()
		switch {
		case len(words) == 0 || words[0][0] == '*' && (r.Raw()[0] == '*' || !fixed):
		case r.isHeader(words):
			r.header(words)
		default:
			words = r.fields(words)
			if len(words) > 0 {
				r.data(words)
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
	if math.IsInf(r.Constant, 0) {
		r.Fail("the objective's constant is infinite")
	}
	if r.dropped > 0 {
		r.warn(0, "only the first set of each of RHS, RANGES and BOUNDS is used; %d lines are ignored", r.dropped)
	}
	return r.finish(true)
}

// isHeader tells a section's line from data, which free MPS need not indent.
func (r *mpsReader) isHeader(words []string) bool {
	key := strings.ToUpper(words[0])
	indented := r.Raw()[0] <= ' '
	switch {
	case !isSection(key) && !slices.Contains(refused, key):
		return !indented && len(words) == 1 && !strings.HasPrefix(r.section, "OBJ")
	case len(words) == 1:
		return true
	default:
		return r.section == "" || !indented && (len(words) == 2 && key != "RHS" || slices.Contains(refused, key) && len(words) < 3)
	}
}

func (r *mpsReader) header(words []string) {
	r.section = strings.ToUpper(words[0])
	switch {
	case slices.Contains(refused, r.section):
		r.Fail("the section %s is not supported: this is no linear program", r.section)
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
	if line := r.Raw(); r.fixed && !strings.HasPrefix(r.section, "OBJ") {
		words = words[:0]
		for k, field := range fixedFields {
			if field[0] >= len(line) {
				break
			}
			if word := strings.TrimSpace(line[field[0]:min(field[1], len(line))]); strings.HasPrefix(word, "$") && k > 1 {
				break
			} else if word != "" {
				words = append(words, word)
			}
			if field[1] < len(line) && line[field[1]] != ' ' || line[field[0]-1] != ' ' {
				r.Fail("the line does not keep to the columns of fixed MPS")
			}
		}
	}
	for k := 2; k < len(words); k++ {
		if _, isRow := r.rows[words[k]]; words[k][0] == '$' && !isRow {
			return words[:k]
		}
	}
	return words
}

func (r *mpsReader) data(words []string) {
	switch r.section {
	case "OBJSENSE", "OBJSENS":
		sense := strings.ToUpper(words[0])
		r.Maximize = strings.HasPrefix(sense, "MAX")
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
	_, repeated := r.rows[words[1]]
	if kind == "N" && !repeated && (r.objective == "" || r.objective == words[1]) {
		r.objective, r.rows[words[1]] = words[1], objectiveRow
		return
	}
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
	if len(words) == 3 && strings.EqualFold(words[1], "'MARKER'") {
		r.integer = strings.EqualFold(words[2], "'INTORG'")
		return
	}
	j := r.variable(words[0])
	if j < len(r.Objective)-1 {
		r.Fail("the column name %s is repeated; its lines must be together", textfile.Quote(words[0]))
	}
	if r.integer {
		r.relaxed[j] = true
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

// inFirstSet reports whether a line belongs to its section's first set.
func (r *mpsReader) inFirstSet(name string) bool {
	if first, known := r.sets[r.section]; known && first != name {
		r.dropped++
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
		values[i] = r.bound(number, "the value")
	})
}

func (r *mpsReader) rowBounds(i int) (lower, upper float64) {
	rhs := r.sides[0][i]
	width, ranged := r.sides[1][i]
	if !ranged && r.kinds[i] != 'E' {
		width = math.Inf(1)
	}
	switch kind := r.kinds[i]; {
	case kind == 'N' || math.IsInf(rhs, 1) && kind == 'L' || math.IsInf(rhs, -1) && kind == 'G':
		return math.Inf(-1), math.Inf(1)
	case kind == 'L' || kind == 'E' && width < 0:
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
	if _, endsInColumn := r.variables[words[len(words)-1]]; len(names) == 3 || !slices.Contains([]string{"FR", "MI", "PL", "BV"}, kind) ||
		len(names) == 2 && !endsInColumn && textfile.IsNumeric(names[1]) {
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
	if slices.Contains([]string{"BV", "LI", "UI", "SC"}, kind) {
		r.relaxed[j] = true
	}
	switch kind {
	case "LO", "LI":
		r.setLower(j, value)
	case "UP", "UI":
		r.setUpper(j, value)
	case "SC": // 0, or within the bounds
		r.setUpper(j, cmp.Or(value, math.Inf(1)))
		r.semiContinuous = append(r.semiContinuous, j)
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
		r.setLower(j, 0)
		r.setUpper(j, 1)
	default:
		r.Fail("unknown bound type %s", textfile.Quote(words[0]))
	}
}
