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
	"sync"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/polytope/internal/matrix"
	"github.com/sepopt/sepopt/polytope/internal/symmetry"
)

// Cone is {x : inequalities·x ≥ 0, equations·x = 0}.
type Cone struct {
	// Lineality is a basis of the largest subspace in the cone.
	Lineality []exact.Vector

	rows  int                   // inequalities; they are the variables from 0 on
	basis []int32               // the inequalities whose slacks are our coordinates
	lift  func() *matrix.Matrix // the original coordinates, in those slacks
	slack *exact.Dictionary     // the other inequalities, in those slacks
	// slice returns the polytope, with the sum in column 0. The rank must not be 0.
	slice func() *exact.Dictionary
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
	c, lift := &Cone{rows: len(inequalities)}, make([]exact.Vector, width)
	for j, v := range d.NonBasic {
		if isCoordinate(v) {
			c.Lineality = append(c.Lineality, new(exact.Arithmetic).Reduce(column(j)))
		} else if v >= first {
			for k, x := range column(j) {
				lift[k] = append(lift[k], x)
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
	c.lift = sync.OnceValue(func() *matrix.Matrix { return matrix.New(lift, c.Rank()) })
	c.slice = sync.OnceValue(func() *exact.Dictionary {
		slice := c.slack.Clone()
		slice.AddRow(int32(c.rows), slices.Repeat(exact.Vector{c.slack.Denominator}, c.Rank()))
		slice.Pivot(len(slice.Basic)-1, 0)
		return slice
	})
	return c, nil
}

// Vectors returns the inequalities in the cone's own coordinates. The caller must not change them.
func (c *Cone) Vectors() symmetry.Vectors {
	rows := make([]exact.Vector, c.rows)
	for k, v := range c.basis {
		rows[v] = make(exact.Vector, c.Rank())
		rows[v][k] = c.slack.Denominator
	}
	for i, v := range c.slack.Basic {
		rows[v] = c.slack.Row(i)
	}
	return symmetry.Vectors{Rows: rows, Basis: c.basis}
}

// Lift returns the primitive vector, in the original coordinates, along one in the cone's own.
func (c *Cone) Lift(own exact.Vector, arithmetic *matrix.Multiplier) exact.Vector {
	return arithmetic.Reduce(arithmetic.Times(nil, c.lift(), own))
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
	arithmetic matrix.Multiplier
}

// NewLocator returns a locator for one goroutine.
func (c *Cone) NewLocator() *Locator { return &Locator{cone: c} }

// Ray returns the primitive vector along the extreme ray that meets the given
// inequalities.
func (l *Locator) Ray(tight []int32) exact.Vector { return l.cone.Lift(l.own(tight), &l.arithmetic) }

// own returns the ray in the cone's own coordinates.
func (l *Locator) own(tight []int32) exact.Vector {
	c := l.cone
	l.marks.mark(tight, c.rows)
	if c.rows > 4*c.Rank() { // a pivot on all rows would cost more than starting anew on few
		l.last = c.slice().Select(
			func(v int32) bool { return l.marks.has(v) || int(v) == c.rows || slices.Contains(c.basis, v) },
		)
	} else if l.last == nil {
		l.last = c.slice().Clone()
	}
	l.marks.moveTo(l.last, l.last)
	slacks := make(exact.Vector, c.Rank())
	for k, v := range c.basis {
		slacks[k].Set(l.last.Constant(v))
	}
	return l.arithmetic.Reduce(slacks)
}

// feasible returns a dictionary of some ray, or nil if there is none.
func (c *Cone) feasible(ctx context.Context) (*exact.Dictionary, error) {
	if c.Rank() == 0 {
		return nil, nil
	}
	d := c.slice().Clone()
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
