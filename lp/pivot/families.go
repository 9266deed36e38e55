package pivot

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/lp"
	"github.com/sepopt/sepopt/oracle"
)

// maximization returns the model max c·x, rows·x ≤ b, x ≥ 0. Each row ends with its b.
func maximization(name string, c []float64, rows [][]float64) *lp.Model {
	m := &lp.Model{Name: name, Maximize: true}
	for j, cost := range c {
		m.AddVariable("x"+strconv.Itoa(j+1), cost, 0, math.Inf(1))
	}
	for i, dense := range rows {
		row := oracle.AtMost(nil, nil, dense[len(c)])
		for j, coef := range dense[:len(c)] {
			if coef != 0 {
				row.Index = append(row.Index, j)
				row.Coef = append(row.Coef, coef)
			}
		}
		m.AddConstraint("w"+strconv.Itoa(i+1), row)
	}
	return m
}

// KleeMinty returns the cube on which Dantzig's rule takes 2ⁿ - 1 pivots. Its
// numbers are exact for n up to 22.
func KleeMinty(n int) *lp.Model {
	var c []float64
	var rows [][]float64
	for i := range n {
		row := make([]float64, n+1)
		for j := range i {
			row[j] = math.Ldexp(2, i-j)
		}
		row[i], row[n] = 1, math.Pow(5, float64(i+1))
		c = append(c, math.Ldexp(1, n-1-i))
		rows = append(rows, row)
	}
	return maximization("klee-minty", c, rows)
}

// KleeMintyEpsilon returns the cube ε·x(i-1) ≤ x(i) ≤ 1 - ε·x(i-1), with the last
// coordinate to maximize. For 0 < ε < ½ a monotone path visits all its vertices.
func KleeMintyEpsilon(n int, epsilon float64) *lp.Model {
	c := make([]float64, max(n, 1))
	c[len(c)-1] = 1
	var rows [][]float64
	for i := range c {
		lower := make([]float64, len(c)+1)
		upper := make([]float64, len(c)+1)
		lower[i], upper[i], upper[len(c)] = -1, 1, 1
		if i > 0 {
			lower[i-1], upper[i-1] = epsilon, epsilon
			rows = append(rows, lower)
		}
		rows = append(rows, upper)
	}
	return maximization("klee-minty-epsilon", c, rows)
}

// Beale returns Beale's LP, on which Dantzig's rule cycles.
func Beale() *lp.Model {
	return maximization("beale", []float64{0.75, -150, 0.02, -6},
		[][]float64{{0.25, -60, -0.04, 9, 0}, {0.5, -90, -0.02, 3, 0}, {0, 0, 1, 0, 1}})
}

// Random returns a dense LP with small integers that is feasible and bounded.
func Random(rows, columns int, seed uint64) *lp.Model {
	random := rand.NewPCG(seed, 0)
	draw := func(n, least, most int) (values []float64) {
		for range n {
			values = append(values, float64(least+int(random.Uint64()%uint64(most-least+1))))
		}
		return values
	}
	var all [][]float64
	for i := range max(rows, 1) {
		all = append(all, append(draw(columns, 1-10*min(i, 1), 20), draw(1, 50, 500)...))
	}
	return maximization("random", draw(columns, -5, 20), all)
}

// Perturb returns a copy of a model with Gaussian noise on every entry of its
// matrix, zeros included, and on its sides and costs. In each row the noise has
// the deviation sigma times the row's norm, and is rounded to 10 digits.
func Perturb(m *lp.Model, sigma float64, seed uint64) *lp.Model {
	random := rand.New(rand.NewPCG(seed, 0))
	shake := func(values []float64) {
		norm := floats.Norm(values, 2)
		for k, x := range values {
			if sigma != 0 {
				values[k], _ = strconv.ParseFloat(
					strconv.FormatFloat(x+sigma*norm*random.NormFloat64(), 'e', 9, 64),
					64,
				)
			}
		}
	}
	n, costs := len(m.Variables), m.Problem().Objective
	shake(costs)
	shaken := &lp.Model{Name: m.Name, Maximize: m.Maximize, Constant: m.Constant}
	var all []int
	for j, v := range m.Variables {
		all = append(all, shaken.AddVariable(v.Name, costs[j], v.Lower, v.Upper))
	}
	for _, c := range m.Constraints {
		dense := make([]float64, n)
		for k, j := range c.Index {
			dense[j] += c.Coef[k]
		}
		shake(dense)
		row := oracle.Row{Index: all, Coef: dense, Lower: c.Lower, Upper: c.Upper}
		side := []float64{c.Upper}
		if math.IsInf(c.Upper, 0) {
			side[0] = c.Lower
		}
		if before := side[0]; !math.IsInf(before, 0) {
			shake(side)
			row.Lower = c.Lower - before + side[0]
			row.Upper = c.Upper - before + side[0]
		}
		shaken.AddConstraint(c.Name, row)
	}
	return shaken
}

// Smoothed returns the mean and the greatest number of pivots over that many
// perturbations of a model, as in smoothed analysis.
func Smoothed(
	ctx context.Context,
	m *lp.Model,
	sigma float64,
	trials int,
	seed uint64,
	settings Settings,
) (mean float64, most int, err error) {
	if trials < 1 {
		return 0, 0, fmt.Errorf("%w: want at least one trial", oracle.ErrInput)
	}
	for trial := range uint64(trials) {
		r, err := Solve(ctx, Perturb(m, sigma, seed<<32^trial), settings)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return 0, 0, err
		}
		mean += float64(len(r.Path))
		most = max(most, len(r.Path))
	}
	return mean / float64(trials), most, nil
}
