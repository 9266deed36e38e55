package ellipsoid_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/ellipsoid"
	"github.com/sepopt/sepopt/internal/lptest"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

func solve(t *testing.T, p oracle.Problem, settings ellipsoid.Settings) oracle.Result {
	t.Helper()
	result, err := ellipsoid.Solve(t.Context(), p, settings)
	require.NoError(t, err)
	return result
}

func free(n int) []float64 { return slices.Repeat([]float64{math.Inf(-1)}, n) }

func firstIndices(n int) (index []int) {
	for j := range n {
		index = append(index, j)
	}
	return index
}

// Hidden equations make many of these problems flat.
func TestAgreesWithCutting(t *testing.T) {
	seen := map[oracle.Status]bool{}
	testkit.ForSeeds(t, 4000, func(random *rand.Rand) {
		p := lptest.Random(random, lptest.Shape{Rows: 12, Columns: 6, Density: 0.6, Degenerate: random.IntN(2) == 0})
		hidden := lptest.Hide(p, random.IntN(5), 1+random.IntN(3))
		want, err := cutting.Solve(t.Context(), hidden, cutting.Settings{})
		require.NoError(t, err)
		got := solve(t, hidden, ellipsoid.Settings{})
		require.Equal(t, want.Status, got.Status)
		lptest.Check(t, p, got)
		seen[got.Status] = true
	})
	require.Len(t, seen, 3)
}

func TestTheEllipsoidsReachTheGapWithoutPolish(t *testing.T) {
	relaxed, handedOver := 0, 0
	testkit.ForSeeds(t, 1500, func(random *rand.Rand) {
		p := lptest.Random(random, lptest.Shape{Rows: 12, Columns: 6, Density: 0.6, Boxed: true, Feasible: true})
		p.Maximize = false
		want, err := cutting.Solve(t.Context(), p, cutting.Settings{})
		require.NoError(t, err)
		slack := 1e-5 * (1 + math.Abs(want.Objective))
		got := solve(t, lptest.Hide(p, 0, 2), ellipsoid.Settings{
			NoPolish: true, Gap: 1e-6, Bisect: random.IntN(4) == 0, CentralCuts: random.IntN(4) == 0,
			Step: func(s ellipsoid.Step) {
				if s.Bound > want.Objective+slack/1000 {
					t.Errorf("the bound %v passes the optimum %v", s.Bound, want.Objective)
				}
			},
		})
		require.Equal(t, oracle.Optimal, got.Status)
		if got.Stats.FinishedBy == "ellipsoid" {
			require.Nil(t, got.Cuts)
		} else {
			handedOver++
		}
		require.InDelta(t, want.Objective, lptest.CheckPoint(t, p, got.X), slack)
		require.InDelta(t, want.Objective, got.Bound, slack)
		if got.Relaxation > 0 {
			relaxed++
		}
	})
	require.Positive(t, relaxed)
	require.Less(t, handedOver, 30)
}

func ball(centre []float64, radius float64) oracle.Func {
	return func(_ context.Context, x []float64) ([]oracle.Cut, error) {
		inward := floats.SubTo(make([]float64, len(x)), centre, x)
		distance := floats.Norm(inward, 2)
		if distance <= radius {
			return nil, nil
		}
		floats.Scale(1/distance, inward)
		return []oracle.Cut{{Index: firstIndices(len(x)), Coef: inward, RHS: floats.Dot(inward, centre) - radius}}, nil
	}
}

func TestBall(t *testing.T) {
	p := oracle.Problem{Objective: []float64{1, 2, 2}, Lower: free(3), Oracle: ball([]float64{5000, 0, 0}, 2)}
	result := solve(t, p, ellipsoid.Settings{})
	require.Equal(t, oracle.Optimal, result.Status)
	require.InEpsilon(t, 4994, result.Objective, 1e-6)
	require.LessOrEqual(t, result.Bound, 4994+1e-6)
}

// The Lovász theta is the least t for which t·I - J + Σ y(e)·E(e) is semidefinite.
func TestLovaszThetaOfTheFiveCycle(t *testing.T) {
	semidefinite := oracle.Func(func(_ context.Context, x []float64) ([]oracle.Cut, error) {
		m := mat.NewSymDense(5, slices.Repeat([]float64{-1}, 25))
		for i := range 5 {
			m.SetSym(i, i, x[5]-1)
			m.SetSym(i, (i+1)%5, x[i]-1)
		}
		var eigen mat.EigenSym
		var vectors mat.Dense
		require.True(t, eigen.Factorize(m, true))
		eigen.VectorsTo(&vectors)
		if eigen.Values(nil)[0] >= -1e-10 {
			return nil, nil
		}
		v := mat.Col(nil, 0, &vectors)
		cut := oracle.Cut{Index: firstIndices(6), RHS: floats.Sum(v) * floats.Sum(v)}
		for i := range 5 {
			cut.Coef = append(cut.Coef, 2*v[i]*v[(i+1)%5])
		}
		cut.Coef = append(cut.Coef, 1)
		return []oracle.Cut{cut}, nil
	})
	p := oracle.Problem{Objective: []float64{0, 0, 0, 0, 0, 1}, Lower: free(6), Oracle: semidefinite}
	result := solve(t, p, ellipsoid.Settings{NoPolish: true})
	require.Equal(t, oracle.Optimal, result.Status)
	require.InDelta(t, math.Sqrt(5), result.Objective, 1e-6)
}

func TestTouchingTheRadiusIsNotOptimal(t *testing.T) {
	p := oracle.Problem{Objective: []float64{1}, Maximize: true, Lower: free(1), Oracle: ball([]float64{0}, 5)}
	limited := solve(t, p, ellipsoid.Settings{Radius: 1})
	require.Equal(t, oracle.Limit, limited.Status)
	require.Equal(t, oracle.RadiusLimit, limited.StoppedBy)
	require.True(t, math.IsNaN(limited.Bound))
	require.InDelta(t, 5, solve(t, p, ellipsoid.Settings{Radius: 20}).Objective, 1e-9)
}

func TestFindStaysWithinTheStepBound(t *testing.T) {
	testkit.ForSeeds(t, 100, func(random *rand.Rand) {
		n := 1 + random.IntN(8)
		here, there := make([]float64, n), make([]float64, n)
		for j := range n {
			here[j] = 4 * random.Float64()
			there[j] = here[j] + 0.01
		}
		settings := ellipsoid.Settings{CentralCuts: random.IntN(2) == 0}
		for want, o := range map[oracle.Status]oracle.Oracle{
			oracle.Optimal:    ball(here, 1e-3),
			oracle.Infeasible: oracle.Intersect(ball(here, 1e-3), ball(there, 1e-3)),
		} {
			found, err := ellipsoid.Find(t.Context(), o, make([]float64, n), 20, 9e-4, settings)
			require.NoError(t, err)
			require.Equal(t, want, found.Status)
			require.LessOrEqual(t, found.Stats.Iterations, found.StepBound)
			require.True(t, found.X == nil || floats.Distance(found.X, here, 2) <= 1e-3)
		}
	})
}

func TestCollapseIsNeverInfeasible(t *testing.T) {
	// A slab of 1e-20 around a plane through no floating-point centre.
	slab := oracle.Func(func(_ context.Context, x []float64) ([]oracle.Cut, error) {
		sign := math.Copysign(1, math.Pi-x[0]-x[1])
		return []oracle.Cut{{Index: []int{0, 1}, Coef: []float64{sign, sign}, RHS: sign * math.Pi}}, nil
	})
	_, err := ellipsoid.Find(t.Context(), slab, []float64{0, 0}, 10, 1e-20, ellipsoid.Settings{CentralCuts: true})
	require.ErrorIs(t, err, oracle.ErrNumerical)
}

func TestASatisfiedCutIsAnError(t *testing.T) {
	lazy := oracle.Func(func(context.Context, []float64) ([]oracle.Cut, error) { return []oracle.Cut{{RHS: -1}}, nil })
	_, err := ellipsoid.Solve(t.Context(), oracle.Problem{Objective: []float64{1}, Oracle: lazy}, ellipsoid.Settings{})
	require.ErrorIs(t, err, oracle.ErrContract)
}

func TestTheFinalLPHoldsOnlyTheRowsThatWereUsed(t *testing.T) {
	const rows = 500
	p := oracle.Problem{Objective: []float64{1, 1}, Maximize: true, Upper: []float64{9, 9}}
	for k := range rows {
		p.Rows = append(p.Rows, oracle.AtMost([]int{0, 1}, []float64{1, 2}, float64(4+k)))
	}
	result := solve(t, p, ellipsoid.Settings{})
	lptest.Check(t, p, result)
	require.Less(t, result.Stats.MasterRows, rows/10)
	require.Contains(t, []string{"simplex", "fractions"}, result.Stats.FinishedBy)
	require.Less(t, result.Stats.HandoverGap, 1e-6)
}

func TestAnInvalidCutIsFoundOut(t *testing.T) {
	// The set is x ≥ 1, but its cut claims x ≥ 8, which removes the first centre.
	mistaken := oracle.Func(func(_ context.Context, x []float64) ([]oracle.Cut, error) {
		if x[0] >= 1 {
			return nil, nil
		}
		return []oracle.Cut{{Index: []int{0}, Coef: []float64{1}, RHS: 8}}, nil
	})
	problem := oracle.Problem{Objective: []float64{1}, Upper: []float64{9}, Oracle: mistaken}
	for _, noPolish := range []bool{false, true} {
		_, err := ellipsoid.Solve(t.Context(), problem, ellipsoid.Settings{NoPolish: noPolish})
		require.ErrorIs(t, err, oracle.ErrContract)
	}
}
