package cutting_test

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/lptest"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

func requireSame(t *testing.T, want, got oracle.Result) {
	t.Helper()
	require.Equal(t, want.Status, got.Status)
	if want.Status == oracle.Optimal {
		require.InDelta(t, want.Objective, got.Objective, 1e-7*(1+math.Abs(want.Objective)))
	}
}

func TestEachResolveEqualsAFreshSolve(t *testing.T) {
	statuses := map[oracle.Status]int{}
	testkit.ForSeeds(t, 150, func(random *rand.Rand) {
		p := lptest.Random(random, lptest.Shape{Rows: 14, Columns: 8, Density: 0.5, Degenerate: true, Feasible: true})
		explicit := random.IntN(len(p.Rows) + 1)
		hidden := slices.Clone(p.Rows[explicit:])
		p.Rows = slices.Clip(p.Rows[:explicit])
		p.Oracle = oracle.Func(func(ctx context.Context, x []float64) ([]oracle.Cut, error) {
			return oracle.FromRows(hidden).Separate(ctx, x)
		})
		solver, err := cutting.NewSolver(p, cutting.Settings{Center: random.IntN(8) == 0})
		require.NoError(t, err)
		number := func() float64 { return float64(random.IntN(9) - 4) }
		interval := func() (lower, upper float64) {
			lower = number() - 2
			return []float64{lower, math.Inf(-1)}[random.IntN(2)], []float64{lower + number() + 3, math.Inf(1)}[random.IntN(2)]
		}
		for range 12 {
			j := random.IntN(len(p.Objective))
			switch change := random.IntN(6); {
			case change == 0:
				p.Objective[j] = number()
				err = solver.SetCost(j, p.Objective[j])
			case change == 1:
				row := oracle.Row{Index: []int{j, random.IntN(len(p.Objective))}, Coef: []float64{number(), number()}}
				row.Lower, row.Upper = interval()
				p.Rows = append(p.Rows, row)
				_, err = solver.AddRow(row)
			case change == 2 && len(p.Rows) > 0:
				i := random.IntN(len(p.Rows))
				p.Rows[i].Lower, p.Rows[i].Upper = interval()
				err = solver.SetRowBounds(i, p.Rows[i].Lower, p.Rows[i].Upper)
			case change == 3:
				v := cutting.Variable{Cost: number()}
				v.Lower, v.Upper = interval()
				extend := func(row *oracle.Row, coef float64) {
					row.Index = append(slices.Clip(row.Index), len(p.Objective))
					row.Coef = append(slices.Clip(row.Coef), coef)
				}
				for i := range p.Rows {
					v.Index, v.Coef = append(v.Index, i), append(v.Coef, number())
					extend(&p.Rows[i], v.Coef[i])
				}
				if len(hidden) > 0 && random.IntN(2) == 0 {
					extend(&hidden[0], number())
				} else {
					v.InCut = func(oracle.Cut) float64 { return 0 }
				}
				p.Objective = append(p.Objective, v.Cost)
				p.Lower, p.Upper = append(p.Lower, v.Lower), append(p.Upper, v.Upper)
				_, err = solver.AddVariable(v)
			case change == 4:
				err = solver.Restore(solver.Save())
			default:
				p.Lower[j], p.Upper[j] = interval()
				err = solver.SetBounds(j, p.Lower[j], p.Upper[j])
			}
			require.NoError(t, err)
			want, err := cutting.Solve(t.Context(), p, cutting.Settings{Plain: true})
			require.NoError(t, err)
			got, err := solver.Solve(t.Context())
			require.NoError(t, err)
			requireSame(t, want, got)
			statuses[got.Status]++
		}
	})
	require.Len(t, statuses, 3)
}

// epigraph minimizes the greatest of many affine functions on a box, with one dense cut at a time.
type epigraph struct{ pieces []oracle.Cut }

func newEpigraph(random *rand.Rand, n int) (epigraph, oracle.Problem) {
	var e epigraph
	for range 40 * n {
		c := oracle.Cut{RHS: random.NormFloat64()}
		for j := range n {
			c.Index, c.Coef = append(c.Index, j), append(c.Coef, random.NormFloat64())
		}
		c.Index, c.Coef = append(c.Index, n), append(c.Coef, 1)
		e.pieces = append(e.pieces, c)
	}
	return e, oracle.Problem{
		Objective: append(make([]float64, n), 1),
		Lower:     append(slices.Repeat([]float64{-1}, n), -1000),
		Upper:     append(slices.Repeat([]float64{1}, n), math.Inf(1)),
		Oracle:    oracle.Func(e.Separate),
	}
}

func (e epigraph) worst(x []float64) oracle.Cut {
	return slices.MaxFunc(e.pieces, func(a, b oracle.Cut) int { return cmp.Compare(a.Violation(x), b.Violation(x)) })
}

func (e epigraph) Separate(_ context.Context, x []float64) ([]oracle.Cut, error) {
	if c := e.worst(x); c.Violation(x) > 1e-9 {
		return []oracle.Cut{c}, nil
	}
	return nil, nil
}

func (e epigraph) Repair(_ context.Context, x []float64) ([]float64, error) {
	x[len(x)-1] += e.worst(x).Violation(x)
	return x, nil
}

// liar offers points that are not feasible.
type liar struct{ epigraph }

func (liar) Repair(_ context.Context, x []float64) ([]float64, error) { return x, nil }

// covering covers random demands by columns from a long list, with one column at a time.
func covering(random *rand.Rand) oracle.Problem {
	const rows = 30
	var p oracle.Problem
	for range rows {
		p.Rows = append(p.Rows, oracle.AtLeast(nil, nil, float64(1+random.IntN(9))))
	}
	var columns []oracle.Cut
	for range 600 {
		columns = append(
			columns,
			oracle.Cut{Index: random.Perm(rows)[:5], Coef: []float64{1, 1, 1, 2, 2}, RHS: float64(5 + random.IntN(4))},
		)
	}
	p.Pricer = oracle.PricerFunc(func(_ context.Context, d oracle.Duals) (oracle.Pricing, error) {
		reduced := func(c oracle.Cut) float64 { return c.Violation(d.Values) - (1-d.CostWeight)*c.RHS }
		best := slices.MinFunc(columns, func(a, b oracle.Cut) int { return cmp.Compare(reduced(a), reduced(b)) })
		if reduced(best) >= -d.Tolerance {
			return oracle.Pricing{}, nil
		}
		return oracle.Pricing{Columns: []oracle.Column{{Cost: best.RHS, Index: best.Index, Coef: best.Coef}}}, nil
	})
	return p
}

// manyVariables is a covering LP whose variables far outnumber its rows, half of which are hidden.
func manyVariables(random *rand.Rand) oracle.Problem {
	const n = 4000
	p := oracle.Problem{Upper: slices.Repeat([]float64{1}, n)}
	for range n {
		p.Objective = append(p.Objective, 1+random.Float64())
	}
	for range 40 {
		row := oracle.AtLeast(random.Perm(n)[:300], nil, 20+float64(random.IntN(60)))
		for range row.Index {
			row.Coef = append(row.Coef, float64(random.IntN(4)-1))
		}
		p.Rows = append(p.Rows, row)
	}
	return lptest.Hide(p, 20, 1)
}

func TestBoundsAndPointsAtALimitAreValidUnderEveryQuery(t *testing.T) {
	bounded, feasible := map[string]int{}, map[string]int{}
	testkit.ForSeeds(t, 4, func(random *rand.Rand) {
		e, inOut := newEpigraph(random, 12)
		repaired, lied, known := inOut, inOut, inOut
		repaired.Oracle, lied.Oracle = e, liar{e}
		known.Known = append(make([]float64, 12), 50)
		for name, p := range map[string]oracle.Problem{
			"in-out": inOut, "centre": inOut, "repaired": repaired, "lied": lied, "known": known,
			"smoothed": covering(random), "sifted": manyVariables(random),
		} {
			want, err := cutting.Solve(t.Context(), p, cutting.Settings{Plain: true})
			require.NoError(t, err, name)
			settings := cutting.Settings{Center: name == "centre", Progress: func(s oracle.Summary) {
				require.False(t, s.Bound > want.Objective+1e-7*math.Abs(want.Objective), name)
				require.False(t, s.Objective < want.Objective-1e-7*math.Abs(want.Objective), name)
				if s.Status == oracle.Limit && !math.IsNaN(s.Bound) {
					bounded[name]++
				}
				if s.Status == oracle.Limit && !math.IsNaN(s.Objective) {
					feasible[name]++
				}
			}}
			got, err := cutting.Solve(t.Context(), p, settings)
			require.NoError(t, err, name)
			requireSame(t, want, got)
			if name == "sifted" {
				require.Less(t, got.Stats.MasterColumns, len(p.Objective)/2)
			}
		}
	})
	require.Len(t, bounded, 7)
	for _, name := range []string{"in-out", "centre", "repaired", "known", "smoothed"} {
		require.Positive(t, feasible[name], name)
	}
}

func TestARepairingOracleStopsAtAGap(t *testing.T) {
	e, p := newEpigraph(rand.New(rand.NewPCG(1, 1)), 12)
	p.Oracle = oracle.FirstOf(&oracle.Meter{Oracle: e})
	whole, err := cutting.Solve(t.Context(), p, cutting.Settings{})
	require.NoError(t, err)
	rough, err := cutting.Solve(t.Context(), p, cutting.Settings{Gap: 0.5})
	require.NoError(t, err)
	require.Equal(t, oracle.Optimal, rough.Status)
	require.Less(t, rough.Stats.Iterations, whole.Stats.Iterations)
	first, err := cutting.Solve(t.Context(), p, cutting.Settings{MaxIterations: 1})
	require.NoError(t, err)
	require.LessOrEqual(t, e.worst(first.X).Violation(first.X), 1e-9)
}
