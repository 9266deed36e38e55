// Package lpfile reads linear programs in the MPS and CPLEX LP formats. It has no
// part in solving them, so the certificate checker may use it.
package lpfile

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/oracle"
)

// infinite is the size from which a bound is none, by the formats' custom.
const infinite = 1e30

// Data is a linear program with its names. No row repeats an index.
type Data struct {
	oracle.Problem
	Title                   string
	VariableNames, RowNames []string
	Numbers                 *textfile.Spellings
	Warnings                []string
}

// Formats are the formats that Read takes.
var Formats = []string{"mps", "fixed-mps", "lp"}

// Read reads a linear program. An empty format is recognised by the content; MPS
// is then read as free if it can be, and else as fixed.
func Read(file textfile.File, format string) (*Data, error) {
	switch format {
	case "mps", "fixed-mps":
		return readMPS(file, format == "fixed-mps")
	case "lp":
		return readLP(file)
	case "":
	default:
		return nil, file.Errorf(0, "unknown format %q; choose one of %v", format, Formats)
	}
	s := file.Scan()
	for s.Next() && s.Line()[0] == '*' { //nolint:revive // skips the comments
	}
	if words := s.Words(); len(words) == 0 || !isSection(words[0]) {
		return readLP(file)
	}
	data, free := readMPS(file, false)
	if free == nil {
		return data, nil
	}
	data, fixed := readMPS(file, true)
	if line := func(err error) int { e, _ := errors.AsType[*textfile.Error](err); return e.Line }; fixed == nil || line(fixed) > line(free) {
		return data, fixed
	}
	return nil, free
}

// builder holds what the two readers share.
type builder struct {
	*textfile.Scanner
	Data
	variables, rows map[string]int
	lowerGiven      []bool
	semiContinuous  []int
	relaxed         map[int]bool // the integer variables
	upperLine       map[int]int  // the line of each upper bound
}

func newBuilder(file textfile.File) *builder {
	numbers := new(textfile.Spellings)
	b := &builder{Scanner: file.Recording(numbers).Scan(), variables: map[string]int{}, rows: map[string]int{}, relaxed: map[int]bool{}, upperLine: map[int]int{}}
	b.Numbers = numbers
	return b
}

// variable returns the index of a variable, which it adds if it is new.
func (b *builder) variable(name string) int {
	j, known := b.variables[name]
	if !known {
		j, name = len(b.Objective), strings.Clone(name)
		b.variables[name] = j
		b.VariableNames = textfile.Append(b.VariableNames, name)
		b.lowerGiven = append(b.lowerGiven, false)
		b.Objective = append(b.Objective, 0)
		b.Lower = append(b.Lower, 0)
		b.Upper = append(b.Upper, math.Inf(1))
	}
	return j
}

func (b *builder) addRow(name string, row oracle.Row) {
	if _, repeated := b.rows[name]; repeated && name != "" {
		b.Fail("the row name %s is repeated", textfile.Quote(name))
	}
	b.rows[name] = len(b.Rows)
	b.Rows = textfile.Append(b.Rows, row)
	b.RowNames = textfile.Append(b.RowNames, strings.Clone(name))
}

// bound parses a number that may be infinite.
func (b *builder) bound(word, what string) float64 {
	sign := 1.0
	if strings.HasPrefix(word, "-") {
		sign = -1
	}
	if textfile.IsInfinity(strings.TrimPrefix(word, "-")) {
		return math.Inf(int(sign))
	}
	if x, _ := strconv.ParseFloat(word, 64); math.Abs(x) >= infinite {
		return math.Inf(int(sign))
	}
	return b.Float(word, what)
}

func (b *builder) setLower(j int, x float64) {
	b.Lower[j], b.lowerGiven[j] = x, true
	if math.IsInf(x, 1) {
		b.Fail("the lower bound of %s is +infinity", textfile.Quote(b.VariableNames[j]))
	}
}

func (b *builder) setUpper(j int, x float64) {
	b.Upper[j], b.upperLine[j] = x, b.Number()
	if math.IsInf(x, -1) {
		b.Fail("the upper bound of %s is -infinity", textfile.Quote(b.VariableNames[j]))
	}
}

func (b *builder) checkRow(row oracle.Row) {
	if !(row.Lower < math.Inf(1) && row.Upper > math.Inf(-1)) {
		b.Fail("an infinite right-hand side leaves the row no value")
	}
}

func (b *builder) warn(line int, format string, args ...any) {
	b.Warnings = append(b.Warnings, b.Errorf(line, format, args...).Error())
}

// finish settles the negative upper bounds without a lower one: in MPS they free
// the lower bound, and in the LP format they do not.
func (b *builder) finish(freeLower bool) (*Data, error) {
	if b.Err() != nil {
		return nil, b.Err()
	}
	for _, j := range b.semiContinuous {
		b.Lower[j] = min(b.Lower[j], 0)
	}
	var affected []int
	for j, upper := range b.Upper {
		if upper < 0 && !b.lowerGiven[j] {
			affected = append(affected, j)
			if freeLower {
				b.Lower[j] = math.Inf(-1)
			}
		}
	}
	if len(affected) > 0 {
		j := affected[0]
		b.warn(b.upperLine[j], "%d variables, such as %s, have a negative upper bound and no lower one; that is taken as %v",
			len(affected), textfile.Quote(b.VariableNames[j]), b.Lower[j])
	}
	if len(b.relaxed) > 0 {
		b.warn(0, "%d integer or semi-continuous variables are relaxed to continuous ones", len(b.relaxed))
	}
	return &b.Data, nil
}
