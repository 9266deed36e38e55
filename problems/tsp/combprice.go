package tsp

import (
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/tsp/internal/combs"
)

// An edge's coefficient in a comb is at most the number of the comb's sets that it crosses. So pricing first treats
// a comb as so many subtour cuts, which can only make an edge look better, and then corrects the few edges that
// still improve.

// combIndex finds the combs among some cuts in which an edge has a coefficient.
type combIndex struct {
	*nesting
	cuts []oracle.Cut
	sets []indexedSet
}

type indexedSet struct {
	cut  int32
	role combs.Role
	// shifted tells that it is not one of the comb's own, but its shifted cities.
	shifted bool
}

// newCombIndex takes the cuts with a positive dual, or all if the duals are nil. It returns nil if none is a comb.
func newCombIndex(cities int, cuts []oracle.Cut, duals []float64) *combIndex {
	index := &combIndex{cuts: cuts}
	var sets [][]int32
	for k, cut := range cuts {
		c, isComb := cut.Tag.(*comb)
		if !isComb || duals != nil && duals[k] <= 0 {
			continue
		}
		for set, role := range c.Sets {
			sets, index.sets = append(sets, set), append(index.sets, indexedSet{cut: int32(k), role: role})
		}
		if duals == nil {
			sets, index.sets = append(sets, c.shifted), append(index.sets, indexedSet{cut: int32(k), shifted: true})
		}
	}
	if sets == nil {
		return nil
	}
	index.nesting = newNesting(cities, sets)
	return index
}

// combEntry is how an edge meets a comb.
type combEntry struct {
	cut       int32
	crossings combs.Crossings
	shift     int32
}

// combLookup is one worker's memory for an index.
type combLookup struct {
	entries []combEntry
	placeOf []int32 // by cut: 1 more than its entry's place, or 0
}

// find returns an edge's entries, which last until the next call. The index may be nil.
func (l *combLookup) find(index *combIndex, e edge) []combEntry {
	if index == nil {
		return nil
	}
	if l.placeOf == nil {
		l.placeOf = make([]int32, len(index.cuts))
	}
	l.entries = l.entries[:0]
	index.visit(e.from, e.to, func(k int32, hasFrom, hasTo bool) {
		set := index.sets[k]
		if hasFrom == hasTo && !set.shifted {
			return
		}
		if l.placeOf[set.cut] == 0 {
			l.entries = append(l.entries, combEntry{cut: set.cut})
			l.placeOf[set.cut] = int32(len(l.entries))
		}
		entry := &l.entries[l.placeOf[set.cut]-1]
		if c, isComb := index.cuts[set.cut].Tag.(*comb); isComb && set.shifted {
			entry.shift = c.shift(e.from) + c.shift(e.to)
		} else {
			entry.crossings[set.role]++
		}
	})
	for _, entry := range l.entries {
		l.placeOf[entry.cut] = 0
	}
	return l.entries
}

// addComb adds a comb's dual as if its coefficients were their upper bounds.
func (p *prices) addComb(c *comb, dual float64) {
	for set, role := range c.Sets {
		if role != combs.Tooth {
			p.sets, p.weights = append(p.sets, set), append(p.weights, dual)
		}
	}
	for k, city := range c.shifted {
		p.leaving[city] -= dual * float64(c.shifts[k])
	}
}

// overcharge returns what addComb has charged an edge too much.
func (p *prices) overcharge(e edge, lookup *combLookup) float64 {
	var sum float64
	for _, entry := range lookup.find(p.combs, e) {
		c := entry.crossings
		sum += p.cutDuals[entry.cut] * float64(c[combs.Plain]+c[combs.Handle]+c[combs.Half]-c.Coefficient())
	}
	return sum
}
