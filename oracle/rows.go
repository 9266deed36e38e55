package oracle

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
)

// rowTolerance is the violation, relative to |b| + Σ|aⱼxⱼ|, that FromRows ignores.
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
// returns all violated sides, each tagged with its row's place in the list. It
// is an [ExactOracle] too.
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

func (o rowOracle) Separate(_ context.Context, x []float64) ([]Cut, error) {
	return o.selected(len(x), func(c Cut) bool { return missedBy(c, x) })
}

func (o rowOracle) SeparateRay(_ context.Context, ray []float64) ([]Cut, error) {
	return o.selected(len(ray), func(c Cut) bool {
		c.RHS = 0
		return missedBy(c, ray)
	})
}

func (o rowOracle) SeparateExact(ctx context.Context, x []*big.Rat) ([]Cut, error) {
	fraction := fractionOf(ctx)
	return o.selected(len(x), func(c Cut) bool {
		var sum, term big.Rat
		for k, j := range c.Index {
			if x[j].Sign() != 0 {
				sum.Add(&sum, term.Mul(fraction(c.Coef[k]), x[j]))
			}
		}
		return sum.Cmp(fraction(c.RHS)) < 0
	})
}

func (o rowOracle) selected(variables int, violated func(Cut) bool) ([]Cut, error) {
	var cuts []Cut
	for _, c := range o {
		if err := c.Validate(variables); err != nil {
			return nil, fmt.Errorf("%w: row %v %w", ErrInput, c.Tag, err)
		}
		if violated(c) {
			cuts = append(cuts, c)
		}
	}
	return cuts, nil
}

func missedBy(c Cut, x []float64) bool {
	violation, size := c.RHS, math.Abs(c.RHS)
	for k, j := range c.Index {
		term := c.Coef[k] * x[j]
		violation -= term
		size += math.Abs(term)
	}
	return violation > rowTolerance*size
}
