package cutting

import "github.com/sepopt/sepopt/internal/engine/simplex"

// A cut or column is dropped once it has been idle for a number of rounds that
// grows with the round. So each is dropped only O(log r) times in r rounds, and
// as every round adds one, a finite family is exhausted in finitely many.
const (
	cutPatience    = 3
	columnPatience = 8
	patienceGrowth = 50 // rounds for each further round of patience
	// worthDropping is the share of the master's lines that must be due, since
	// deleting any of them rewrites the whole matrix.
	worthDropping = 0.01
)

// age counts another round for the cuts and priced columns that the master's
// optimum does not use.
func (m *master) age() {
	for k := range m.cutIdle {
		m.cutIdle[k]++
		if m.lp.RowState(len(m.problem.Rows)+k) != simplex.Basic {
			m.cutIdle[k] = 0
		}
	}
	for k := range m.priced {
		m.priced[k].idle++
		if m.lp.ColumnState(len(m.problem.Objective)+k) != simplex.AtLower {
			m.priced[k].idle = 0
		}
	}
}

// dropIdle deletes what has been idle too long, which leaves the basis as it is.
func (m *master) dropIdle(round int) {
	firstCut := len(m.problem.Rows)
	firstPriced := len(m.problem.Objective)
	extra := round / patienceGrowth
	var rows, columns []int
	for k, idle := range m.cutIdle {
		if idle >= cutPatience+extra {
			rows = append(rows, firstCut+k)
		}
	}
	for k, c := range m.priced {
		if c.idle >= columnPatience+extra {
			columns = append(columns, firstPriced+k)
		}
	}
	if float64(len(rows)) <= worthDropping*float64(m.lp.Rows()) &&
		float64(len(columns)) <= worthDropping*float64(m.lp.Columns()) {
		return
	}
	m.lp.Delete(rows, columns)

	for _, column := range columns {
		variable := m.priced[column-firstPriced].Index
		m.columnOf[variable] = -1
		m.dropped = append(m.dropped, variable)
	}
	m.cuts = without(m.cuts, rows, firstCut)
	m.cutIdle = without(m.cutIdle, rows, firstCut)
	m.priced = without(m.priced, columns, firstPriced)
	for k, c := range m.priced {
		m.columnOf[c.Index] = int32(firstPriced + k)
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
