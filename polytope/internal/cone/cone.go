// Package cone lists the extreme rays of a polyhedral cone, exactly. Both
// conversions of a polyhedron are this one task.
//
// Modulo its lineality space, a cone of rank d is written in the slacks of d
// independent inequalities. Their sum is positive on it, so setting that to 1 gives
// a polytope whose vertices are the rays. A ray is known by the inequalities that
// it meets; its coordinates are computed only on demand.
package cone

import (
	"context"
	"slices"

	"github.com/sepopt/sepopt/internal/exact"
)

// Cone is {x : inequalities·x ≥ 0, equations·x = 0}.
type Cone struct {
	// Lineality is a basis of the largest subspace in the cone.
	Lineality []exact.Vector

	rows  int               // inequalities; they are the variables from 0 on
	basis []int32           // the inequalities whose slacks are our coordinates
	lift  []exact.Vector    // the original coordinates, in those slacks
	slack *exact.Dictionary // the other inequalities, in those slacks
	slice *exact.Dictionary // the polytope, with the sum in column 0
}

// New returns the cone of rows of that width. It prefers the first inequalities
// for its coordinates.
func New(ctx context.Context, width int, inequalities, equations []exact.Vector) (*Cone, error) {
	d := exact.NewDictionary(width, slices.Concat(equations, inequalities))
	first := int32(width + len(equations)) // the variable of inequality 0
	isCoordinate := func(v int32) bool { return v < int32(width) }
	for r := range d.Basic {
		d.PivotOut(r, isCoordinate)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	column := func(j int) exact.Vector {
		x := make(exact.Vector, width)
		if v := d.NonBasic[j]; isCoordinate(v) {
			x[v].Set(d.Denominator)
		}
		for i, v := range d.Basic {
			if isCoordinate(v) {
				x[v].Set(d.At(i, j))
			}
		}
		return x
	}
	c := &Cone{rows: len(inequalities), lift: make([]exact.Vector, width)}
	for j, v := range d.NonBasic {
		if isCoordinate(v) {
			c.Lineality = append(c.Lineality, new(exact.Arithmetic).Reduce(column(j)))
		} else if v >= first {
			for k, x := range column(j) {
				c.lift[k] = append(c.lift[k], x)
			}
		}
	}
	c.slack = d.Select(func(v int32) bool { return v >= first })
	for _, variables := range [][]int32{c.slack.Basic, c.slack.NonBasic} {
		for k := range variables {
			variables[k] -= first
		}
	}
	c.basis = c.slack.NonBasic
	if c.Rank() > 0 {
		c.slice = c.slack.Clone()
		c.slice.AddRow(int32(c.rows), slices.Repeat(exact.Vector{d.Denominator}, c.Rank()))
		c.slice.Pivot(len(c.slice.Basic)-1, 0)
	}
	return c, nil
}

// Rank returns the dimension of the cone's linear span modulo the lineality
// space, if no inequality is a hidden equation.
func (c *Cone) Rank() int { return len(c.basis) }

// marker tests membership in one set of inequalities at a time.
type marker struct {
	stamps []int
	stamp  int
}

func (m *marker) mark(set []int32, rows int) {
	m.stamp++
	if m.stamps == nil {
		m.stamps = make([]int, rows+1)
	}
	for _, i := range set {
		m.stamps[i] = m.stamp
	}
}

func (m *marker) has(i int32) bool { return m.stamps[i] == m.stamp }

// moveTo makes d a dictionary of the vertex that meets the marked inequalities,
// starting from another of the same size.
func (m *marker) moveTo(d, from *exact.Dictionary) *exact.Dictionary {
	for c := 1; c < len(from.NonBasic); c++ {
		for r := 0; !m.has(from.NonBasic[c]); r++ {
			if m.has(from.Basic[r]) && from.At(r, c).Sign() != 0 {
				d.PivotFrom(from, r, c)
				from = d
			}
		}
	}
	return from
}

// Locator computes the coordinates of rays. It is quickest if each ray is near
// the one before.
type Locator struct {
	cone       *Cone
	marks      marker
	last       *exact.Dictionary
	arithmetic exact.Arithmetic
}

// NewLocator returns a locator for one goroutine.
func (c *Cone) NewLocator() *Locator { return &Locator{cone: c} }

// Ray returns the primitive vector along the extreme ray that meets the given
// inequalities.
func (l *Locator) Ray(tight []int32) exact.Vector {
	c := l.cone
	l.marks.mark(tight, c.rows)
	if c.rows > 4*c.Rank() { // a pivot on all rows would cost more than starting anew on few
		l.last = c.slice.Select(
			func(v int32) bool { return l.marks.has(v) || int(v) == c.rows || slices.Contains(c.basis, v) },
		)
	} else if l.last == nil {
		l.last = c.slice.Clone()
	}
	l.marks.moveTo(l.last, l.last)
	slacks := make(exact.Vector, c.Rank())
	x := make(exact.Vector, len(c.lift))
	for k, v := range c.basis {
		slacks[k].Set(l.last.Constant(v))
	}
	l.arithmetic.Reduce(slacks)
	for k, row := range c.lift {
		x[k] = l.arithmetic.Dot(row, slacks)
	}
	return l.arithmetic.Reduce(x)
}

// feasible returns a dictionary of some ray, or nil if there is none.
func (c *Cone) feasible(ctx context.Context) (*exact.Dictionary, error) {
	if c.Rank() == 0 {
		return nil, nil
	}
	d := c.slice.Clone()
	if ok, err := d.MakeFeasible(ctx); !ok {
		return nil, err
	}
	return d, nil
}

// tightSet returns the inequalities that a dictionary's vertex meets, in order.
func tightSet(d *exact.Dictionary) []int32 {
	tight := slices.Clone(d.NonBasic[1:])
	for i, v := range d.Basic {
		if d.At(i, 0).Sign() == 0 {
			tight = append(tight, v)
		}
	}
	slices.Sort(tight)
	return tight
}
