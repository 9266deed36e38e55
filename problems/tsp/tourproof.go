package tsp

import (
	"io"
	"slices"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/formats/prooffile"
	"github.com/sepopt/sepopt/internal/formats/tsplib"
)

// The checker knows tours, so the search's proof of one assumes nothing. A variable is declared by its edge, and a cut
// by its sets of cities. These are the callbacks' methods as a prooffile.Subject.

// BeginProof lists the cities in the model's order, in which the pricer lets them own edges.
func (c *callbacks) BeginProof(out io.Writer) *prooffile.Writer {
	route, problem := c.asked.route, "tour"
	if route != (tsplib.Route{}) {
		problem = "route"
	}
	w := prooffile.NewWriter(out, problem, c.asked.digest())
	if problem == "route" {
		writeRoute(w, route)
	}
	w.Line("cities")
	for city := range int32(c.model.cities) {
		w.Int(c.model.source.original(city))
	}
	return w
}

func writeRoute(w *prooffile.Writer, route tsplib.Route) {
	w.Line("route")
	if route.Revisit {
		w.Word("revisit")
	}
	if !route.Open {
		return
	}
	w.Word("open")
	if route.From != AnyCity {
		w.Word("from").Int(route.From)
	}
	if route.To != AnyCity {
		w.Word("to").Int(route.To)
	}
}

func (c *callbacks) NamesVariables() bool { return true }

func (c *callbacks) WriteVariable(w *prooffile.Writer, variable int) {
	e := c.model.edges[variable]
	w.Line("edge").Int(c.model.source.original(e.from), c.model.source.original(e.to))
}

func (c *callbacks) WriteCut(w *prooffile.Writer, number int, tag any) (size int) {
	var sets [][]int32
	switch tag := tag.(type) {
	case *subset:
		w.Line("subtour").Int(number)
		sets = [][]int32{tag.cities}
	case *comb:
		var nested int
		if sets, nested = tag.Witness(); nested == 0 {
			w.Line("comb").Int(number)
		} else {
			w.Line("star").Int(number, nested)
		}
	case *local:
		sets = tag.Parts
		w.Line("local").Int(number, len(sets))
		for part, distances := range tag.Distances {
			for _, distance := range distances[:part] {
				w.Int(int(distance))
			}
		}
	}
	for k, set := range sets {
		if k > 0 {
			w.Word("|")
		}
		cities := c.original(set)
		slices.Sort(cities)
		w.Int(cities...)
		size += len(set)
	}
	return size
}

// Restate gives the cities back the degree equations that have been subtracted from the cuts. The inside form of
// a subtour cut is half its boundary form less half its degrees, so the unit is doubled.
func (c *callbacks) Restate(m *prooffile.Multipliers, tagOf func(cut int) any) {
	var t exact.Arithmetic
	two := exact.NewInt(2)
	byCity := make(exact.Vector, c.model.cities)
	restated := prooffile.Multipliers{Unit: t.Product(m.Unit, two)}
	for k, name := range m.Names {
		half, factor := m.Values[k], two
		if name.Kind == prooffile.Row {
			t.AddProduct(&byCity[name.Number], half, two)
			continue
		}
		var tag any
		if name.Kind == prooffile.Cut {
			tag = tagOf(name.Number)
		}
		if s, isSubset := tag.(*subset); isSubset && s.inside {
			factor = exact.NewInt(1)
			for _, city := range s.cities {
				t.AddProduct(&byCity[city], half, exact.NewInt(-1))
			}
		}
		s := shiftingOf(tag)
		for i, city := range s.shifted {
			t.AddProduct(&byCity[city], half, exact.NewInt(-2*int64(s.shifts[i])))
		}
		restated.Names, restated.Values = append(restated.Names, name), append(restated.Values, t.Product(half, factor))
	}
	for city, value := range byCity {
		if value.Sign() != 0 {
			name := prooffile.Name{Kind: prooffile.Row, Number: c.model.source.original(int32(city))}
			restated.Names, restated.Values = append(restated.Names, name), append(restated.Values, value)
		}
	}
	*m = restated
}

func shiftingOf(tag any) shifting {
	switch tag := tag.(type) {
	case *comb:
		return tag.shifting
	case *local:
		return tag.shifting
	}
	return shifting{}
}

func (c *callbacks) WriteSolution(w *prooffile.Writer, x []float64) {
	if tour := c.finalTour(x); tour != nil {
		w.Line("tour").Int(tour...)
	}
}
