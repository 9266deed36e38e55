package lp

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
)

// ReadStart reads values of the model's variables, for [Settings].Start. It takes the JSON and CSV solutions of
// the sepopt command, tables of name and value, and lines of name and value as Gurobi, HiGHS, SCIP and MIPLIB
// write them. A variable that is left out is NaN, or 0 in the last two formats, which leave out zeros.
func (m *Model) ReadStart(r io.Reader) ([]float64, error) {
	file, err := textfile.Read(r)
	if err != nil {
		return nil, err
	}
	s := &startReader{Scanner: file.Scan(), model: m, places: make(map[string]int, len(m.Variables))}
	s.values = slices.Repeat([]float64{math.NaN()}, len(m.Variables))
	s.integer = make([]bool, len(m.Variables))
	for j, v := range m.Variables {
		s.places[v.Name] = j
	}
	for _, j := range m.Integers {
		if j >= 0 && j < len(s.integer) {
			s.integer[j] = true
		}
	}
	first := strings.Join(file.Head(1), "")
	switch {
	case strings.HasPrefix(first, "{"):
		s.readJSON()
	case s.beginsTable(first):
		if err := s.readTable(); err != nil {
			return nil, err
		}
	default:
		s.readLines()
	}
	if s.Err() == nil && !slices.ContainsFunc(s.values, func(value float64) bool { return !math.IsNaN(value) }) {
		return nil, file.Errorf(0, "it gives no variable a value")
	}
	return s.values, s.Err()
}

type startReader struct {
	*textfile.Scanner
	model   *Model
	places  map[string]int
	integer []bool
	values  []float64
}

// set gives a variable its value, which other solvers may have left a little off.
func (s *startReader) set(name string, value float64) {
	const tolerance = 1e-5
	j, known := s.places[name]
	if !known { // a spreadsheet's mark for text
		j, known = s.places[strings.TrimPrefix(name, "'")]
	}
	if !known {
		s.Fail("the model has no variable %s", textfile.Quote(name))
		return
	}
	v := s.model.Variables[j]
	slack := tolerance * max(1, math.Abs(value))
	switch {
	case !math.IsNaN(s.values[j]):
		s.Fail("%s has a value already", textfile.Quote(name))
	case s.integer[j] && math.Abs(value-math.Round(value)) > tolerance:
		s.Fail("%s must be whole, but is %v", textfile.Quote(name), value)
	case value < v.Lower-slack || value > v.Upper+slack:
		s.Fail("%s is %v, outside its bounds of %v and %v", textfile.Quote(name), value, v.Lower, v.Upper)
	case s.integer[j]:
		s.values[j] = math.Round(value)
	default:
		s.values[j] = value
	}
}

func (s *startReader) readJSON() {
	var solution struct {
		Variables []struct {
			Name  string   `json:"name"`
			Value *float64 `json:"value"`
		} `json:"variables"`
	}
	text := []byte(s.Text)
	if err := json.Unmarshal(text, &solution); err != nil {
		line := 0
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			line = 1 + bytes.Count(text[:min(int(syntax.Offset), len(text))], []byte("\n"))
		}
		s.FailAt(line, `want a JSON object whose "variables" each have a "name" and a number as "value"`)
	}
	for _, v := range solution.Variables {
		if v.Value != nil {
			s.set(v.Name, *v.Value)
		}
	}
}

var startRoles = []textfile.Role{
	{Name: "name", Required: true, Titles: []string{"name", "variable", "var", "column"}},
	{Name: "value", Required: true, Numeric: true, Titles: []string{"value", "val", "solution"}},
	{Name: "record", Titles: []string{"record"}},
}

// beginsTable reports whether a first line is a table's. A comma may also be part of a name.
func (s *startReader) beginsTable(line string) bool {
	if line == "" || line[0] == '#' {
		return false
	}
	if _, named := s.places[strings.Fields(line)[0]]; named {
		return false
	}
	isTitle := func(word string) bool { return textfile.SameTitle(word, "value") }
	return strings.ContainsAny(line, ",;") || slices.ContainsFunc(strings.Split(line, "\t"), isTitle) ||
		textfile.SameTitle(line, "name value")
}

func (s *startReader) readTable() error {
	table, err := s.Table()
	if err != nil {
		return err
	}
	name, value, record := 0, 1, -1
	if header, found := table.FindHeader(startRoles, nil); found {
		name, value, record = header.Column("name"), header.Column("value"), header.Column("record")
	}
	table.MarkNumeric(value)
	for _, row := range table.Rows {
		if record >= 0 && row.Cell(record) != "variable" || row.Cell(value) == "" && len(row.Cells) > 1 {
			continue
		}
		number := table.Float(row, value, "the value")
		if err := table.Err(); err != nil {
			return err
		}
		s.SetNumber(row.Line)
		s.set(row.Cell(name), number)
	}
	return nil
}

func (s *startReader) readLines() {
	omitsZeros := false
	inPreamble := strings.Contains(s.Text, "\n# Columns ") // of HiGHS
	for s.Next() && !strings.HasPrefix(s.Line(), "# Rows ") {
		line, words := s.Line(), s.Words()
		_, named := s.places[words[0]]
		switch {
		case inPreamble:
			inPreamble = !strings.HasPrefix(line, "# Columns ")
		case words[0] == "=obj=" || strings.HasPrefix(line, "objective value:"):
			omitsZeros = true
		case line[0] == '#' && !named || strings.HasPrefix(line, "solution status:"):
		case len(words) == 2 || len(words) == 3 && strings.HasPrefix(words[2], "(obj:"):
			s.set(words[0], s.Float(words[1], "the value"))
		case len(words) == 3 && words[1] == "=":
			s.set(words[0], s.Float(words[2], "the value"))
		default:
			s.Fail("want a variable's name and its value")
		}
	}
	for j, value := range s.values {
		if omitsZeros && math.IsNaN(value) {
			s.values[j] = 0
		}
	}
}
