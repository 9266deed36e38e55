package pivot

import (
	"math/big"
	"math/rand/v2"
	"slices"
)

// Rule chooses the pivots.
type Rule struct {
	// Entering returns one of the dictionary's Improving columns. Nil takes the first.
	Entering func(d *Dictionary) (column int)
	// Leaving returns one of the column's Blocking rows. Nil takes the first.
	Leaving func(d *Dictionary, column int) (row int)
	// Randomized tells that coming back to a basis does not mean cycling.
	Randomized bool
}

// highest returns the choice of the first improving column of greatest score.
func highest(score func(d *Dictionary, column int) *big.Rat) func(*Dictionary) int {
	return func(d *Dictionary) (best int) {
		var greatest *big.Rat
		for _, j := range d.Improving() {
			s := score(d, j)
			if s == nil { // infinite
				return j
			}
			if greatest == nil || s.Cmp(greatest) > 0 {
				best, greatest = j, s
			}
		}
		return best
	}
}

// Bland takes the least variable, both to enter and to leave. It cannot cycle.
func Bland() Rule { return Rule{} }

// Dantzig is the textbook rule: the largest cost, and of ties the least variable.
func Dantzig() Rule { return Rule{Entering: highest((*Dictionary).Cost)} }

// Lexicographic is Dantzig's rule, with ties in the ratio test broken as if the
// phase's first values were raised by ε, ε², and so on. It cannot cycle.
func Lexicographic() Rule {
	return Rule{Entering: Dantzig().Entering, Leaving: func(d *Dictionary, column int) int {
		perturbed := func(row int, v int32) *big.Rat { // the ratio's term in v's ε
			term := new(big.Rat)
			if j := slices.Index(d.table.NonBasic, v); j > 0 {
				term = d.Coef(row, j-1)
			} else if d.table.Basic[row] == v {
				term.SetInt64(-1)
			}
			return term.Quo(term, d.Coef(row, column))
		}
		return slices.MinFunc(d.Blocking(column), func(a, b int) (order int) {
			for k := 0; order == 0 && k < len(d.firstBasic); k++ {
				order = perturbed(a, d.firstBasic[k]).Cmp(perturbed(b, d.firstBasic[k]))
			}
			return order
		})
	}}
}

// SteepestEdge takes the largest cost for the edge's length in all variables.
func SteepestEdge() Rule {
	return Rule{Entering: highest(func(d *Dictionary, j int) *big.Rat {
		length, cost := big.NewRat(1, 1), d.Cost(j)
		for i := range d.Rows() {
			c := d.Coef(i, j)
			length.Add(length, c.Mul(c, c))
		}
		return cost.Quo(cost.Mul(cost, cost), length)
	})}
}

// GreatestImprovement takes the edge whose far end is best.
func GreatestImprovement() Rule {
	return Rule{Entering: highest(func(d *Dictionary, j int) *big.Rat {
		rows := d.Blocking(j)
		if len(rows) == 0 {
			return nil
		}
		gain := d.Cost(j)
		return gain.Neg(gain.Quo(gain.Mul(gain, d.Value(rows[0])), d.Coef(rows[0], j)))
	})}
}

// RandomEdge takes any improving column with equal chance. The rule holds its
// generator, so it serves one solve at a time.
func RandomEdge(seed uint64) Rule {
	random := rand.New(rand.NewPCG(seed, 0))
	return Rule{Randomized: true, Entering: func(d *Dictionary) int {
		columns := d.Improving()
		return columns[random.IntN(len(columns))]
	}}
}

// ShadowVertex keeps each vertex optimal for a mix of the objective and one that
// the phase's first vertex maximizes: minus the sum of its non-basic variables.
func ShadowVertex() Rule {
	return Rule{Entering: highest(func(d *Dictionary, j int) *big.Rat {
		first := new(big.Rat)
		for _, v := range d.firstNonBasic {
			first.Sub(first, d.rate(v, j))
		}
		return first.Quo(first, d.Cost(j))
	})}
}
