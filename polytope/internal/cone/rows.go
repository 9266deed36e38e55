package cone

import (
	"context"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/exact"
)

// at returns the dictionary of the points at which an inequality has the slack 1, or -1, and which need not meet
// it. It returns nil if that slack is always 0.
func (c *Cone) at(inequality int32, sign int64) *exact.Dictionary {
	row := c.Vectors().Rows[inequality]
	column := slices.IndexFunc(row, func(x exact.Int) bool { return x.Sign() != 0 })
	if column < 0 {
		return nil
	}
	if sign < 0 {
		row = row.Negated()
	}
	d := c.slack.Clone()
	d.AddRow(int32(c.rows), row)
	d.Pivot(len(d.Basic)-1, column)
	d.MoveFirst(int32(c.rows))
	return d.Select(func(v int32) bool { return v != inequality })
}

// IsEquation reports whether an inequality never has slack.
func (c *Cone) IsEquation(ctx context.Context, inequality int32) (bool, error) {
	d := c.at(inequality, 1)
	if d == nil {
		return true, nil
	}
	feasible, err := d.MakeFeasible(ctx)
	return !feasible, err
}

// IsNeeded reports whether the others allow an inequality, which is no equation, to be violated.
func (c *Cone) IsNeeded(ctx context.Context, inequality int32) (bool, error) {
	return c.at(inequality, -1).MakeFeasible(ctx)
}

// LeastRatio returns the least ratio of the slacks of the first inequality, which must not be 0 everywhere,
// and of another, which is no equation.
func (c *Cone) LeastRatio(ctx context.Context, other int32) (*big.Rat, error) {
	if other == 0 {
		return big.NewRat(1, 1), nil
	}
	d := c.at(other, 1)
	if r := slices.Index(d.Basic, 0); r >= 0 {
		d.PivotOut(r, func(v int32) bool { return int(v) != c.rows })
	}
	_, err := d.Minimize(ctx, 0)
	return d.Constant(0).Over(d.Denominator), err
}
