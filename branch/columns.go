package branch

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/cutpool"
	"github.com/sepopt/sepopt/oracle"
)

// The pool of columns is the model itself: each column becomes its next variable, with its terms in the
// model's rows and in the pooled cuts. The pricer is shown all of those cuts, with a dual of 0 for the ones
// that the node's LP does not hold. So every pooled cut is extended to every later column, and any LP can
// be put together from the two pools. A cut that leaves its pool is gone for good.

// column is a variable from the pricer. Its entries are those in the problem's rows.
type column struct {
	oracle.Column
	// covers has its rows among those of RyanFoster, in order.
	covers []int
	// originals has its original variables, in order and each once.
	originals []term
}

type term struct {
	index int
	value float64
}

// columnPool is what a search with a pricer keeps beside its model.
type columnPool struct {
	pairRows map[int]bool // those of RyanFoster
	// columnsWith has the variables that each original variable is part of.
	columnsWith map[int][]term
	// written has the number of terms with which each pooled cut came.
	written  map[*cutpool.Cut]int
	cutCount uint64
	// copies and questions are the counts of misuse.go.
	copies    map[uint64]int
	questions int
}

func newColumnPool(settings Settings) columnPool {
	p := columnPool{
		pairRows: map[int]bool{}, columnsWith: map[int][]term{}, written: map[*cutpool.Cut]int{}, copies: map[uint64]int{},
	}
	for _, i := range settings.RyanFoster {
		p.pairRows[i] = true
	}
	return p
}

func (m *model) column(variable int) *column { return m.columns[variable-m.firstPriced] }

// pricedIn returns the priced variables that a point uses.
func (m *model) pricedIn(x []float64) (used []oracle.PricedVariable) {
	for k, c := range m.columns {
		if j := m.firstPriced + k; j < len(x) && x[j] != 0 {
			used = append(used, oracle.PricedVariable{Index: j, Tag: c.Tag})
		}
	}
	return used
}

// addCuts pools cuts at once, as a search with a pricer must. Two that agree so far may differ on later columns,
// so each gets a fingerprint of its own.
func (s *search) addCuts(cuts []*cutpool.Cut) {
	for _, c := range cuts {
		s.cutCount++
		c.Fingerprint = s.cutCount
		s.written[c] = len(c.Index)
	}
	s.cuts.Add(cuts...)
}

// trimCuts keeps the pool to its size.
func (s *search) trimCuts() {
	s.cuts.Trim(leastPool + poolShare*s.stats.MasterNonZeros)
	s.forgetUnpooled()
}

// keepOnlyCuts makes the pool that of the root's LP. Its rounds leave many cuts behind, in each of which
// the pricer would have to find the entries of its columns.
func (s *search) keepOnlyCuts(held []oracle.Cut) {
	s.cuts = cutpool.Pool{}
	for _, c := range held {
		s.cuts.Add(pooled(c))
	}
	s.forgetUnpooled()
}

// isStale reports whether a cut has left the pool of a search with a pricer, and so may lack columns.
func (s *search) isStale(c *cutpool.Cut) bool {
	_, kept := s.written[c]
	return s.model.Pricer != nil && !kept
}

func (s *search) forgetUnpooled() {
	if len(s.written) <= len(s.cuts.Cuts()) {
		return
	}
	written := make(map[*cutpool.Cut]int, len(s.cuts.Cuts()))
	for _, c := range s.cuts.Cuts() {
		written[c] = s.written[c]
	}
	s.written = written
}

// addColumns makes variables of columns whose entries are in the problem's rows and then in the given cuts.
func (s *search) addColumns(columns []oracle.Column, cuts []*cutpool.Cut) error {
	m := s.model
	for k, given := range columns {
		c, err := s.newColumn(given, len(m.Rows)+len(cuts))
		if err != nil {
			return brokenContract("column %d %w", k, err)
		}
		variable := len(m.Objective)
		m.columns = append(m.columns, c)
		m.unlink(c)
		m.Objective = append(m.Objective, c.Cost)
		m.Lower = append(m.Lower, 0)
		m.Upper = append(m.Upper, cmp.Or(c.Upper, math.Inf(1)))
		m.integer = append(m.integer, m.integerColumns)
		m.wholeCosts = m.wholeCosts && !isFractional(c.Cost)
		m.largestCost = max(m.largestCost, math.Abs(c.Cost))
		m.largestColumn = max(m.largestColumn, floats.Norm(given.Coef, 1))
		for k, i := range given.Index {
			if i < len(m.Rows) {
				row := &m.Rows[i]
				row.Index, row.Coef = append(row.Index, variable), append(row.Coef, given.Coef[k])
			} else {
				cut := cuts[i-len(m.Rows)]
				cut.Index, cut.Coef = append(cut.Index, variable), append(cut.Coef, given.Coef[k])
			}
		}
	}
	return nil
}

// newColumn returns a checked copy. Its errors complete a sentence about the column.
func (s *search) newColumn(given oracle.Column, constraints int) (*column, error) {
	if err := (oracle.Cut{Index: given.Index, Coef: given.Coef}).Validate(constraints); err != nil {
		return nil, err
	}
	fractionalBound := s.model.integerColumns && isFractional(given.Upper)
	if !(given.Upper >= 0) || !(math.Abs(given.Cost) <= math.MaxFloat64) || fractionalBound {
		return nil, fmt.Errorf("has the cost %v and the upper bound %v", given.Cost, given.Upper)
	}
	c := &column{Column: oracle.Column{Cost: given.Cost, Upper: given.Upper, Tag: given.Tag}}
	for k, i := range given.Index {
		if i < len(s.model.Rows) {
			c.Index, c.Coef = append(c.Index, i), append(c.Coef, given.Coef[k])
		}
	}
	c.Index, c.Coef = slices.Clip(c.Index), slices.Clip(c.Coef)
	return c, cmp.Or(s.findCovers(c), s.findOriginals(c, given))
}

// summed returns the terms in order, with those of one index added up.
func summed(index []int, values []float64) []term {
	terms := make([]term, len(index))
	for k, i := range index {
		terms[k] = term{i, values[k]}
	}
	slices.SortStableFunc(terms, func(a, b term) int { return a.index - b.index })
	sums := terms[:0]
	for _, t := range terms {
		if last := len(sums) - 1; last >= 0 && sums[last].index == t.index {
			sums[last].value += t.value
		} else {
			sums = append(sums, t)
		}
	}
	return sums
}
