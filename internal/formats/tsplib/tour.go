package tsplib

import "github.com/sepopt/sepopt/internal/formats/textfile"

// ReadTour reads a tour of that many cities: a TSPLIB tour file, or just the
// city numbers. If the cities have names, it may also be one name on each line.
func ReadTour(file textfile.File, cities int, names []string) ([]int, error) {
	s := file.Scan()
	byName := make(map[string]int, len(names))
	for city, name := range names {
		byName[name] = city
	}
	var tour []int
	lineOf := make([]int, cities)
	visit := func(city int) {
		if closes := len(tour) == cities && city == tour[0]; closes {
			return
		}
		if lineOf[city] != 0 {
			s.Fail("city %d is repeated; it is first on line %d", city+1, lineOf[city])
		}
		lineOf[city] = s.Number()
		tour = append(tour, city)
	}
	for ended := false; !ended && s.Next(); {
		if city, named := byName[s.Line()]; named {
			visit(city)
			continue
		}
		switch key, value := keyword(s.Line()); {
		case textfile.IsNumeric(key):
			for _, word := range s.Words() {
				ended = word == "-1"
				if ended {
					break
				}
				visit(s.Int(word, "the city number", 1, cities) - 1)
			}
		case key == "DIMENSION":
			if claimed := s.Count(firstWord(value), key); claimed != cities {
				s.Fail("the tour has %d cities, but the instance has %d", claimed, cities)
			}
		case key == "EOF":
			ended = true
		case key == "TYPE" && firstWord(value) != "TOUR":
			s.Fail("the TYPE is %s, not TOUR", textfile.Quote(value))
		case key != "NAME" && key != "COMMENT" && key != "TYPE" && key != "TOUR_SECTION":
			s.Fail("%s is no city and no keyword of a tour file", textfile.Quote(s.Line()))
		}
	}
	if len(tour) < cities {
		s.Fail("the tour ends after %d of %d cities", len(tour), cities)
	}
	if s.Err() != nil {
		return nil, s.Err()
	}
	return tour, nil
}
