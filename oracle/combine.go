package oracle

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"
)

// rowTolerance is the violation, relative to the terms, that FromRows ignores.
const rowTolerance = 1e-9

// Cuts returns the row's finite sides as cuts, which share its Index.
func (r Row) Cuts() []Cut {
	var cuts []Cut
	if !math.IsInf(r.Lower, -1) {
		cuts = append(cuts, Cut{Index: r.Index, Coef: r.Coef, RHS: r.Lower})
	}
	if !math.IsInf(r.Upper, 1) {
		negated := slices.Clone(r.Coef)
		for k := range negated {
			negated[k] = -negated[k]
		}
		cuts = append(cuts, Cut{Index: r.Index, Coef: negated, RHS: -r.Upper})
	}
	return cuts
}

// FromRows returns the oracle of a list of rows, which it does not copy. It
// returns all violated sides, each tagged with its row's place in the list.
func FromRows(rows []Row) RayOracle {
	var all rowOracle
	for i, row := range rows {
		for _, cut := range row.Cuts() {
			cut.Tag = i
			all = append(all, cut)
		}
	}
	return all
}

type rowOracle []Cut

func (o rowOracle) Separate(_ context.Context, x []float64) ([]Cut, error) { return o.violated(x, 1) }

func (o rowOracle) SeparateRay(_ context.Context, ray []float64) ([]Cut, error) {
	return o.violated(ray, 0)
}

// violated returns the cuts that the point x, or with weight 0 the ray x, violates.
func (o rowOracle) violated(x []float64, weight float64) ([]Cut, error) {
	var cuts []Cut
	for _, c := range o {
		if err := c.Validate(len(x)); err != nil {
			return nil, fmt.Errorf("%w: row %v %w", ErrInput, c.Tag, err)
		}
		violation, size := weight*c.RHS, 0.0
		for k, j := range c.Index {
			violation -= c.Coef[k] * x[j]
			size += math.Abs(c.Coef[k]) * (weight + math.Abs(x[j]))
		}
		if violation > rowTolerance*size {
			cuts = append(cuts, c)
		}
	}
	return cuts, nil
}

// Intersect returns the oracle of the intersection of several sets. It asks
// every oracle, and returns all their cuts.
func Intersect(oracles ...Oracle) Oracle {
	return Func(func(ctx context.Context, x []float64) ([]Cut, error) {
		var all []Cut
		for _, o := range oracles {
			cuts, err := o.Separate(ctx, x)
			if err != nil {
				return nil, err
			}
			all = append(all, cuts...)
		}
		return all, nil
	})
}

// FirstOf returns the oracle that asks the given ones in turn until one finds a
// cut. Put cheap heuristics first, and the exact oracle last.
func FirstOf(oracles ...Oracle) Oracle {
	return Func(func(ctx context.Context, x []float64) ([]Cut, error) {
		for _, o := range oracles {
			if cuts, err := o.Separate(ctx, x); err != nil || len(cuts) > 0 {
				return cuts, err
			}
		}
		return nil, nil
	})
}

// Meter is an Oracle that counts and times the calls of another. It is safe for
// concurrent use if that one is.
type Meter struct {
	Oracle            Oracle
	calls, cuts, time atomic.Int64
}

// Separate asks the metered oracle.
func (m *Meter) Separate(ctx context.Context, x []float64) ([]Cut, error) {
	start := time.Now()
	cuts, err := m.Oracle.Separate(ctx, x)
	m.time.Add(int64(time.Since(start)))
	m.calls.Add(1)
	m.cuts.Add(int64(len(cuts)))
	return cuts, err
}

// Calls returns the number of calls so far.
func (m *Meter) Calls() int { return int(m.calls.Load()) }

// Cuts returns the number of cuts returned so far.
func (m *Meter) Cuts() int { return int(m.cuts.Load()) }

// Elapsed returns the time that the calls have taken.
func (m *Meter) Elapsed() time.Duration { return time.Duration(m.time.Load()) }
