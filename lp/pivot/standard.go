package pivot

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/lp"
)

// standard is a first dictionary in fractions. Each row begins with its constant,
// and the last is the objective.
type standard struct {
	rows  [][]*big.Rat
	names []string // of the columns, then of the rows
}

// part is a term of a model's variable: sign times a column.
type part struct {
	column int
	sign   *big.Rat
}

// translation writes each variable of a model as an anchor plus its parts.
type translation struct {
	anchors []*big.Rat
	parts   [][]part
}

// standardize shifts each variable to a bound, or splits it if it has none. Each
// finite side of a row, and each further bound, gets a slack.
func standardize(m *lp.Model) (standard, translation) {
	var s standard
	var t translation
	for j, v := range m.Variables {
		name := cmp.Or(v.Name, "x"+strconv.Itoa(j+1))
		anchor := 0.0
		signs := []int64{1, -1}
		names := []string{name + "+", name + "-"}
		switch {
		case !math.IsInf(v.Lower, 0):
			anchor = v.Lower
			signs = signs[:1]
			names = []string{name}
		case !math.IsInf(v.Upper, 0):
			anchor, signs, names = v.Upper, signs[1:], names[1:]
		}
		t.anchors = append(t.anchors, m.Fraction(anchor))
		t.parts = append(t.parts, nil)
		for k, sign := range signs {
			t.parts[j] = append(t.parts[j], part{len(s.names), big.NewRat(sign, 1)})
			s.names = append(s.names, names[k])
		}
	}
	width := len(s.names) + 1
	// add appends sign·(terms - side).
	add := func(name string, sign int64, index []int, coef []float64, side float64) {
		if math.IsInf(side, 0) {
			return
		}
		row := make([]*big.Rat, width)
		for j := range row {
			row[j] = new(big.Rat)
		}
		row[0].Neg(m.Fraction(side))
		for k, j := range index {
			c := m.Fraction(coef[k])
			row[0].Add(row[0], new(big.Rat).Mul(c, t.anchors[j]))
			for _, p := range t.parts[j] {
				row[p.column+1].Add(row[p.column+1], new(big.Rat).Mul(c, p.sign))
			}
		}
		for _, x := range row {
			x.Mul(x, big.NewRat(sign, 1))
		}
		s.rows = append(s.rows, row)
		s.names = append(s.names, name)
	}
	for i, c := range m.Constraints {
		name, other := cmp.Or(c.Name, "c"+strconv.Itoa(i+1)), ""
		if !math.IsInf(c.Upper, 0) {
			other = ".lower"
		}
		add(name, -1, c.Index, c.Coef, c.Upper)
		add(name+other, 1, c.Index, c.Coef, c.Lower)
	}
	var all []int
	for j, v := range m.Variables {
		all = append(all, j)
		if !math.IsInf(v.Lower, 0) {
			add(s.names[t.parts[j][0].column]+".upper", -1, []int{j}, []float64{1}, v.Upper)
		}
	}
	ascent := int64(-1)
	if m.Maximize {
		ascent = 1
	}
	add("objective", ascent, all, m.Problem().Objective, -m.Constant)
	return s, t
}

// point returns the model's variables, given the value of each column.
func (t translation) point(value func(column int) *big.Rat) []*big.Rat {
	x := make([]*big.Rat, len(t.anchors))
	for j, anchor := range t.anchors {
		x[j] = new(big.Rat).Set(anchor)
		for _, p := range t.parts[j] {
			x[j].Add(x[j], new(big.Rat).Mul(p.sign, value(p.column)))
		}
	}
	return x
}

// dual returns the negative transpose. Each variable is named as its complement.
func (s standard) dual() standard {
	m, n := len(s.rows)-1, len(s.rows[0])-1
	d := standard{names: slices.Concat(s.names[n:n+m], s.names[:n], s.names[n+m:])}
	for j := 1; j <= n+1; j++ {
		var row []*big.Rat
		for i := range m + 1 {
			row = append(row, new(big.Rat).Neg(s.rows[(i+m)%(m+1)][j%(n+1)]))
		}
		d.rows = append(d.rows, row)
	}
	return d
}

// dictionary scales the rows to integers. If a value is negative it adds the
// variable of phase 1 to every row, with the objective of making that 0.
func (s standard) dictionary() (d *Dictionary, feasible bool) {
	m, width := len(s.rows)-1, len(s.rows[0])
	feasible = !slices.ContainsFunc(s.rows[:m], func(row []*big.Rat) bool { return row[0].Sign() < 0 })
	d = &Dictionary{
		rows:   m,
		names:  append(slices.Clone(s.names), "artificial"),
		scales: slices.Repeat(exact.VectorOf(1), width),
	}
	var rows []exact.Vector
	for i, row := range s.rows {
		if !feasible {
			row = append(slices.Clone(row), big.NewRat(int64(min(m-i, 1)), 1))
		}
		scaled, scale := exact.Scaled(row)
		rows = append(rows, scaled)
		d.scales = append(d.scales, exact.FromBig(scale))
	}
	if feasible {
		d.table = exact.NewDictionary(width, rows)
		return d, true
	}
	d.table = exact.NewDictionary(width+1, append(rows, append(make(exact.Vector, width), exact.NewInt(-1))))
	d.scales = append(d.scales, exact.VectorOf(1, 1)...)
	// The artificial variable is numbered after the objective.
	for i := range m + 1 {
		d.table.Basic[i]--
	}
	d.table.NonBasic[width] = int32(width + m + 1)
	return d, false
}
