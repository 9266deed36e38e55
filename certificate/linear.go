package certificate

import (
	"math/big"

	"github.com/sepopt/sepopt/internal/exact"
)

// Linear is the proof for an explicit LP. Its fields are signed as in [oracle.Result].
type Linear struct {
	X     []Fraction `json:"x,omitempty"`
	Duals []Fraction `json:"duals,omitempty"`
	Ray   []Fraction `json:"ray,omitempty"`
}

type linearCheck struct {
	proof *Linear
	lp    *exact.LP
}

func (c linearCheck) digest() string           { return c.lp.Digest() }
func (c linearCheck) maximizes() bool          { return c.lp.Maximize }
func (c linearCheck) value() (*big.Rat, error) { return c.evaluate(c.proof.X, point) }

func (c linearCheck) bound() (*big.Rat, error) {
	sense := senseOf(c)
	least, err := c.lagrangian(sense, sense)
	if err != nil {
		return nil, err
	}
	least.Mul(least, whole(sense))
	return least.Add(least, c.lp.Constant.Rat()), nil
}

func (c linearCheck) infeasible() error {
	for j := range c.lp.Cost {
		if crossed(c.lp.Lower[j], c.lp.Upper[j]) {
			return nil
		}
	}
	for _, row := range c.lp.Rows {
		if crossed(row.Lower, row.Upper) {
			return nil
		}
	}
	return provesInfeasible(c.lagrangian(0, 1))
}

func crossed(lower, upper exact.Number) bool {
	if lower.Infinite() || upper.Infinite() {
		return false
	}
	return lower.Rat().Cmp(upper.Rat()) > 0
}

func (c linearCheck) unbounded() error {
	return provesUnbounded(c, func() (*big.Rat, error) { return c.evaluate(c.proof.Ray, ray) })
}

// evaluate checks a point or a ray against the bounds and rows, and returns its objective.
func (c linearCheck) evaluate(vector []Fraction, as kind) (*big.Rat, error) {
	lp := c.lp
	if len(vector) != len(lp.Cost) {
		return nil, reject("%d values are given for %d variables", len(vector), len(lp.Cost))
	}
	x, unit, err := integers(vector)
	if err != nil {
		return nil, err
	}
	side := as.sideUnit(unit)
	var objective sum
	objective.add(lp.Constant.Rat(), side)
	for j, cost := range lp.Cost {
		if !sumOf(x[j]).within(lp.Lower[j], lp.Upper[j], side) {
			return nil, reject("variable %d violates a bound", j)
		}
		objective.add(cost.Rat(), x[j])
	}
	for i, row := range lp.Rows {
		var activity sum
		for k, j := range row.Index {
			activity.add(row.Coef[k].Rat(), x[j])
		}
		if !activity.within(row.Lower, row.Upper, side) {
			return nil, reject("row %d is violated", i)
		}
	}
	return over(objective.value(), unit), nil
}

// lagrangian returns a lower bound on c·x, for the costs c and the duals y times the
// given factors. As c·x = y·Ax + (c - Aᵀy)·x, it is enough to bound each term of those
// two sums: the first by the rows' sides, the second by the variables' bounds.
func (c linearCheck) lagrangian(costFactor, dualFactor int64) (*big.Rat, error) {
	lp := c.lp
	if len(c.proof.Duals) != len(lp.Rows) {
		return nil, reject("%d duals are given for %d rows", len(c.proof.Duals), len(lp.Rows))
	}
	y, unit, err := integers(c.proof.Duals)
	if err != nil {
		return nil, err
	}
	var least sum
	reduced := make([]sum, len(lp.Cost))
	for i, row := range lp.Rows {
		y[i].Mul(y[i], big.NewInt(dualFactor))
		if !least.addLeast(sumOf(y[i]), row.Lower, row.Upper) {
			return nil, reject("the dual of row %d has the wrong sign", i)
		}
		minusY := new(big.Int).Neg(y[i])
		for k, j := range row.Index {
			reduced[j].add(row.Coef[k].Rat(), minusY)
		}
	}
	costUnit := new(big.Int).Mul(unit, big.NewInt(costFactor))
	for j, cost := range lp.Cost {
		reduced[j].add(cost.Rat(), costUnit)
		if !least.addLeast(&reduced[j], lp.Lower[j], lp.Upper[j]) {
			return nil, reject("the reduced cost of variable %d has the wrong sign", j)
		}
	}
	return over(least.value(), unit), nil
}
