package cutting

import (
	"slices"

	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/sparse"
)

// A cut or column is dropped once it has been idle for a number of rounds that
// grows with the round. So each is dropped only O(log r) times in r rounds, and
// as every round adds one, a finite family is exhausted in finitely many.
const (
	cutPatience    = 3
	columnPatience = 8
	pooledPatience = 30 // where rounds are many and each adds few columns, and at the nodes of a search
	patienceGrowth = 50 // rounds for each further round of patience
	// worthDropping is the share of the master's lines that must be due, since
	// deleting any of them rewrites the whole matrix, and its factors.
	worthDropping = 0.04
	// pooledPerColumn limits the pool of idle columns, by the master's own.
	pooledPerColumn = 10
)

// age counts another round for the cuts and priced columns that the master's
// optimum does not use.
func (m *master) age() {
	for k := range m.cuts {
		m.cuts[k].idle++
		if m.lp.RowState(len(m.problem.Rows)+k) != simplex.Basic {
			m.cuts[k].idle = 0
		}
	}
	if m.problem.Pricer == nil {
		return
	}
	for column := m.listed(); column < len(m.variableOf); column++ {
		v := &m.priced[int(m.variableOf[column])-m.listed()]
		v.idle++
		if v.kept || m.lp.ColumnState(column) != simplex.AtLower {
			v.idle = 0
		}
	}
}

// dropIdle deletes what has been idle too long, which leaves the basis as it is. It returns
// the cuts.
func (m *master) dropIdle(round int) []*cut {
	extra := round / patienceGrowth
	patience := columnPatience
	if m.poolsColumns || m.catalog != nil {
		patience = pooledPatience
	}
	var rows, columns []int
	for k, c := range m.cuts {
		if c.idle >= cutPatience+extra && c.inner == 0 {
			rows = append(rows, len(m.problem.Rows)+k)
		}
	}
	for column := m.listed(); column < len(m.variableOf) && !m.keepsColumns; column++ {
		if int(m.priced[int(m.variableOf[column])-m.listed()].idle) >= patience+extra {
			columns = append(columns, column)
		}
	}
	if float64(len(rows)) <= worthDropping*float64(m.lp.Rows()) &&
		float64(len(columns)) <= worthDropping*float64(m.lp.Columns()) {
		return nil
	}
	return m.delete(rows, columns)
}

// forgetCuts deletes all cuts.
func (m *master) forgetCuts() {
	var rows []int
	for k := range m.cuts {
		rows = append(rows, len(m.problem.Rows)+k)
	}
	m.delete(rows, nil)
	m.stage = outdated
}

// delete removes cuts and priced columns, which are listed in rising order. It returns the cuts.
func (m *master) delete(rows, columns []int) (cuts []*cut) {
	m.lp.Delete(rows, columns)
	firstCut := len(m.problem.Rows)
	for _, row := range rows {
		cuts = append(cuts, m.cuts[row-firstCut].cut)
	}
	m.cuts = without(m.cuts, rows, firstCut)
	m.pricedTerms = without(m.pricedTerms, rows, 0)
	if len(columns) == 0 {
		return cuts
	}

	for _, column := range columns {
		m.columnOf[m.variableOf[column]] = omitted
		m.omissions++
	}
	if !m.poolsColumns {
		for _, column := range columns {
			m.giveBack(int(m.variableOf[column]))
		}
	}
	m.variableOf = without(m.variableOf, columns, 0)
	for column := columns[0]; column < len(m.variableOf); column++ {
		m.columnOf[m.variableOf[column]] = int32(column)
	}
	if m.omissions > pooledPerColumn*len(m.variableOf)+leastAdmitted {
		m.emptyColumnPool()
	}
	return cuts
}

// giveBack drops an omitted variable that came from the pricer.
func (m *master) giveBack(variable int) {
	m.columnOf[variable] = dropped
	m.omissions--
	m.untold = append(m.untold, variable)
}

func (m *master) emptyColumnPool() {
	for j := m.listed(); j < len(m.columnOf); j++ {
		if m.columnOf[j] == omitted {
			m.giveBack(j)
		}
	}
	for row, terms := range m.pricedTerms {
		m.pricedTerms[row] = slices.DeleteFunc(
			terms,
			func(e sparse.Entry) bool { return m.columnOf[e.Index] == dropped },
		)
	}
}

// without removes from items, which are numbered from first, those whose numbers
// are listed in rising order.
func without[T any](items []T, numbers []int, first int) []T {
	kept := items[:0]
	for k, item := range items {
		if len(numbers) > 0 && numbers[0] == first+k {
			numbers = numbers[1:]
		} else {
			kept = append(kept, item)
		}
	}
	clear(items[len(kept):])
	return kept
}
