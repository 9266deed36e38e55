// Package lpfile reads linear programs in the MPS and CPLEX LP formats. It has no
// part in solving them, so the certificate checker may use it.
package lpfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/oracle"
)

// Conventions are the points on which readers differ, and on which ours has changed.
type Conventions struct {
	// Infinite is the size from which a bound is none.
	Infinite float64
	// MarkedAreBinary puts an integer variable of an MPS file in [0, 1] unless it has a bound.
	MarkedAreBinary bool
	// StayBinary keeps a binary variable within [0, 1], whatever bounds follow.
	StayBinary bool
	// Difference tells how they differ from the current ones.
	Difference string
}

var (
	// Current are the conventions of HiGHS.
	Current = Conventions{Infinite: 1e20, MarkedAreBinary: true, StayBinary: true}
	// Former are those under which some certificates were written, the latest first.
	Former = []Conventions{
		{Infinite: 1e20, MarkedAreBinary: true, Difference: "later bounds replace those of a binary variable"},
		{
			Infinite:   1e30,
			Difference: "a marked integer without bounds has no upper bound, and only bounds from 1e30 are infinite",
		},
	}
)

// Data is a linear program with its names. No row repeats an index.
type Data struct {
	oracle.Problem
	Title                   string
	VariableNames, RowNames []string
	// Integers lists the integer variables in order. The bounds of the SemiContinuous ones
	// have been widened to hold 0.
	Integers, SemiContinuous []int
	Numbers                  *textfile.Spellings
	Warnings                 []string
}

// Formats are the formats that Read takes.
var Formats = []string{"mps", "fixed-mps", "lp"}

// Read reads a linear program. An empty format is recognised by the content; MPS
// is then read as free if it can be, and else as fixed.
func Read(file textfile.File, format string, conventions Conventions) (*Data, error) {
	if format != "" && !slices.Contains(Formats, format) {
		return nil, file.Errorf(0, "unknown format %q; choose one of %v", format, Formats)
	}
	switch {
	case format == "mps" || format == "fixed-mps":
		return readMPS(newBuilder(file, conventions), format == "fixed-mps")
	case format == "lp" || !isMPS(file):
		data, err := readLP(newBuilder(file, conventions))
		if err != nil {
			return nil, cmp.Or(file.Foreign(), otherLanguage(file), err)
		}
		return data, nil
	}
	data, free := readMPS(newBuilder(file, conventions), false)
	if free == nil {
		return data, nil
	}
	data, fixed := readMPS(newBuilder(file, conventions), true)
	if fixed == nil || lineOf(fixed) > lineOf(free) {
		return data, fixed
	}
	return nil, free
}

func isMPS(file textfile.File) bool {
	for s := file.Scan(); s.Next(); {
		if words := s.Words(); len(words) > 0 && words[0][0] != '*' {
			return isSection(words[0])
		}
	}
	return false
}

func lineOf(err error) int {
	e, _ := errors.AsType[*textfile.Error](err)
	return e.Line
}

// otherLanguage names a modelling language that is easily taken for the LP format.
func otherLanguage(file textfile.File) error {
	head := strings.Join(file.Head(200), "\n")
	switch {
	case regexp.MustCompile(`(?m)^(var|param|set)\s+\w[^\n]*;`).MatchString(head):
		return file.Errorf(1, "this is an AMPL or MathProg model, which sepopt does not read; "+
			"glpsol --math FILE --check --wlp OUT converts it")
	case regexp.MustCompile(`(?im)^(/\*.*\*/\s*)?(max|min)\w*\s*:[^;]*;`).MatchString(head):
		return file.Errorf(1, "this is lp_solve's LP format, not CPLEX's; lp_solve -parse FILE -wfmps OUT converts it")
	}
	return nil
}

// builder holds what the two readers share.
type builder struct {
	*textfile.Scanner
	Data
	Conventions
	variables  map[string]int
	lowerGiven []bool
	upperLine  map[int]int // the line of each upper bound
	binaries   []int
	remarks    []*remark
}

// remark is a warning that may apply in many places.
type remark struct {
	format, text string
	count        int
}

func newBuilder(file textfile.File, conventions Conventions) *builder {
	numbers := new(textfile.Spellings)
	return &builder{
		Scanner: file.Recording(numbers).Scan(), Data: Data{Numbers: numbers}, Conventions: conventions,
		variables: map[string]int{}, upperLine: map[int]int{},
	}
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
	if x, _ := strconv.ParseFloat(word, 64); math.Abs(x) >= b.Infinite {
		return math.Inf(int(sign))
	}
	return b.Float(word, what)
}

func (b *builder) setLower(j int, x float64) {
	if b.lowerGiven[j] && b.Lower[j] != x {
		b.warn(b.Number(), "%s has a second lower bound, which replaces the first", textfile.Quote(b.VariableNames[j]))
	}
	b.Lower[j], b.lowerGiven[j] = x, true
	if math.IsInf(x, 1) {
		b.Fail("the lower bound of %s is +infinity", textfile.Quote(b.VariableNames[j]))
	}
}

func (b *builder) setUpper(j int, x float64) {
	if b.upperLine[j] > 0 && b.Upper[j] != x {
		b.warn(b.Number(), "%s has a second upper bound, which replaces the first", textfile.Quote(b.VariableNames[j]))
	}
	b.Upper[j], b.upperLine[j] = x, b.Number()
	if math.IsInf(x, -1) {
		b.Fail("the upper bound of %s is -infinity", textfile.Quote(b.VariableNames[j]))
	}
}

// keepBinary undoes the bounds that have let a binary variable out of [0, 1].
func (b *builder) keepBinary() {
	for _, j := range b.binaries {
		if b.Lower[j] < 0 || b.Upper[j] > 1 {
			b.warn(b.upperLine[j], "%s is binary, so its bounds count only within [0, 1]", textfile.Quote(b.VariableNames[j]))
		}
		b.Lower[j] = max(b.Lower[j], 0)
		b.Upper[j] = min(b.Upper[j], 1)
		b.lowerGiven[j] = true
	}
}

func (b *builder) checkRow(row oracle.Row) {
	if !(row.Lower < math.Inf(1) && row.Upper > math.Inf(-1)) {
		b.Fail("an infinite right-hand side leaves the row no value")
	}
}

// warn records a warning. Further ones of the same kind are only counted.
func (b *builder) warn(line int, format string, args ...any) {
	for _, r := range b.remarks {
		if r.format == format {
			r.count++
			return
		}
	}
	b.remarks = append(b.remarks, &remark{format, b.Warning(line, format, args...), 1})
}

// finish settles the negative upper bounds without a lower one: in MPS they free
// the lower bound, and in the LP format they do not.
func (b *builder) finish(freeLower bool) (*Data, error) {
	if b.Err() != nil {
		return nil, b.Err()
	}
	if b.StayBinary {
		b.keepBinary()
	}
	for _, j := range b.SemiContinuous {
		b.Lower[j] = min(b.Lower[j], 0)
	}
	for j, upper := range b.Upper {
		if upper >= 0 || b.lowerGiven[j] {
			continue
		}
		if freeLower {
			b.Lower[j] = math.Inf(-1)
		}
		b.warn(b.upperLine[j], "%s has a negative upper bound and no lower one; that is taken as %v",
			textfile.Quote(b.VariableNames[j]), b.Lower[j])
	}
	slices.Sort(b.Integers)
	b.Integers = slices.Compact(b.Integers)
	for _, r := range b.remarks {
		if r.count > 1 {
			r.text += fmt.Sprintf(" (and %d more like it)", r.count-1)
		}
		b.Warnings = append(b.Warnings, r.text)
	}
	return &b.Data, nil
}
