package cutting

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/oracle"
)

// Where the listed variables far outnumber the rows, most stay at 0. The master then holds only the promising ones,
// and the loop prices the others itself, from the rows and cuts, which name them all. That is sifting (Bixby,
// Gregory, Lustig, Marsten and Shanno, 1992). No bound counts until they have all been priced. The same pricing
// serves the pool of a pricer's idle columns.
const (
	// Sifting needs that many variables that could be omitted, and that many for each row.
	leastSifted, siftedPerRow = 3000, 12
	// cheapestPerRow is the number of variables that each row brings at the start.
	cheapestPerRow = 6
	// leastAdmitted is the number of variables that one pricing may admit, beyond one for each row.
	leastAdmitted = 200
)

// promising returns the variables to start with, in order, or nil for all.
func (m *master) promising() []int32 {
	if m.problem.Pricer != nil || m.listed() < leastSifted {
		return nil
	}
	wanted := make([]bool, m.listed())
	idle := 0
	for j := range wanted {
		lower, upper := m.bounds(j)
		wanted[j] = lower != 0 || upper < 0 || m.cost(j) <= 0
		if !wanted[j] {
			idle++
		}
	}
	if idle < siftedPerRow*(len(m.problem.Rows)+m.listed()-idle) {
		return nil
	}
	for _, row := range m.problem.Rows {
		for _, j := range m.cheapest(row.Index, row.Coef, cheapestPerRow, func(int, float64) bool { return true }) {
			wanted[j] = true
		}
	}
	held := []int32{}
	for j, is := range wanted {
		if is {
			held = append(held, int32(j))
		}
	}
	return held
}

// cheapest returns that many of a row's eligible variables with the least cost for their coefficient.
func (m *master) cheapest(index []int, coef []float64, count int, eligible func(int, float64) bool) []int32 {
	var variables []int32
	var rates []float64
	worst := math.Inf(1)
	for k, j := range index {
		cost, size := m.cost(j), math.Abs(coef[k])
		if cost >= worst*size || size == 0 || !eligible(j, coef[k]) {
			continue
		}
		place, _ := slices.BinarySearch(rates, cost/size)
		rates = slices.Insert(rates, place, cost/size)
		variables = slices.Insert(variables, place, int32(j))
		if len(rates) >= count {
			rates, variables = rates[:count], variables[:count]
			worst = rates[count-1]
		}
	}
	return variables
}

// cover admits the cheapest variables that could satisfy each new cut which the held ones
// might not. That saves a round of infeasibility.
func (m *master) cover(cuts []*cut) {
	if m.omissions == 0 || m.problem.Pricer != nil {
		return
	}
	var needed []int32
	for _, c := range cuts {
		helpers := 0
		for k := 0; k < len(c.Index) && helpers < cheapestPerRow/2; k++ {
			if c.Coef[k] > 0 && m.columnOf[c.Index[k]] >= 0 {
				helpers++
			}
		}
		if helpers < cheapestPerRow/2 && c.RHS > 0 {
			helps := func(j int, coef float64) bool { return coef > 0 && m.mayEnter(j) }
			needed = append(needed, m.cheapest(c.Index, c.Coef, cheapestPerRow, helps)...)
		}
	}
	slices.Sort(needed)
	m.admit(slices.Compact(needed))
}

// mayEnter reports whether a variable is omitted, and free to rise from 0.
func (m *master) mayEnter(variable int) bool {
	if m.columnOf[variable] != omitted {
		return false
	}
	_, upper := m.bounds(variable)
	return upper > 0
}

// terms returns a row's or a cut's terms as they were written, and those of later columns
// where they are pooled.
func (m *master) terms(row int) (index []int, coef []float64, later []sparse.Entry) {
	if row < len(m.pricedTerms) {
		later = m.pricedTerms[row]
	}
	written := m.row(row)
	return written.Index, written.Coef, later
}

// reducedCosts returns those of the omitted variables, among others, for the master's duals.
// Once its solution is settled they are the audit's, in which only rounding counts as 0.
func (m *master) reducedCosts(costWeight float64) (reduced []float64, tolerance float64) {
	if m.stage == settled && m.problem.Pricer == nil {
		if costWeight == 0 {
			_, reduced = m.stated().Shortfall(slices.Clone(m.duals))
			return reduced, 0
		}
		reduced = m.stated().ReducedCosts(floats.ScaleTo(make([]float64, len(m.duals)), m.sense, m.duals))
		floats.Scale(m.sense, reduced)
		return reduced, 0
	}
	return m.reduce(m.duals, costWeight), m.pricingTolerance(costWeight)
}

// omittedGain returns how far the omitted variables could lower the bound that duals prove, or NaN.
func (m *master) omittedGain(duals []float64) (gain float64) {
	if m.omissions == 0 {
		return 0
	}
	tolerance := m.pricingTolerance(1)
	for j, cost := range m.reduce(duals, 1) {
		if cost < -tolerance && m.mayEnter(j) {
			_, upper := m.bounds(j)
			gain -= cost * upper
		}
	}
	if math.IsInf(gain, 1) {
		return math.NaN()
	}
	return gain
}

func (m *master) reduce(duals []float64, costWeight float64) []float64 {
	reduced := make([]float64, len(m.point))
	for j := range reduced {
		reduced[j] = costWeight * m.cost(j)
	}
	for row, dual := range duals {
		if dual == 0 {
			continue
		}
		index, coef, later := m.terms(row)
		for k, j := range index {
			reduced[j] -= dual * coef[k]
		}
		for _, e := range later {
			reduced[e.Index] -= dual * e.Value
		}
	}
	return reduced
}

// priceOmitted admits the omitted variables that improve most. It returns their number, and how
// far all the improving ones could lower the objective.
func (m *master) priceOmitted(costWeight float64) (admitted int, gain float64) {
	if m.omissions == 0 {
		return 0, 0
	}
	reduced, tolerance := m.reducedCosts(costWeight)
	var improving []int32
	for j, cost := range reduced {
		if cost < -tolerance && m.mayEnter(j) {
			_, upper := m.bounds(j)
			gain -= cost * upper
			improving = append(improving, int32(j))
		}
	}
	if most := leastAdmitted + m.lp.Rows(); len(improving) > most {
		if costWeight == 0 { // any would spoil the proof, so take the cheapest
			for _, j := range improving {
				reduced[j] = m.cost(int(j)) / -reduced[j]
			}
		}
		slices.SortFunc(
			improving,
			func(a, b int32) int { return cmp.Or(cmp.Compare(reduced[a], reduced[b]), int(a-b)) },
		)
		improving = improving[:most]
		slices.Sort(improving)
	}
	m.admit(improving)
	return len(improving), gain
}

func (m *master) admitAll() {
	var all []int32
	for j := range m.point {
		if m.mayEnter(j) {
			all = append(all, int32(j))
		}
	}
	m.admit(all)
}

// admit makes columns of distinct omitted variables, by one pass over all rows and cuts.
func (m *master) admit(variables []int32) {
	if len(variables) == 0 {
		return
	}
	wanted := make([]uint64, len(m.point)/64+1) // a set that stays in cache
	place := make(map[int]int, len(variables))
	for k, j := range variables {
		wanted[j/64] |= 1 << (j % 64)
		place[int(j)] = k
	}
	columns := make([]oracle.Column, len(variables))
	enter := func(variable, row int, coef float64) {
		c := &columns[place[variable]]
		c.Index = append(c.Index, row)
		c.Coef = append(c.Coef, coef)
	}
	for row := range m.lp.Rows() {
		index, coef, later := m.terms(row)
		for k, j := range index {
			if wanted[j>>6]>>(j&63)&1 != 0 {
				enter(j, row, coef[k])
			}
		}
		for _, e := range later {
			if wanted[e.Index>>6]>>(e.Index&63)&1 != 0 {
				enter(int(e.Index), row, e.Value)
			}
		}
	}
	for k, c := range columns {
		m.addColumn(int(variables[k]), m.packer.Pack(c.Index, c.Coef, m.lp.Rows(), nil))
		if j := int(variables[k]) - m.listed(); j >= 0 {
			m.priced[j].idle = 0
		}
	}
	m.omissions -= len(variables)
}
