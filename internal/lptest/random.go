// Package lptest makes random LPs, and checks a result against the conditions
// that prove it.
package lptest

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/sepopt/sepopt/oracle"
)

// Shape describes a family of random LPs.
type Shape struct {
	Rows, Columns int     // the most
	Density       float64 // of the matrix
	// Degenerate makes the data small integers, and most rows tight at one point.
	Degenerate bool
	// Spread scales rows and columns by up to that many powers of ten either way.
	Spread float64
	// Boxed gives every variable two bounds; Feasible makes sure of a point.
	Boxed, Feasible bool
}

// Random returns an LP with all kinds of bounds and rows. Unless the shape says
// otherwise, it may be infeasible or unbounded.
func Random(random *rand.Rand, shape Shape) oracle.Problem {
	n := 1 + random.IntN(shape.Columns)
	m := random.IntN(shape.Rows + 1)
	number := func() float64 {
		if shape.Degenerate {
			return float64(random.IntN(5) - 2)
		}
		return math.Round(random.NormFloat64()*300) / 128
	}
	scale := func() float64 { return math.Exp2(math.Round(shape.Spread * math.Log2(10) * (2*random.Float64() - 1))) }
	around := func(centre float64, boxed bool) (lower, upper float64) {
		lower = centre - math.Abs(number())
		upper = centre + math.Abs(number())
		switch kind := random.IntN(10); {
		case kind == 0:
			return centre, centre
		case boxed || kind < 4:
			return lower, upper
		case kind < 7:
			return lower, math.Inf(1)
		case kind < 9:
			return math.Inf(-1), upper
		}
		return math.Inf(-1), math.Inf(1)
	}

	p := oracle.Problem{Maximize: random.IntN(2) == 0, Constant: number()}
	point, unit := make([]float64, n), make([]float64, n)
	for j := range n {
		point[j], unit[j] = number(), scale()
		lower, upper := around(point[j], shape.Boxed)
		p.Objective = append(p.Objective, number()/unit[j])
		p.Lower = append(p.Lower, lower*unit[j])
		p.Upper = append(p.Upper, upper*unit[j])
	}
	spoiled := !shape.Feasible && random.IntN(3) == 0
	for range m {
		var row oracle.Row
		var activity float64
		factor := scale()
		for j := range n {
			if random.Float64() < shape.Density {
				coef := number()
				activity += coef * point[j]
				row.Index = append(row.Index, j)
				row.Coef = append(row.Coef, coef*factor/unit[j])
			}
		}
		if spoiled {
			activity += 2 * number()
		}
		row.Lower, row.Upper = around(activity, false)
		row.Lower, row.Upper = row.Lower*factor, row.Upper*factor
		p.Rows = append(p.Rows, row)
	}
	return p
}

// Hide moves the rows from the given one on into an oracle, which returns at
// most limit cuts at a time.
func Hide(p oracle.Problem, first, limit int) oracle.Problem {
	first = min(first, len(p.Rows))
	var cuts []oracle.Cut
	for _, row := range p.Rows[first:] {
		cuts = append(cuts, row.Cuts()...)
	}
	p.Rows = p.Rows[:first]
	p.Oracle = oracle.Func(func(_ context.Context, x []float64) ([]oracle.Cut, error) {
		var violated []oracle.Cut
		for _, c := range cuts {
			if len(violated) < limit && c.Violation(x) > 1e-9 {
				violated = append(violated, c)
			}
		}
		return violated, nil
	})
	return p
}
