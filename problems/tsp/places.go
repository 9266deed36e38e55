package tsp

import (
	"slices"

	"github.com/sepopt/sepopt/internal/unionfind"
)

// Several stops at one address are alike in every way. A city's near edges then all stay at its address, so no local
// search can change the order of the addresses. And a cut that parts two such cities is worthless, as they can change
// roles for nothing. So the heuristics and the search for combs also see the instance with each place as one node.
// The LP keeps every city: where distances are rounded, it may pay to come by a place twice.

// places is a partition of the cities. Nil stands for the one in which each is alone.
type places struct {
	of     []int32   // by city
	cities [][]int32 // by place
}

// findPlaces returns nil unless some cities share a place, and a tour of the places says all about a tour of the cities.
func (m *model) findPlaces() *places {
	const fewest = 3
	if m.fixed != nil {
		return nil
	}
	var sets unionfind.Sets
	sets.Reset(m.cities)
	count := m.cities
	for j, e := range m.edges {
		if sets.Find(e.from) != sets.Find(e.to) && m.cost(j) == 0 && m.source.alike(e.from, e.to) {
			sets.Union(e.from, e.to)
			count--
		}
	}
	if count == m.cities || count < fewest {
		return nil
	}
	return newPlaces(sets)
}

// newPlaces takes sets that are led by their least cities.
func newPlaces(sets unionfind.Sets) *places {
	p := &places{of: make([]int32, len(sets))}
	for city := range int32(len(sets)) {
		if leader := sets.Find(city); leader == city {
			p.of[city] = int32(len(p.cities))
			p.cities = append(p.cities, nil)
		} else {
			p.of[city] = p.of[leader]
		}
		p.cities[p.of[city]] = append(p.cities[p.of[city]], city)
	}
	return p
}

func (m *model) placeCount() int {
	if m.places == nil {
		return m.cities
	}
	return len(m.places.cities)
}

// between returns the places of an edge's ends.
func (p *places) between(e edge) [2]int32 {
	if p == nil {
		return [2]int32{e.from, e.to}
	}
	return [2]int32{p.of[e.from], p.of[e.to]}
}

// first returns a city at the place.
func (p *places) first(place int32) int32 {
	if p == nil {
		return place
	}
	return p.cities[place][0]
}

// contract returns the places in the order in which a tour first comes to them.
func (p *places) contract(tour []int32) []int32 {
	if p == nil {
		return tour
	}
	var order []int32
	seen := make([]bool, len(p.cities))
	for _, city := range tour {
		if place := p.of[city]; !seen[place] {
			order, seen[place] = append(order, place), true
		}
	}
	return order
}

// expand returns the tour that visits all cities of each place in turn.
func (p *places) expand(order []int32) []int32 {
	if p == nil {
		return order
	}
	tour := slices.Grow([]int32(nil), len(p.of))
	for _, place := range order {
		tour = append(tour, p.cities[place]...)
	}
	return tour
}
