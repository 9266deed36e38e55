package polytope

import (
	"cmp"
	"context"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/formats/polyfile"
)

// Product returns the inequalities of the Cartesian product.
func Product(ctx context.Context, p, q *Polyhedron) (*Representation, error) {
	first, err := p.Representation(ctx, H)
	if err != nil {
		return nil, err
	}
	second, err := q.Representation(ctx, H)
	if err != nil {
		return nil, err
	}
	return first.Times(second)
}

// Times returns the inequalities of the Cartesian product of two representations of kind H. Unlike
// [Product] it converts nothing, and keeps any redundancy.
func (r *Representation) Times(other *Representation) (*Representation, error) {
	if err := cmp.Or(r.check(), other.check()); err != nil {
		return nil, err
	}
	a, b := &r.data, &other.data
	if a.Generators || b.Generators {
		return nil, badInput("the factors must be given by inequalities")
	}
	return &Representation{polyfile.Data{
		Width:     a.Width + b.Width - 1,
		Rows:      append(padded(a.Rows, 0, b.Width-1), padded(b.Rows, a.Width-1, 0)...),
		Linearity: append(padded(a.Linearity, 0, b.Width-1), padded(b.Linearity, a.Width-1, 0)...),
	}}, nil
}

// padded returns the rows with further coordinates before and after their own.
func padded(rows []exact.Vector, before, after int) []exact.Vector {
	wider := make([]exact.Vector, len(rows))
	for i, row := range rows {
		wider[i] = slices.Concat(row[:1], make(exact.Vector, before), row[1:], make(exact.Vector, after))
	}
	return wider
}

// Wedge returns the inequalities of the wedge over a facet, numbered from 0 as in
// the representation of kind H. It has one more dimension and one more facet.
func Wedge(ctx context.Context, p *Polyhedron, facet int) (*Representation, error) {
	if facet < 0 || facet >= p.counts.Facets {
		return nil, badInput("there is no facet %d among %d", facet, p.counts.Facets)
	}
	h, err := p.Representation(ctx, H)
	if err != nil {
		return nil, err
	}
	width := h.data.Width
	rows := append(padded(h.data.Rows, 0, 1), make(exact.Vector, width+1))
	rows[facet][width], rows[len(rows)-1][width] = exact.NewInt(-1), exact.NewInt(1)
	return &Representation{polyfile.Data{Width: width + 1, Rows: rows, Linearity: padded(h.data.Linearity, 0, 1)}}, nil
}

// Polar returns the inequalities of the polar of a full-dimensional polytope,
// about the mean of its vertices.
func Polar(ctx context.Context, p *Polyhedron) (*Representation, error) {
	dim := p.input.Width - 1
	if !p.counts.Bounded() || p.counts.Dim != dim {
		return nil, badInput("the polar needs a full-dimensional polytope")
	}
	v, err := p.Representation(ctx, V)
	if err != nil {
		return nil, err
	}
	rows := v.Rows()
	for j := 1; j <= dim; j++ {
		mean := new(big.Rat)
		for _, row := range rows {
			mean.Add(mean, row[j])
		}
		mean.Quo(mean, big.NewRat(int64(len(rows)), 1))
		for _, row := range rows {
			row[j].Sub(mean, row[j])
		}
	}
	return New(H, dim, rows, nil)
}
