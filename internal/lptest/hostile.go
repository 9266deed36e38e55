package lptest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/sepopt/sepopt/oracle"
)

// HostileNumber returns a whole number from 1 to 9 or, one time in four, one times a
// power of ten between the given exponents.
func HostileNumber(random *rand.Rand, least, most int) float64 {
	digit := 1 + random.IntN(9)
	if random.IntN(4) > 0 {
		return float64(digit)
	}
	if random.IntN(2) == 0 {
		digit = 1
	}
	x, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", digit, least+random.IntN(most-least+1)), 64)
	return x
}

// Hostile returns a small LP in short decimals that no scaling can tame: it has big-M
// entries, and may have tiny right-hand sides and rows that nearly cancel.
func Hostile(random *rand.Rand) oracle.Problem {
	sign := func() float64 { return float64(2*random.IntN(2) - 1) }
	entry := func() float64 { return sign() * HostileNumber(random, 5, 9) }
	tiny := random.IntN(3) == 0
	side := func() float64 {
		switch {
		case random.IntN(3) == 0:
			return 0
		case tiny:
			return sign() * HostileNumber(random, -12, -6)
		}
		return sign() * float64(1+random.IntN(9))
	}

	n := 2 + random.IntN(5)
	p := oracle.Problem{Maximize: random.IntN(2) == 0}
	for range n {
		lower, upper := 0.0, math.Inf(1)
		switch random.IntN(8) {
		case 0:
			lower = math.Inf(-1)
		case 1, 2, 3:
			upper = HostileNumber(random, 5, 9)
		}
		p.Objective = append(p.Objective, entry())
		p.Lower = append(p.Lower, lower)
		p.Upper = append(p.Upper, upper)
	}
	kinds := []func([]int, []float64, float64) oracle.Row{
		oracle.AtLeast, oracle.AtLeast, oracle.AtMost, oracle.AtMost, oracle.Equal,
	}
	for range 1 + random.IntN(5) {
		var index []int
		var coef []float64
		if len(p.Rows) > 0 && random.IntN(5) == 0 {
			earlier := p.Rows[random.IntN(len(p.Rows))]
			index, coef = earlier.Index, slices.Clone(earlier.Coef)
			coef[random.IntN(len(coef))] += sign()
		} else {
			index = random.Perm(n)[:1+random.IntN(n)]
			for range index {
				coef = append(coef, entry())
			}
		}
		p.Rows = append(p.Rows, kinds[random.IntN(len(kinds))](index, coef, side()))
	}
	return p
}

// Pad returns the problem with that many more variables, each with a row of its own,
// that change neither its status nor its optimum.
func Pad(p oracle.Problem, variables int) oracle.Problem {
	n := len(p.Objective)
	p.Objective = slices.Concat(p.Objective, make([]float64, variables))
	p.Lower = slices.Concat(p.Lower, make([]float64, variables))
	p.Upper = slices.Concat(p.Upper, make([]float64, variables))
	p.Rows = slices.Clone(p.Rows)
	for j := n; j < n+variables; j++ {
		p.Rows = append(p.Rows, oracle.Equal([]int{j}, []float64{1}, 0))
	}
	return p
}
