package cutting_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/ellipsoid"
	"github.com/sepopt/sepopt/oracle"
)

// BenchmarkOracleCalls counts each method's questions on an ellipsoid in 20
// dimensions, whose oracle gives one cut at a time, to a gap of 1e-4.
func BenchmarkOracleCalls(b *testing.B) {
	const n, gap = 20, 1e-4
	random := rand.New(rand.NewPCG(1, 1))
	p := oracle.Problem{Lower: slices.Repeat([]float64{-1}, n), Upper: slices.Repeat([]float64{1}, n)}
	var all []int
	weights := floats.Span(make([]float64, n), 1, 10)
	for j := range n {
		p.Objective = append(p.Objective, random.NormFloat64())
		all = append(all, j)
	}
	p.Oracle = oracle.Func(func(_ context.Context, x []float64) ([]oracle.Cut, error) {
		normal := floats.MulTo(make([]float64, n), weights, x)
		if norm := floats.Norm(normal, 2); norm > 1+gap {
			floats.Mul(normal, weights)
			floats.Scale(-1/norm, normal)
			return []oracle.Cut{{Index: all, Coef: normal, RHS: -1}}, nil
		}
		return nil, nil
	})
	for _, method := range []oracle.Method{oracle.Cutting, oracle.Center, oracle.Ellipsoid} {
		b.Run(method.String(), func(b *testing.B) {
			for b.Loop() {
				var result oracle.Result
				var err error
				if method == oracle.Ellipsoid {
					result, err = ellipsoid.Solve(b.Context(), p, ellipsoid.Settings{Gap: gap, NoPolish: true})
				} else {
					result, err = cutting.Solve(
						b.Context(),
						p,
						cutting.Settings{Gap: gap, Center: method == oracle.Center},
					)
				}
				require.NoError(b, err)
				b.ReportMetric(float64(result.Stats.OracleCalls), "calls")
			}
		})
	}
}
