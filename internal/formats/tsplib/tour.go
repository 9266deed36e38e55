package tsplib

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
)

// visit is an entry of a tour file.
type visit struct {
	word string
	line int
}

// ReadTour reads a tour of that many cities: a TSPLIB tour file, one of Concorde's, or just
// the city numbers from 0 or 1. If the cities have names, it may also be one name on each line,
// or a table with a column "city".
func ReadTour(file textfile.File, cities int, names []string) ([]int, error) {
	s := file.Scan()
	byName := make(map[string]int, len(names))
	for city, name := range names {
		byName[name] = city
	}
	visits, tabled := tableVisits(file)
	inTSPLIB := false
	if !tabled {
		visits, inTSPLIB = listedVisits(s, cities, byName)
	}
	visits = withoutConcordesCounts(visits, cities)
	if len(visits) == cities+1 && visits[0].word == visits[cities].word {
		visits = visits[:cities]
	}
	unnamed := func(v visit) bool {
		_, named := byName[v.word]
		return !named
	}
	numbered := inTSPLIB || slices.ContainsFunc(visits, unnamed)
	first := 1
	if slices.ContainsFunc(visits, func(v visit) bool { return v.word == "0" }) {
		first = 0
	}

	var tour []int
	lineOf := make([]int, cities)
	end := s.Number()
	for _, v := range visits {
		s.SetNumber(v.line)
		city, named := byName[v.word]
		isNumber := numbered && textfile.IsNumeric(v.word)
		if !named || isNumber {
			city = s.Int(v.word, "the city number", first, cities-1+first) - first
		}
		if lineOf[city] != 0 {
			s.Fail("city %s is repeated; it is first on line %d", v.word, lineOf[city])
		}
		lineOf[city] = v.line
		tour = append(tour, city)
	}
	if len(tour) < cities {
		s.FailAt(end, "the tour ends after %d of %d cities", len(tour), cities)
	}
	if s.Err() != nil {
		return nil, s.Err()
	}
	return tour, nil
}

func tableVisits(file textfile.File) (visits []visit, found bool) {
	if head := file.Head(1); len(head) == 0 || !strings.ContainsAny(head[0], ",;") {
		return nil, false
	}
	t, err := file.Table()
	if err != nil {
		return nil, false
	}
	h, found := t.FindHeader([]textfile.Role{{Name: "city", Required: true, Titles: []string{"city", "name"}}}, nil)
	for _, r := range t.Rows {
		visits = append(visits, visit{r.Cell(h.Column("city")), r.Line})
	}
	return visits, found
}

func listedVisits(s *textfile.Scanner, cities int, byName map[string]int) (visits []visit, inTSPLIB bool) {
	ended := false
	add := func(word string) {
		switch {
		case word == "-1":
			ended = true
		case ended:
			s.Fail("a second tour; a file holds one")
		default:
			visits = append(visits, visit{word, s.Number()})
		}
	}
	for s.Next() {
		key, value := keyword(s.Line())
		switch _, named := byName[s.Line()]; {
		case named:
			add(s.Line())
		case textfile.IsNumeric(key):
			for _, word := range s.Split(strings.ReplaceAll(s.Line(), ",", " ")) {
				add(word)
			}
		case key == "DIMENSION":
			if claimed := s.Count(firstWord(value), key); claimed != cities {
				s.Fail("the tour has %d cities, but the instance has %d", claimed, cities)
			}
		case key == "EOF":
			ended = true
		case key == "TOUR_SECTION":
			inTSPLIB = true
		case key == "TYPE" && firstWord(value) != "TOUR":
			s.Fail("the TYPE is %s, not TOUR", textfile.Quote(value))
		case !slices.Contains([]string{"NAME", "COMMENT", "TYPE"}, key):
			s.Fail("%s is no city and no keyword of a tour file", textfile.Quote(s.Line()))
		}
	}
	return visits, inTSPLIB
}

// withoutConcordesCounts leaves the cities of its two forms, which count them from 0: their
// number and then the cities, or that number twice and then each edge with its length.
func withoutConcordesCounts(visits []visit, cities int) []visit {
	if len(visits) <= cities || visits[0].word != strconv.Itoa(cities) {
		return visits
	}
	if len(visits) == 2+3*cities && visits[1].word == visits[0].word {
		var tails []visit
		for edge := range slices.Chunk(visits[2:], 3) {
			tails = append(tails, edge[0])
		}
		return tails
	}
	if slices.ContainsFunc(visits, func(v visit) bool { return v.word == "0" }) {
		return visits[1:]
	}
	return visits
}

// WriteTour writes a TSPLIB tour file, in which the cities count from 1.
func WriteTour(w io.Writer, name, comment string, tour []int) error {
	out := bufio.NewWriter(w)
	name = strings.Join(strings.Fields(name), " ")
	fmt.Fprintf(out, "NAME : %s\nCOMMENT : %s\nTYPE : TOUR\nDIMENSION : %d\nTOUR_SECTION\n", name, comment, len(tour))
	for _, city := range tour {
		fmt.Fprintln(out, city+1)
	}
	fmt.Fprint(out, "-1\nEOF\n")
	return out.Flush()
}
