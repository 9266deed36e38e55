package certificate

import (
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/exact"
)

// Linear is the proof for an explicit LP. Its fields are signed as in [oracle.Result].
type Linear struct {
	X     []Fraction `json:"x,omitempty"`
	Duals []Fraction `json:"duals,omitempty"`
	Ray   []Fraction `json:"ray,omitempty"`
}

func (p *Linear) claims(lp *exact.LP) claims {
	sense := big.NewRat(1, 1)
	if lp.Maximize {
		sense.Neg(sense)
	}
	primal := func() (*big.Rat, error) { return feasibleValue(lp, p.X, 1) }
	return claims{
		digest: lp.Digest(), maximize: lp.Maximize, primal: primal,
		dual: func() (*big.Rat, error) {
			least, err := p.lagrangian(lp, sense, sense)
			if err != nil {
				return nil, err
			}
			return least.Add(least.Mul(least, sense), lp.Constant.Rat()), nil
		},
		infeasible: func() error {
			if crossedBounds(lp) {
				return nil
			}
			return positive(p.lagrangian(lp, new(big.Rat), big.NewRat(1, 1)))
		},
		unbounded: func() error {
			if _, err := primal(); err != nil {
				return err
			}
			slope, err := feasibleValue(lp, p.Ray, 0)
			if err == nil && slope.Sign() != -sense.Sign() {
				return reject("the ray does not improve the objective")
			}
			return err
		},
	}
}

func crossedBounds(lp *exact.LP) bool {
	crossed := func(lower, upper exact.Number) bool {
		return !lower.Infinite() && !upper.Infinite() && lower.Rat().Cmp(upper.Rat()) > 0
	}
	for j := range lp.Cost {
		if crossed(lp.Lower[j], lp.Upper[j]) {
			return true
		}
	}
	return slices.ContainsFunc(lp.Rows, func(r exact.Row) bool { return crossed(r.Lower, r.Upper) })
}

// sum adds products of a short fraction and a long integer, without a gcd of long numbers.
type sum struct{ above, below big.Int }

func (s *sum) add(a *big.Rat, b *big.Int) {
	if s.below.Sign() == 0 {
		s.below.SetInt64(1)
	}
	if b.Sign() != 0 && a.Sign() != 0 {
		factor := new(big.Int).GCD(nil, nil, &s.below, a.Denom())
		factor.Quo(a.Denom(), factor)
		s.above.Mul(&s.above, factor)
		factor.Quo(s.below.Mul(&s.below, factor), a.Denom())
		s.above.Add(&s.above, factor.Mul(factor.Mul(factor, a.Num()), b))
	}
}

func (s *sum) value() *big.Rat {
	if s.above.Sign() == 0 {
		return new(big.Rat)
	}
	return new(big.Rat).SetFrac(&s.above, &s.below)
}

// within reports whether s lies between unit·lower and unit·upper.
func (s *sum) within(lower, upper exact.Number, unit *big.Int) bool {
	for k, bound := range []exact.Number{lower, upper} {
		var difference sum
		difference.above.Set(&s.above)
		if difference.below.Set(&s.below); !bound.Infinite() {
			if difference.add(new(big.Rat).Neg(bound.Rat()), unit); difference.above.Sign() == 2*k-1 {
				return false
			}
		}
	}
	return true
}

// feasibleValue checks a point, or with the weight 0 a ray, and returns its objective.
func feasibleValue(lp *exact.LP, point []Fraction, weight int64) (*big.Rat, error) {
	if len(point) != len(lp.Cost) {
		return nil, reject("%d values are given for %d variables", len(point), len(lp.Cost))
	}
	x, unit, err := integers(point)
	if err != nil {
		return nil, err
	}
	var objective sum
	side := new(big.Int).Mul(unit, big.NewInt(weight))
	objective.add(lp.Constant.Rat(), side)
	for j, cost := range lp.Cost {
		var value sum
		if value.add(big.NewRat(1, 1), x[j]); !value.within(lp.Lower[j], lp.Upper[j], side) {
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

// lagrangian returns the least value of costWeight·c·x - y·(A·x - s) within the
// bounds of x and s, where y is dualWeight times the duals.
func (p *Linear) lagrangian(lp *exact.LP, costWeight, dualWeight *big.Rat) (*big.Rat, error) {
	if len(p.Duals) != len(lp.Rows) {
		return nil, reject("%d duals are given for %d rows", len(p.Duals), len(lp.Rows))
	}
	y, unit, err := integers(p.Duals)
	if err != nil {
		return nil, err
	}
	var least sum
	rest := func(slope *sum, lower, upper exact.Number) bool {
		if slope.above.Sign() < 0 {
			lower = upper
		}
		if slope.above.Sign() != 0 && !lower.Infinite() {
			least.add(over(lower.Rat(), &slope.below), &slope.above)
		}
		return slope.above.Sign() == 0 || !lower.Infinite()
	}
	reduced := make([]sum, len(lp.Cost))
	for i, row := range lp.Rows {
		var dual sum
		if dual.add(dualWeight, y[i]); !rest(&dual, row.Lower, row.Upper) {
			return nil, reject("the dual of row %d has the wrong sign", i)
		}
		negated := new(big.Int).Neg(&dual.above)
		for k, j := range row.Index {
			reduced[j].add(row.Coef[k].Rat(), negated)
		}
	}
	for j, cost := range lp.Cost {
		if reduced[j].add(new(big.Rat).Mul(costWeight, cost.Rat()), unit); !rest(&reduced[j], lp.Lower[j], lp.Upper[j]) {
			return nil, reject("the reduced cost of variable %d has the wrong sign", j)
		}
	}
	return over(least.value(), unit), nil
}
