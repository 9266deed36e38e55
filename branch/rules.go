package branch

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

// A branch on one column is of little use: its lower side forbids one pattern among millions, and the pricer
// would have to know how to go round it. The two usual rules decide something that a pricer can heed.
//
// Ryan and Foster (1981) ask of two rows whether one column covers both. One side bars the columns that cover
// just one of them, and the other side those that cover both. If the columns that partition some rows are
// fractional, both kinds are in use for some pair.
//
// The other rule bounds the sum of an original variable over all columns (Desrosiers and Lübbecke, 2005). A
// bound of 0 bars columns. Any other is a row of the LP, whose dual the pricer adds to that variable's worth.

// columnRules are a node's decisions under those rules, from the root down.
type columnRules struct {
	pairs     []Pair
	originals []Original
	// rows has the bounds on original variables that are rows of the LP, and barred the variables that are 0.
	rows   []limit
	barred map[int]bool
}

func rulesOf(d *decisions) (rules columnRules) {
	var bounds []limit
	for ; d != nil; d = d.above {
		if d.pair != nil {
			rules.pairs = append(rules.pairs, *d.pair)
		}
		if d.original != nil {
			bounds = append(bounds, *d.original)
		}
	}
	slices.Reverse(rules.pairs)
	rules.barred = map[int]bool{}
	for _, b := range slices.Backward(bounds) {
		k := rules.place(b.variable)
		if k < 0 {
			k = len(rules.originals)
			rules.originals = append(rules.originals, Original{Index: b.variable, Upper: math.Inf(1)})
		}
		o := &rules.originals[k]
		o.Lower, o.Upper = max(o.Lower, b.lower), min(o.Upper, b.upper)
		if b.upper == 0 {
			rules.barred[b.variable] = true
		} else {
			rules.rows = append(rules.rows, b)
		}
	}
	return rules
}

func (r columnRules) place(original int) int {
	return slices.IndexFunc(r.originals, func(o Original) bool { return o.Index == original })
}

// setPrices takes the duals of the rows.
func (r columnRules) setPrices(duals []float64, sense float64) {
	prices := make(map[int]float64, len(r.originals))
	for k, b := range r.rows {
		prices[b.variable] += duals[k]
	}
	for k, o := range r.originals {
		r.originals[k].Price, r.originals[k].ExactPrice = prices[o.Index], nil
		if o.Upper == 0 {
			r.originals[k].Price = math.Inf(-int(sense))
		}
	}
}

// setExactPrices takes their exact values.
func (r columnRules) setExactPrices(duals []*big.Rat) {
	for k := range r.originals {
		r.originals[k].ExactPrice = new(big.Rat)
	}
	for k, b := range r.rows {
		price := r.originals[r.place(b.variable)].ExactPrice
		price.Add(price, duals[k])
	}
}

// covered returns how many of a pair's rows the column covers.
func (c *column) covered(rows [2]int) (count int) {
	for _, row := range rows {
		if _, found := slices.BinarySearch(c.covers, row); found {
			count++
		}
	}
	return count
}

func (c *column) original(index int) float64 {
	if k, found := slices.BinarySearchFunc(c.originals, index, func(t term, i int) int { return t.index - i }); found {
		return c.originals[k].value
	}
	return 0
}

func (p Pair) bars(c *column) bool {
	if p.Together {
		return c.covered(p.Rows) == 1
	}
	return c.covered(p.Rows) == 2
}

// breach returns the place of the first pair and of the first original variable that bar a column, or -1.
func (r columnRules) breach(c *column) (pair, original int) {
	pair, original = slices.IndexFunc(r.pairs, func(p Pair) bool { return p.bars(c) }), -1
	if len(r.barred) > 0 {
		original = slices.IndexFunc(c.originals, func(t term) bool { return r.barred[t.index] })
	}
	return pair, original
}

func (r columnRules) bars(c *column) bool { return max(r.breach(c)) >= 0 }

// check returns the rest of a sentence about a column that the pricer should not have offered.
func (r columnRules) check(c *column) error {
	switch pair, original := r.breach(c); {
	case pair >= 0:
		return fmt.Errorf("breaks the branch %+v; the pricer must heed branch.NodeOf(ctx).Pairs()", r.pairs[pair])
	case original >= 0:
		return fmt.Errorf("has the original variable %d, which a branch has set to 0; "+
			"the pricer must heed branch.NodeOf(ctx).Originals()", c.originals[original].index)
	}
	return nil
}

func (s *search) findCovers(c *column) error {
	if len(s.pairRows) == 0 {
		return nil
	}
	for _, t := range summed(c.Index, c.Coef) {
		if !s.pairRows[t.index] || t.value == 0 {
			continue
		}
		if t.value != 1 {
			return fmt.Errorf("has the entry %v in row %d, where RyanFoster needs 0 or 1", t.value, t.index)
		}
		c.covers = append(c.covers, t.index)
	}
	return nil
}

// findOriginals takes the column that is about to be the next variable, as it was given.
func (s *search) findOriginals(c *column, given oracle.Column) error {
	if s.settings.Originals == nil {
		return nil
	}
	index, values := s.settings.Originals(given)
	unfit := func(value float64) bool { return !(value >= 1 && value < exactUpTo) || isFractional(value) }
	if len(index) != len(values) || slices.ContainsFunc(values, unfit) {
		return errors.New("needs a positive whole value for each of its original variables")
	}
	c.originals = summed(index, values)
	for _, t := range c.originals {
		s.columnsWith[t.index] = append(s.columnsWith[t.index], term{len(s.model.Objective), t.value})
	}
	return nil
}

// support returns the priced variables that x uses by more than that.
func (m *model) support(x []float64, tolerance float64) (variables []int) {
	for j := m.listed; j < len(x); j++ {
		if x[j] > tolerance {
			variables = append(variables, j)
		}
	}
	return variables
}

// pairSplits returns the branches on pairs that cut off x on both sides, those first whose sides are most even.
func (m *model) pairSplits(x []float64, tolerance float64) []choice {
	together, coverage := map[[2]int]float64{}, map[int]float64{}
	for _, j := range m.support(x, tolerance) {
		covers := m.column(j).covers
		for k, first := range covers {
			coverage[first] += x[j]
			for _, second := range covers[k+1:] {
				together[[2]int{first, second}] += x[j]
			}
		}
	}
	var choices []choice
	inOrder := func(a, b [2]int) int { return slices.Compare(a[:], b[:]) }
	for _, rows := range slices.SortedFunc(maps.Keys(together), inOrder) {
		both := together[rows]
		if alone := coverage[rows[0]] + coverage[rows[1]] - 2*both; alone > tolerance {
			sides := &[2]decisions{{pair: &Pair{rows, false}}, {pair: &Pair{rows, true}}}
			choices = append(choices, choice{rule: sides, evenness: min(both, alone/2)})
		}
	}
	return mostEvenFirst(choices)
}

// originalSplits returns the branches on the original variables that are fractional at x, likewise.
func (m *model) originalSplits(x []float64, tolerance float64) []choice {
	sums := map[int]float64{}
	for _, j := range m.support(x, 0) {
		for _, t := range m.column(j).originals {
			sums[t.index] += t.value * x[j]
		}
	}
	var choices []choice
	for _, index := range slices.Sorted(maps.Keys(sums)) {
		if distance := math.Abs(sums[index] - math.Round(sums[index])); distance > tolerance {
			choices = append(choices, splitOnOriginal(index, math.Floor(sums[index]), distance))
		}
	}
	return mostEvenFirst(choices)
}

func splitOnOriginal(index int, below, evenness float64) choice {
	sides := &[2]decisions{{original: &limit{index, math.Inf(-1), below}}, {original: &limit{index, below + 1, math.Inf(1)}}}
	return choice{rule: sides, evenness: evenness}
}

// originalChoice checks a rule's split on an original variable. Its errors complete a sentence about that.
func (w *worker) originalChoice(s Split, x []float64) (choice, error) {
	index, single := s.variable()
	if !single || w.search.settings.Originals == nil || isFractional(s.Below) || s.Above != s.Below+1 {
		return choice{}, errors.New("must be on one variable of Originals, between two whole numbers in a row")
	}
	var sum float64
	for _, t := range w.search.columnsWith[index] {
		sum += t.value * x[t.index]
	}
	if min(sum-s.Below, s.Above-sum) <= ask.StepTolerance {
		return choice{}, fmt.Errorf("does not cut off the point, where the variable is %v", sum)
	}
	return w.withPseudocosts(splitOnOriginal(index, s.Below, 0), branched{index: index, original: true}, toWholeNumbers(sum)), nil
}

// exactOriginalSplit returns the branch on an original variable that is fractional at x at all, or nil.
func (m *model) exactOriginalSplit(x []*big.Rat) *choice {
	sums := map[int]*big.Rat{}
	for _, j := range m.support(exact.Floats(x), 0) {
		for _, t := range m.column(j).originals {
			amount := new(big.Rat).Mul(new(big.Rat).SetFloat64(t.value), x[j])
			sums[t.index] = amount.Add(amount, cmp.Or(sums[t.index], new(big.Rat)))
		}
	}
	for _, index := range slices.Sorted(maps.Keys(sums)) {
		if !sums[index].IsInt() {
			below, _ := exact.Floor(sums[index]).Float64()
			split := splitOnOriginal(index, below, 0)
			return &split
		}
	}
	return nil
}

func mostEvenFirst(choices []choice) []choice {
	slices.SortStableFunc(choices, func(a, b choice) int { return cmp.Compare(b.evenness, a.evenness) })
	return choices
}

// rowOf returns a side of a rule's branch as a row on the columns that the solver holds.
func (w *worker) rowOf(side decisions) oracle.Row {
	row := oracle.AtMost(nil, nil, 0)
	if b := side.original; b != nil {
		row.Lower, row.Upper = b.lower, b.upper
	}
	for k, j := range w.variables {
		var coef float64
		if c := w.model.column(j); side.original != nil {
			coef = c.original(side.original.variable)
		} else if side.pair.bars(c) {
			coef = 1
		}
		if coef != 0 && w.held[j] == w.model.listed+k+1 {
			row.Index, row.Coef = append(row.Index, j), append(row.Coef, coef)
		}
	}
	return row
}
