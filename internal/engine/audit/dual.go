package audit

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// For any duals y that are positive only on lower sides and negative only on upper
// ones, and with d = c - Aᵀy, every feasible x has
//
//	c·x = y·Ax + d·x ≥ Σ yᵢ·(that side of row i) + Σ dⱼ·(the bound of xⱼ that dⱼ points from).
//
// That is the Lagrangian bound. With c = 0, a positive one proves infeasibility.

// lagrangian is such a bound.
type lagrangian struct {
	value, size    float64   // the sum, and that of the sizes of its terms
	reduced, terms []float64 // by column: dⱼ, and |cⱼ| + Σ|aᵢⱼyᵢ|
}

// Bound clears duals in the problem's sense of noise, and returns the bound that they
// prove, if they prove one.
func (lp LP) Bound(duals []float64) (bound float64, proven bool) {
	sense := Sense(lp.Problem)
	proof, holds := lp.lagrangian(duals, sense, sense)
	return sense*proof.value + lp.Constant, holds
}

// ReducedCosts returns each cost less the duals' sum over its column, or 0 where that is rounding.
func (lp LP) ReducedCosts(duals []float64) []float64 {
	l := lp.reduce(duals, 1, 1)
	l.dropRounding(lp.tolerance())
	return l.reduced
}

// Shortfall returns by how much the rows, summed with the weights of a Farkas ray, are
// out of reach, and the weights that this puts on the variables' bounds.
func (lp LP) Shortfall(ray []float64) (violation float64, weights []float64) {
	l, _ := lp.evaluate(ray, 0, 1)
	return l.value, l.reduced
}

// lagrangian returns the bound for the costs and the duals times their factors, and
// whether it is finite. To make it so, it may set small duals to 0.
func (lp LP) lagrangian(duals []float64, costFactor, dualFactor float64) (lagrangian, bool) {
	if len(duals) != lp.rowCount() {
		return lagrangian{}, false
	}
	noise := noiseShare * floats.Norm(duals, math.Inf(1))
	for range clearingPasses {
		l, endless := lp.evaluate(duals, costFactor, dualFactor)
		if endless == nil {
			return l, l.size <= math.MaxFloat64
		}
		if !lp.clearDuals(duals, noise, endless, 2) && !lp.clearDuals(duals, noise, endless, math.Inf(1)) {
			break
		}
	}
	return lagrangian{}, false
}

// evaluate returns the bound. It clears any dual that asks for a side which its row
// lacks. Reduced costs that ask for a missing bound are left out, and returned by column.
func (lp LP) evaluate(duals []float64, costFactor, dualFactor float64) (l lagrangian, endless map[int]float64) {
	var value, size float64
	for i, dual := range duals {
		if dual == 0 {
			continue
		}
		row, y := lp.row(i), dualFactor*dual
		side := pointedFrom(y, row.Lower, row.Upper)
		if math.IsInf(side, 0) {
			duals[i] = 0
			continue
		}
		value += y * side
		size += math.Abs(y * side)
	}

	l = lp.reduce(duals, costFactor, dualFactor)
	l.dropRounding(lp.tolerance())
	for j, d := range l.reduced {
		if d == 0 {
			continue
		}
		lower, upper := lp.Bounds(j)
		bound := pointedFrom(d, lower, upper)
		if !math.IsInf(bound, 0) {
			value += d * bound
			size += l.terms[j] * math.Abs(bound)
			continue
		}
		if endless == nil {
			endless = map[int]float64{}
		}
		endless[j] = d
	}
	l.value, l.size = value, size
	return l, endless
}

// pointedFrom returns the end of a range at which a multiple of its value is least.
func pointedFrom(multiple, lower, upper float64) float64 {
	if multiple < 0 {
		return upper
	}
	return lower
}

func (lp LP) reduce(duals []float64, costFactor, dualFactor float64) lagrangian {
	n := len(lp.Objective)
	l := lagrangian{reduced: make([]float64, n), terms: make([]float64, n)}
	for j, cost := range lp.Objective {
		l.reduced[j] = costFactor * cost
		l.terms[j] = math.Abs(costFactor * cost)
	}
	for i, dual := range duals {
		if dual == 0 {
			continue
		}
		row, y := lp.row(i), dualFactor*dual
		for k, j := range row.Index {
			term := y * row.Coef[k]
			l.reduced[j] -= term
			l.terms[j] += math.Abs(term)
		}
	}
	return l
}

func (l *lagrangian) dropRounding(tolerance float64) {
	for j, d := range l.reduced {
		if math.Abs(d) <= tolerance*l.terms[j] && !math.IsInf(d, 0) {
			l.reduced[j] = 0
		}
	}
}

// clearDuals sets to 0 the duals that are no larger than noise and have a term in one
// of the given reduced costs, of at most limit times that. It reports whether there were any.
func (lp LP) clearDuals(duals []float64, noise float64, reduced map[int]float64, limit float64) bool {
	cleared := false
	for i, y := range duals {
		if y == 0 || math.Abs(y) > noise {
			continue
		}
		row := lp.row(i)
		for k, j := range row.Index {
			d, given := reduced[j]
			if given && math.Abs(y*row.Coef[k]) <= limit*math.Abs(d) {
				duals[i] = 0
				cleared = true
			}
		}
	}
	return cleared
}
