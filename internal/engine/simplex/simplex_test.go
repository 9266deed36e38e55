package simplex

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/lptest"
	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

// solveAndCheck solves s, which holds the minimization p, and checks the proof.
func solveAndCheck(t *testing.T, s *Solver, p oracle.Problem) Status {
	t.Helper()
	status, err := s.Solve(t.Context())
	require.NoError(t, err)
	require.Zero(t, s.factors.Updates(), "concluded on updated factors")
	var r oracle.Result
	switch status {
	case Optimal:
		r.Status = oracle.Optimal
		r.X = s.Values(nil)
		r.RowDuals = s.Duals(nil)
		r.Objective, r.Bound = s.DualObjective(), s.DualObjective()
	case Infeasible:
		r.Status, r.RowDuals = oracle.Infeasible, s.FarkasRay(nil)
	default:
		r.Status = oracle.Unbounded
		r.X = s.Values(nil)
		r.Ray = s.Ray(nil)
	}
	lptest.Check(t, p, r)
	return status
}

func load(random *rand.Rand, shape lptest.Shape) (*Solver, oracle.Problem) {
	p := lptest.Random(random, shape)
	p.Maximize, p.Constant = false, 0
	s := new(Solver)
	s.Load(p)
	return s, p
}

func TestRandomLPsEndWithAProof(t *testing.T) {
	for name, shape := range map[string]lptest.Shape{
		"small":        {Rows: 6, Columns: 6, Density: 0.6},
		"sparse":       {Rows: 120, Columns: 80, Density: 0.06},
		"dense":        {Rows: 60, Columns: 40, Density: 0.9},
		"degenerate":   {Rows: 80, Columns: 40, Density: 0.2, Degenerate: true},
		"badly scaled": {Rows: 40, Columns: 25, Density: 0.3, Spread: 5},
	} {
		t.Run(name, func(t *testing.T) {
			seen := map[Status]bool{}
			testkit.ForSeeds(t, 400, func(random *rand.Rand) {
				s, p := load(random, shape)
				status := solveAndCheck(t, s, p)
				seen[status] = true
				if pivots := s.Stats().Pivots; status == Optimal {
					solveAndCheck(t, s, p)
					require.Equal(t, pivots, s.Stats().Pivots, "a re-solve pivoted")
				}
			})
			require.Len(t, seen, 3)
		})
	}
}

func TestChangedLPsResolve(t *testing.T) {
	testkit.ForSeeds(t, 200, func(random *rand.Rand) {
		s, p := load(random, lptest.Shape{Rows: 25, Columns: 20, Density: 0.3, Feasible: true})
		randomLine := func(n int) (entries []sparse.Entry) {
			for _, i := range random.Perm(n)[:min(n, 4)] {
				entries = append(entries, sparse.Entry{Index: int32(i), Value: float64(random.IntN(9) - 4)})
			}
			return entries
		}
		for range 12 {
			solveAndCheck(t, s, p)
			switch j := random.IntN(len(p.Objective)); random.IntN(6) {
			case 0:
				entries := randomLine(s.Columns())
				row := oracle.AtLeast(nil, nil, -1)
				for _, e := range entries {
					row.Index = append(row.Index, int(e.Index))
					row.Coef = append(row.Coef, e.Value)
				}
				p.Rows = append(p.Rows, row)
				s.AddRow(row.Lower, row.Upper, entries)
			case 1:
				entries := randomLine(s.Rows())
				for _, e := range entries {
					row := &p.Rows[e.Index]
					row.Index = append(row.Index, s.Columns())
					row.Coef = append(row.Coef, e.Value)
				}
				p.Objective = append(p.Objective, -1)
				p.Lower = append(p.Lower, 0)
				p.Upper = append(p.Upper, math.Inf(1))
				s.AddColumn(-1, 0, math.Inf(1), entries)
			case 2:
				if len(p.Rows) > 0 {
					i := random.IntN(len(p.Rows))
					p.Rows = slices.Delete(p.Rows, i, i+1)
					s.Delete([]int{i}, nil)
				}
			case 3:
				if last := s.Columns() - 1; last > 0 {
					p.Objective, p.Lower, p.Upper = p.Objective[:last], p.Lower[:last], p.Upper[:last]
					for i, row := range p.Rows {
						if k := slices.Index(row.Index, last); k >= 0 {
							p.Rows[i].Index, p.Rows[i].Coef = slices.Delete(
								row.Index,
								k,
								k+1,
							), slices.Delete(
								row.Coef,
								k,
								k+1,
							)
						}
					}
					s.Delete(nil, []int{last})
				}
			case 4:
				p.Objective[j] = random.NormFloat64()
				s.SetCost(j, p.Objective[j])
			default:
				p.Lower[j], p.Upper[j] = -3, 3
				s.SetBounds(j, -3, 3)
			}
		}
	})
}

func TestEdgeWeightsStayExactAsSlackRowsComeAndGo(t *testing.T) {
	testkit.ForSeeds(t, 50, func(random *rand.Rand) {
		s, p := load(random, lptest.Shape{Rows: 40, Columns: 40, Density: 0.3, Feasible: true, Boxed: true})
		solveAndCheck(t, s, p)
		pivots := s.Stats().Pivots
		var slack []int
		for i := range s.Rows() {
			if s.RowState(i) == Basic {
				slack = append(slack, i)
			}
		}
		s.Delete(slack, nil)
		s.AddRow(-1e6, 1e6, []sparse.Entry{{Index: 0, Value: 1}})
		_, err := s.Solve(t.Context())
		require.NoError(t, err)
		require.Equal(t, pivots, s.Stats().Pivots)
		s.computeNewWeights()
		for position, b := range s.basics {
			s.factors.SolveLeaving(&s.inverseRow, int32(position))
			require.InEpsilon(t, sparse.SquaredNorm(s.inverseRow.Entries), b.weight, 1e-5)
		}
	})
}

func TestIterationsAllocateNothing(t *testing.T) {
	s, _ := load(
		rand.New(rand.NewPCG(3, 3)),
		lptest.Shape{Rows: 400, Columns: 400, Density: 0.03, Feasible: true, Boxed: true},
	)
	s.prepare()
	columns, rows := s.Basis()
	allocations := testing.AllocsPerRun(2, func() {
		s.SetBasis(columns, rows)
		_, _ = s.Solve(context.Background())
	})
	require.Greater(t, s.Stats().Pivots, 100)
	require.Zero(t, allocations)
}

func TestRankingFindsTheGreatestMerit(t *testing.T) {
	testkit.ForSeeds(t, 30, func(random *rand.Rand) {
		merits := make([]float64, 1+random.IntN(5000))
		var r ranking
		r.reset(len(merits))
		require.EqualValues(t, -1, r.best())
		for range 300 {
			item := random.IntN(len(merits))
			merits[item] = random.Float64()
			r.set(int32(item), merits[item])
			best := r.best()
			require.InDelta(t, slices.Max(merits), merits[best], 0)
			if random.IntN(2) == 0 {
				merits[best] = 0
				r.drop(best)
			}
		}
	})
}
