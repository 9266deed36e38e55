package branch_test

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/branch"
	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

// hostile is a small program whose numbers run from 1e-9 to 1e15, nearly cancel, and tie.
type hostile struct {
	oracle.Problem
	integers []int
}

// numberFamily returns what draws the numbers of one row, or the costs: a few large ones, each give or take a little.
func numberFamily(random *rand.Rand) func() float64 {
	places := []int{0, 0, 0, 2, 9}[random.IntN(5)]
	large := math.Pow10([]int{0, 1, 6, 9, 11, 12, 13, 14}[random.IntN(8)])
	if places > 0 {
		large = min(large, 1e12)
	}
	return func() float64 {
		units := float64(random.IntN(19) - 9)
		if random.IntN(3) > 0 {
			units += large * float64(random.IntN(7)-3)
		}
		return units / math.Pow10(places)
	}
}

func randomHostile(random *rand.Rand, continuous int) hostile {
	n := 2 + random.IntN(3) + continuous
	h := hostile{Problem: oracle.Problem{Maximize: random.IntN(2) == 0}}
	cost, inside := numberFamily(random), make([]*big.Rat, n)
	for j := range n {
		h.Objective = append(h.Objective, cost())
		h.Lower = append(h.Lower, 0)
		h.Upper = append(h.Upper, float64(1+random.IntN(3)))
		inside[j] = big.NewRat(random.Int64N(int64(h.Upper[j])+1), 1)
		if j >= continuous {
			h.integers = append(h.integers, j)
		}
	}
	if random.IntN(4) == 0 {
		h.Constant = cost()
	}
	for range 1 + random.IntN(4) { // each passes close by one point
		coef, index := numberFamily(random), random.Perm(n)[:1+random.IntN(n)]
		row := oracle.AtLeast(index, nil, 0)
		for range index {
			row.Coef = append(row.Coef, coef())
		}
		side := exact.Reading(nil).Violation(row.Cuts()[0], inside)
		if miss := coef(); math.Abs(miss) < 10 && random.IntN(2) == 0 {
			side.Add(side, exact.Shortest(miss))
		}
		row.Lower, _ = side.Neg(side).Float64()
		if random.IntN(5) == 0 {
			row.Upper = row.Lower
		}
		h.Rows = append(h.Rows, row)
	}
	return h
}

// optimum goes through all choices of the integers, in fractions. It returns nil if there is no solution.
func (h hostile) optimum(t *testing.T) (best *big.Rat) {
	t.Helper()
	fixed := h.Problem
	fixed.Lower, fixed.Upper = slices.Clone(h.Lower), slices.Clone(h.Upper)
	var choose func(integers []int)
	choose = func(integers []int) {
		if len(integers) > 0 {
			for j, value := integers[0], 0.0; value <= h.Upper[j]; value++ {
				fixed.Lower[j], fixed.Upper[j] = value, value
				choose(integers[1:])
			}
			return
		}
		value := h.valueIfFeasible(fixed.Lower)
		if len(h.integers) < len(h.Objective) {
			r, err := cutting.Solve(t.Context(), fixed, cutting.Settings{Exact: true})
			require.NoError(t, err)
			value = r.Exact.Objective
		}
		if value != nil && (best == nil || value.Cmp(best) == -int(audit.Sense(fixed))) {
			best = value
		}
	}
	choose(h.integers)
	return best
}

func (h hostile) valueIfFeasible(point []float64) *big.Rat {
	x, read := exact.Decimals(point), exact.Reading(nil)
	for _, row := range h.Rows {
		if slices.ContainsFunc(row.Cuts(), func(c oracle.Cut) bool { return read.Violation(c, x).Sign() > 0 }) {
			return nil
		}
	}
	all := make([]int, len(x))
	for j := range all {
		all[j] = j
	}
	value := read.Violation(oracle.Cut{Index: all, Coef: h.Objective, RHS: -h.Constant}, x)
	return value.Neg(value)
}

// check compares a result, finished or not, with the optimum.
func (h hostile) check(t *testing.T, r oracle.Result, optimum *big.Rat) {
	t.Helper()
	about := fmt.Sprintf("%+v\n%+v\nwant %v", h, r, optimum)
	if optimum == nil {
		forgiven := r.Warning != "" && audit.LooksRounded(h.Problem)
		require.True(t, r.X == nil && r.Status != oracle.Optimal || forgiven, about)
		return
	}
	want, _ := optimum.Float64()
	sense := audit.Sense(h.Problem)
	require.Contains(t, []oracle.Status{oracle.Optimal, oracle.Limit}, r.Status, about)
	require.False(t, sense*r.Bound > sense*want, about)
	allInteger := len(h.integers) == len(h.Objective)
	if allInteger && r.X != nil {
		value := h.valueIfFeasible(r.X)
		require.NotNil(t, value, about)
		nearest, _ := value.Float64()
		require.Equal(t, nearest, r.Objective, about)
	}
	if r.Status == oracle.Optimal {
		tolerance := 1e-9 * math.Abs(want)
		if allInteger && !slices.ContainsFunc(h.Objective, func(c float64) bool { return c != math.Trunc(c) }) {
			tolerance = 0
		}
		require.InDelta(t, want, r.Objective, tolerance, about)
	}
}

// lazily returns the problem with its rows in an oracle that has a tolerance, and an exact method.
func (h hostile) lazily() oracle.Problem {
	p := h.Problem
	p.Rows, p.Oracle = nil, oracle.FromRows(p.Rows)
	return p
}

// onePerAnswer returns the problem with its rows in an oracle that gives the first cut which is violated at all.
func (h hostile) onePerAnswer() oracle.Problem {
	p, rows := h.Problem, oracle.FromRows(h.Rows).(oracle.ExactOracle)
	p.Rows = nil
	p.Oracle = oracle.Func(func(ctx context.Context, x []float64) ([]oracle.Cut, error) {
		cuts, err := rows.SeparateExact(ctx, exact.Decimals(x))
		return cuts[:min(len(cuts), 1)], err
	})
	return p
}

// listPricer offers the columns of a list, each once, and withholds all that its tolerance allows.
type listPricer struct {
	absent []oracle.Column
	sense  float64
}

func (p *listPricer) offer(improves func(constraint oracle.Cut) bool, costWeight float64) (oracle.Pricing, error) {
	for k, c := range p.absent {
		if improves(oracle.Cut{Index: c.Index, Coef: c.Coef, RHS: costWeight * c.Cost}) {
			p.absent = slices.Delete(p.absent, k, k+1)
			return oracle.Pricing{Columns: []oracle.Column{c}}, nil
		}
	}
	return oracle.Pricing{}, nil
}

func (p *listPricer) Price(_ context.Context, d oracle.Duals) (oracle.Pricing, error) {
	return p.offer(func(c oracle.Cut) bool { return p.sense*c.Violation(d.Values) < -d.Tolerance }, d.CostWeight)
}

type exactListPricer struct{ *listPricer }

func (p exactListPricer) PriceExact(_ context.Context, d oracle.Duals, values []*big.Rat) (oracle.Pricing, error) {
	improves := func(c oracle.Cut) bool { return exact.Reading(nil).Violation(c, values).Sign() == -int(p.sense) }
	return p.offer(improves, d.CostWeight)
}

// priced returns the problem with its variables in a pricer.
func (h hostile) priced() (oracle.Problem, *listPricer) {
	pricer := &listPricer{sense: audit.Sense(h.Problem)}
	p := oracle.Problem{Maximize: h.Maximize, Constant: h.Constant, Pricer: pricer}
	for j, cost := range h.Objective {
		pricer.absent = append(pricer.absent, oracle.Column{Cost: cost, Upper: h.Upper[j], Tag: j})
	}
	for i, row := range h.Rows {
		p.Rows = append(p.Rows, oracle.Row{Lower: row.Lower, Upper: row.Upper})
		for k, j := range row.Index {
			c := &pricer.absent[j]
			c.Index, c.Coef = append(c.Index, i), append(c.Coef, row.Coef[k])
		}
	}
	return p, pricer
}

// byTags restates a priced result on the variables that its columns stand for.
func (h hostile) byTags(r oracle.Result) oracle.Result {
	if r.X != nil {
		x := make([]float64, len(h.Objective))
		for _, v := range r.Priced {
			x[v.Tag.(int)] = r.X[v.Index]
		}
		r.X = x
	}
	return r
}

// solveEveryWay checks the searches that the function gives a context for, and counts their statuses.
func (h hostile) solveEveryWay(t *testing.T, newContext func() context.Context, statuses map[oracle.Status]int) {
	t.Helper()
	optimum := h.optimum(t)
	solve := func(name string, p oracle.Problem, integers []int) {
		ctx := newContext()
		r, err := branch.Solve(ctx, p, integers, branch.Settings{IntegerColumns: p.Pricer != nil})
		require.NoError(t, err, "%s: %+v", name, h)
		require.True(t, r.Status != oracle.Limit || r.StoppedBy == oracle.Cancellation, name)
		if p.Pricer != nil {
			r = h.byTags(r)
		}
		r.Stats = oracle.Stats{FinishedBy: name}
		h.check(t, r, optimum)
		statuses[r.Status]++
	}
	solve("listed", h.Problem, h.integers)
	solve("lazy", h.lazily(), h.integers)
	if len(h.integers) < len(h.Objective) {
		return
	}
	solve("one cut at a time", h.onePerAnswer(), h.integers)
	p, pricer := h.priced()
	p.Pricer = exactListPricer{pricer}
	solve("priced exactly", p, nil)
	p, _ = h.priced()
	solve("priced", p, nil)
}

func TestHostileProgramsAgainstEnumeration(t *testing.T) {
	statuses := map[oracle.Status]int{}
	testkit.ForSeeds(t, testkit.Seeds(300), func(random *rand.Rand) {
		randomHostile(random, random.IntN(4)/3*(1+random.IntN(2))).solveEveryWay(t, t.Context, statuses)
	})
	require.Len(t, statuses, 2)
}

func TestAStopAtAnyMomentLeavesASolutionAndAValidBound(t *testing.T) {
	statuses := map[oracle.Status]int{}
	testkit.ForSeeds(t, testkit.Seeds(200), func(random *rand.Rand) {
		stopped := func() context.Context { return testkit.StopAfter(t.Context(), random.IntN(1<<random.IntN(9))) }
		randomHostile(random, random.IntN(2)).solveEveryWay(t, stopped, statuses)
	})
	require.Len(t, statuses, 3)
}

func TestAPricersToleranceHidesNoGain(t *testing.T) {
	for _, size := range []float64{1e8, 1e12, 1e15} {
		h := hostile{integers: []int{0, 1}, Problem: oracle.Problem{
			Objective: []float64{size, size - 2}, Lower: []float64{0, 0}, Upper: []float64{1, 1},
			Rows: []oracle.Row{oracle.Equal([]int{0, 1}, []float64{1, 1}, 1)},
		}}
		p, _ := h.priced()
		r, err := branch.Solve(t.Context(), p, nil, branch.Settings{IntegerColumns: true})
		require.NoError(t, err)
		h.check(t, h.byTags(r), h.optimum(t))
	}
}

func TestEquationsWithoutAWholeSolutionEnd(t *testing.T) {
	even := oracle.Equal([]int{0, 1}, []float64{1, -2}, 0)
	for name, c := range map[string]struct {
		rows []oracle.Row
		want oracle.Status
	}{
		"decimals":     {[]oracle.Row{oracle.Equal([]int{0, 1}, []float64{0.2, -0.4}, 0.1)}, oracle.Infeasible},
		"even and odd": {[]oracle.Row{even, oracle.Equal([]int{0, 2}, []float64{1, -2}, 1)}, oracle.Infeasible},
		"through a continuous variable": {[]oracle.Row{
			oracle.Equal([]int{0, 3}, []float64{6, -1}, 0), oracle.Equal([]int{3, 2}, []float64{1, -4}, 1),
		}, oracle.Infeasible},
		"far out": {[]oracle.Row{even, oracle.Equal([]int{0, 2}, []float64{997, -1009}, 1)}, oracle.Optimal},
	} {
		p := oracle.Problem{Objective: []float64{1, 1, 1, 0}, Rows: c.rows}
		r, err := branch.Solve(t.Context(), p, []int{0, 1, 2}, branch.Settings{})
		require.NoError(t, err, name)
		require.Equal(t, c.want, r.Status, name)
	}
}

func TestRoundedDecimalsAreForgivenOnlyIfThereIsNoOtherSolution(t *testing.T) {
	thirds := slices.Repeat([]float64{0.333333333}, 3)
	p := oracle.Problem{Objective: []float64{1, 2, 3}, Rows: []oracle.Row{oracle.Equal([]int{0, 1, 2}, thirds, 1)}}
	r, err := branch.Solve(t.Context(), p, []int{0, 1, 2}, branch.Settings{})
	require.NoError(t, err)
	require.Equal(t, 3.0, r.Objective)
	require.Contains(t, r.Warning, "rounding of its decimals")

	p.Rows[0].Upper = 2
	r, err = branch.Solve(t.Context(), p, []int{0, 1, 2}, branch.Settings{})
	require.NoError(t, err)
	require.Equal(t, 4.0, r.Objective)
	require.Empty(t, r.Warning)
}
