package tsp

import (
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/mincut"
	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/oracle"
)

// model is the subtour LP on the edges met so far. It is the oracle and the
// pricer of one solve, and numbers the cities as its edge source does.
type model struct {
	source   edgeSource
	cities   int
	directed bool
	workers  int
	reading  exact.Reading

	fixed    []edge
	edges    []edge                  // by variable
	incident sparse.Lists[incidence] // by city: the edges that the LP holds

	places *places // set only for a search

	finder  mincut.Finder
	support []mincut.Edge
	writers []cutWriter // by worker

	// sweep is nil until the cities are known to stand along roads. sweeps counts its searches for jagged cuts.
	sweep  *sweep
	sweeps int32
	// singleFile has those of its sets whose cuts the LP starts with.
	singleFile []int32
	// isFork marks a copy for a node of a search. Which one a node gets is up to chance, so it must keep no sweep.
	isFork bool
}

// edge has from < to unless the instance is directed.
type edge struct{ from, to int32 }

type incidence struct{ other, variable int32 }

// newModel returns the model on the given edges and the instance's fixed ones.
func newModel(in *Instance, source edgeSource, edges []edge, workers int) *model {
	m := &model{
		source:   source,
		cities:   in.Cities(),
		directed: in.Directed(),
		workers:  workers,
		reading:  in.data.Numbers.Reading(),
	}
	m.writers = make([]cutWriter, workers)
	if len(in.data.Fixed) > 0 {
		number := m.numbers()
		for _, e := range in.data.Fixed {
			m.fixed = append(m.fixed, edge{number[e[0]], number[e[1]]})
		}
	}
	m.hold(append(edges, m.fixed...))
	return m
}

// problem returns the LP on the edges held, and with the pricer for the rest.
func (m *model) problem() oracle.Problem {
	problem := oracle.Problem{
		Objective: make([]float64, len(m.edges)),
		Upper:     slices.Repeat([]float64{1}, len(m.edges)),
		Rows:      m.degreeRows(),
		Oracle:    m,
		Pricer:    m,
		Fraction:  m.reading,
	}
	for j, e := range m.edges {
		problem.Objective[j] = m.source.weight(e.from, e.to)
	}
	if len(m.fixed) > 0 {
		problem.Lower = make([]float64, len(m.edges))
		for _, e := range m.fixed {
			problem.Lower[m.variable(m.oriented(e))] = 1
		}
	}
	return problem
}

// numbers returns the model's number of each of the instance's cities.
func (m *model) numbers() []int32 {
	number := make([]int32, m.cities)
	for v := range int32(m.cities) {
		number[m.source.original(v)] = v
	}
	return number
}

func (m *model) oriented(e edge) edge {
	if !m.directed && e.from > e.to {
		return edge{e.to, e.from}
	}
	return e
}

// hold makes the distinct edges that exist the first variables, in order.
func (m *model) hold(edges []edge) {
	counts := make([]int32, m.cities)
	for _, e := range edges {
		counts[m.oriented(e).from]++
	}
	var heads sparse.Lists[int32]
	heads.Layout(counts, 0)
	for _, e := range edges {
		e = m.oriented(e)
		heads.Put(e.from, e.to)
	}
	clear(counts)
	distinct := 0
	for from := range int32(m.cities) {
		slices.Sort(heads.At(from))
		heads.Truncate(from, len(slices.Compact(heads.At(from))))
		distinct += len(heads.At(from))
	}
	m.edges = sparse.Reserve([]edge(nil), distinct)
	for from := range int32(m.cities) {
		for _, to := range heads.At(from) {
			if !math.IsInf(m.source.weight(from, to), 1) {
				m.edges = append(m.edges, edge{from, to})
				counts[from]++
				counts[to]++
			}
		}
	}
	m.incident.Layout(counts, 1)
	for variable := range m.edges {
		m.link(variable)
	}
}

func (m *model) link(variable int) {
	e := m.edges[variable]
	m.incident.Append(e.from, incidence{e.to, int32(variable)})
	m.incident.Append(e.to, incidence{e.from, int32(variable)})
}

func (m *model) unlink(variable int) {
	e := m.edges[variable]
	m.incident.Remove(e.from, slices.Index(m.incident.At(e.from), incidence{e.to, int32(variable)}))
	m.incident.Remove(e.to, slices.Index(m.incident.At(e.to), incidence{e.from, int32(variable)}))
}

// variable returns the variable of an edge, or -1 if the LP does not hold it.
func (m *model) variable(e edge) int32 {
	for _, i := range m.incident.At(e.from) {
		if i.other != e.to {
			continue
		}
		if !m.directed || m.edges[i.variable] == e {
			return i.variable
		}
	}
	return -1
}

// entryRows returns the offset of the rows for the edges that enter the cities.
// Those for the edges that leave come first; undirected edges do both.
func (m *model) entryRows() int {
	if m.directed {
		return m.cities
	}
	return 0
}

func (m *model) degreeRows() []oracle.Row {
	rows, degree := make([]oracle.Row, m.cities+m.entryRows()), 2.0
	if m.directed {
		degree = 1
	}
	index := make([]int, 0, 2*len(m.edges))
	var ones []float64
	for row := range rows {
		start, city := len(index), int32(row%m.cities)
		for _, i := range m.incident.At(city) {
			if !m.directed || (m.edges[i.variable].from == city) == (row < m.cities) {
				index = append(index, int(i.variable))
			}
		}
		count := len(index) - start
		rows[row] = oracle.Equal(index[start:len(index):len(index)], repeated(&ones, 1, count), degree)
	}
	return rows
}
