package branch_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/branch"
	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/lptest"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

// program is a small integer program with all its rows, and the same with some of them in an oracle.
type program struct {
	whole, lazy oracle.Problem
	integers    []int
}

func randomProgram(random *rand.Rand) program {
	n := 2 + random.IntN(5)
	p := oracle.Problem{Maximize: random.IntN(2) == 0, Constant: float64(random.IntN(5)) / 2}
	unit := []float64{1, 3, 0.37}[random.IntN(3)]
	var integers []int
	for j := range n {
		p.Objective = append(p.Objective, unit*float64(random.IntN(19)-9))
		p.Lower = append(p.Lower, float64(random.IntN(3)-2)/2)
		p.Upper = append(p.Upper, float64(1+random.IntN(5))/2)
		if random.IntN(8) > 0 {
			integers = append(integers, j)
		}
	}
	for range 1 + random.IntN(6) {
		row := oracle.AtLeast(random.Perm(n)[:1+random.IntN(n)], nil, float64(random.IntN(21)-15)/2)
		for range row.Index {
			size := float64(1 + random.IntN(7))
			if random.IntN(12) == 0 {
				size *= 1e7
			}
			row.Coef = append(row.Coef, size*float64(1-2*random.IntN(2)))
		}
		// No point in floats need meet both sides of a wide equation to the oracle's tolerance.
		if random.IntN(4) == 0 && floats.Norm(row.Coef, 1) < 1e7 {
			row.Upper = row.Lower + float64(random.IntN(4))
		}
		p.Rows = append(p.Rows, row)
	}
	return program{p, lptest.Hide(p, random.IntN(len(p.Rows)+1), 1), integers}
}

// enumerate returns the optimum by an exact LP for each choice of the integers, or NaN.
func (p program) enumerate(t *testing.T) (optimum float64, x []float64) {
	t.Helper()
	optimum = math.NaN()
	fixed := p.whole
	fixed.Lower, fixed.Upper = slices.Clone(fixed.Lower), slices.Clone(fixed.Upper)
	var choose func(integers []int)
	choose = func(integers []int) {
		if len(integers) == 0 {
			r, err := cutting.Solve(t.Context(), fixed, cutting.Settings{Exact: true})
			require.NoError(t, err)
			if r.Status == oracle.Optimal && !(p.sense()*r.Objective >= p.sense()*optimum) {
				optimum, x = r.Objective, r.X
			}
			return
		}
		j := integers[0]
		for value := math.Ceil(p.whole.Lower[j]); value <= p.whole.Upper[j]; value++ {
			fixed.Lower[j], fixed.Upper[j] = value, value
			choose(integers[1:])
		}
	}
	choose(p.integers)
	return optimum, x
}

func (p program) sense() float64 { return audit.Sense(p.whole) }

func (p program) tighten(ctx context.Context, x []float64, _ []oracle.Cut) ([]oracle.Cut, error) {
	return p.lazy.Oracle.Separate(ctx, x)
}

// splitOnSums branches on the sum of two integer variables.
func (p program) splitOnSums(_ context.Context, x []float64) ([]branch.Split, error) {
	var splits []branch.Split
	for k := 1; k < len(p.integers); k++ {
		pair := p.integers[k-1 : k+1]
		if sum := x[pair[0]] + x[pair[1]]; math.Abs(sum-math.Round(sum)) > 0.01 {
			split := branch.Split{Index: pair, Coef: []float64{1, 1}, Below: math.Floor(sum), Above: math.Ceil(sum)}
			splits = append(splits, split)
		}
	}
	return splits, nil
}

func TestSmallProgramsAgainstEnumeration(t *testing.T) {
	statuses := map[oracle.Status]int{}
	testkit.ForSeeds(t, testkit.Seeds(400), func(random *rand.Rand) {
		p := randomProgram(random)
		optimum, x := p.enumerate(t)
		valid := func(s oracle.Summary) {
			require.False(t, p.sense()*s.Bound > p.sense()*optimum+1e-7, "the bound")
			require.False(t, p.sense()*s.Objective < p.sense()*optimum-1e-7, "the objective")
		}
		guess := func(_ context.Context, x []float64) ([]float64, error) { return x, nil }
		for name, settings := range map[string]branch.Settings{
			"plain": {}, "on rows": {Rule: p.splitOnSums}, "guessing": {Heuristic: guess}, "started": {Start: x},
			"tightened": {Tightener: p.tighten},
		} {
			settings.Progress = valid
			r, err := branch.Solve(t.Context(), p.lazy, p.integers, settings)
			require.NoError(t, err, name)
			statuses[r.Status]++
			if x == nil {
				require.Equal(t, oracle.Infeasible, r.Status, name)
				continue
			}
			require.Equal(t, oracle.Optimal, r.Status, name)
			require.InDelta(t, optimum, r.Objective, 1e-7, name)
			require.InDelta(t, optimum, lptest.CheckPoint(t, p.whole, r.X), 1e-7, name)
			for _, j := range p.integers {
				require.Zero(t, math.Mod(r.X[j], 1), name)
			}
		}
	})
	require.Len(t, statuses, 2)
}

// knapsacks is a program that takes some hundred nodes.
func knapsacks(random *rand.Rand) (oracle.Problem, []int) {
	const n = 25
	p := oracle.Problem{Maximize: true, Objective: make([]float64, n), Upper: slices.Repeat([]float64{1}, n)}
	items := random.Perm(n)
	for range 4 {
		row := oracle.AtMost(items, nil, 25*n)
		for _, j := range items {
			weight := float64(1 + random.IntN(99))
			row.Coef = append(row.Coef, weight)
			p.Objective[j] += weight + float64(random.IntN(20))
		}
		p.Rows = append(p.Rows, row)
	}
	return lptest.Hide(p, 2, 1), items
}

func TestTheResultIsTheSameAtAnyThreadCount(t *testing.T) {
	testkit.ForSeeds(t, 3, func(random *rand.Rand) {
		p, items := knapsacks(random)
		var results []oracle.Result
		for _, threads := range []int{1, 2, 5} {
			r, err := branch.Solve(t.Context(), p, items, branch.Settings{Threads: threads})
			require.NoError(t, err)
			require.Greater(t, r.Stats.Nodes, 50)
			r.Stats.Times = oracle.Times{}
			results = append(results, r)
			require.Equal(t, results[0], r)
		}
	})
}

func TestALimitLeavesASolutionAndAValidBound(t *testing.T) {
	p, items := knapsacks(rand.New(rand.NewPCG(1, 1)))
	whole, err := branch.Solve(t.Context(), p, items, branch.Settings{})
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	interrupt := func(s oracle.Summary) {
		if s.Stats.Nodes > 0 {
			cancel()
		}
	}
	for _, c := range []struct {
		settings branch.Settings
		cause    oracle.Cause
	}{
		{branch.Settings{MaxNodes: 40}, oracle.NodeLimit}, {branch.Settings{MaxMemory: 1000}, oracle.MemoryLimit},
		{branch.Settings{Gap: 0.05}, ""}, {branch.Settings{Progress: interrupt}, oracle.Cancellation},
	} {
		c.settings.Start = make([]float64, len(items))
		r, err := branch.Solve(ctx, p, items, c.settings)
		require.NoError(t, err)
		require.Equal(t, c.cause, r.StoppedBy)
		require.Less(t, r.Stats.Nodes, whole.Stats.Nodes)
		require.LessOrEqual(t, r.Objective, whole.Objective)
		require.GreaterOrEqual(t, r.Bound, whole.Objective)
	}
}

func TestAnUnboundedRelaxationNeedsASolution(t *testing.T) {
	for side, want := range map[float64]oracle.Status{4: oracle.Unbounded, 3: oracle.Infeasible} {
		row := oracle.Equal([]int{0, 1}, []float64{2, -2}, side)
		p := oracle.Problem{Objective: []float64{-1, 0}, Rows: []oracle.Row{row}}
		r, err := branch.Solve(t.Context(), p, []int{0, 1}, branch.Settings{})
		require.NoError(t, err)
		require.Equal(t, want, r.Status)
	}
}

func TestAPricerGivesTheOptimumOfAllColumns(t *testing.T) {
	testkit.ForSeeds(t, 30, func(random *rand.Rand) {
		const rows, columns = 8, 30
		priced := oracle.Problem{Rows: slices.Repeat([]oracle.Row{oracle.Equal(nil, nil, 1)}, rows)}
		listed := oracle.Problem{Rows: slices.Clone(priced.Rows)}
		var absent []oracle.Column
		for j := range columns {
			c := oracle.Column{Cost: float64(1 + random.IntN(20)), Index: random.Perm(rows)[:2+random.IntN(2)], Tag: j}
			for _, i := range c.Index {
				c.Coef = append(c.Coef, 1)
				listed.Rows[i].Index = append(listed.Rows[i].Index, j)
				listed.Rows[i].Coef = append(listed.Rows[i].Coef, 1)
			}
			listed.Objective = append(listed.Objective, c.Cost)
			absent = append(absent, c)
		}
		priced.Pricer = oracle.PricerFunc(func(_ context.Context, d oracle.Duals) (oracle.Pricing, error) {
			for k, c := range absent {
				if (oracle.Cut{Index: c.Index, Coef: c.Coef, RHS: d.CostWeight * c.Cost}).Violation(
					d.Values,
				) < -d.Tolerance {
					absent = slices.Delete(absent, k, k+1)
					return oracle.Pricing{Columns: []oracle.Column{c}}, nil
				}
			}
			return oracle.Pricing{}, nil
		})
		want, err := branch.Solve(t.Context(), listed, random.Perm(columns), branch.Settings{})
		require.NoError(t, err)
		got, err := branch.Solve(t.Context(), priced, nil, branch.Settings{IntegerColumns: true})
		require.NoError(t, err)
		require.Equal(t, want.Status, got.Status)
		if want.Status == oracle.Optimal {
			require.InDelta(t, want.Objective, got.Objective, 1e-9)
			require.NotEmpty(t, got.Priced)
		}
	})
}

func TestBadInputIsNamed(t *testing.T) {
	p, items := knapsacks(rand.New(rand.NewPCG(1, 1)))
	badCut := func(context.Context, []float64, []oracle.Cut) ([]oracle.Cut, error) {
		return []oracle.Cut{{Index: []int{99}, Coef: []float64{1}}}, nil
	}
	badPoint := func(context.Context, []float64) ([]float64, error) { return []float64{1}, nil }
	badSplit := func(context.Context, []float64) ([]branch.Split, error) {
		return []branch.Split{{Index: []int{0}, Coef: []float64{1}, Below: 5, Above: 6}}, nil
	}
	for want, settings := range map[string]branch.Settings{
		"must not be negative":          {Gap: -1},
		"needs 25 finite values":        {Start: []float64{1}},
		"starting solution is":          {Start: slices.Repeat([]float64{1}, len(items))},
		"tightener's cut 0 has the ind": {Tightener: badCut},
		"heuristic's point":             {Heuristic: badPoint},
		"does not cut off":              {Rule: badSplit},
	} {
		_, err := branch.Solve(t.Context(), p, items, settings)
		require.ErrorContains(t, err, want)
	}
	_, err := branch.Solve(t.Context(), p, []int{-1}, branch.Settings{})
	require.ErrorIs(t, err, oracle.ErrInput)
}
