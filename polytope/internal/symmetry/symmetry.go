// Package symmetry finds the linear maps that permute a set of vectors.
//
// With Q = Σ v·vᵀ, those are the automorphisms of the complete graph whose edge from u to v has the colour
// uᵀ·Q⁻¹·v (Bremner, Dutour Sikirić, Pasechnik, Rehn and Schürmann). The colours are computed modulo a prime,
// and only as the search needs them. Each permutation that it finds is then verified exactly.
package symmetry

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/polytope/internal/group"
	"github.com/sepopt/sepopt/polytope/internal/matrix"
)

// Vectors span their space.
type Vectors struct {
	// Rows are their coordinates. Basis names the rows that are one multiple of the unit vectors.
	Rows  []exact.Vector
	Basis []int32
	// Scales, if not nil, has a positive factor for each row.
	Scales []*big.Rat
	// Kinds, if not nil, keeps rows of different kinds apart.
	Kinds []int
}

// Group is a permutation group on the rows.
type Group struct {
	Generators []group.Permutation
	// Maps has the matrix of each generator. It takes a point to one at which row π(i) has the sign
	// that row i had.
	Maps []*matrix.Matrix
	// Order is a lower bound if the search has been stopped.
	Order *big.Int
}

// Trivial returns the group of the identity.
func Trivial() Group { return Group{Order: big.NewInt(1)} }

// Size returns the order, or +Inf if that is beyond a float.
func (g Group) Size() float64 {
	size, _ := new(big.Float).SetInt(g.Order).Float64()
	return size
}

// search individualizes one vector after another, until their colours with those tell all apart.
type search struct {
	Vectors
	ctx      context.Context
	colours  *colours
	workLeft int
	base     []int
	path     [][]uint64 // the colourings along the base
}

// Find returns the group. If the context ends, or it has looked at that many colours, it returns a subgroup.
func Find(ctx context.Context, v Vectors, work int) Group {
	g := Trivial()
	if len(v.Basis) == 0 {
		return g
	}
	s := &search{Vectors: v, ctx: ctx, colours: newColours(ctx, v), workLeft: work}
	if ctx.Err() != nil {
		return g
	}
	for colouring := s.colours.initial(v.Kinds); !s.exhausted(); {
		s.path = append(s.path, colouring)
		row := inSmallestClass(colouring)
		if row < 0 {
			break
		}
		s.base = append(s.base, row)
		colouring = s.single(colouring, row)
	}
	// From the deepest level up, so that the known generators fix the rows above.
	for level := len(s.base) - 1; level >= 0 && !s.exhausted(); level-- {
		g.Order.Mul(g.Order, big.NewInt(int64(s.completeOrbit(&g, level))))
	}
	return g
}

// completeOrbit adds generators until they take a level's row wherever it can go, and returns the orbit's size.
func (s *search) completeOrbit(g *Group, level int) (size int) {
	row, colouring := s.base[level], s.path[level]
	orbit := group.Orbits(len(colouring), g.Generators)
	for other, colour := range colouring {
		untried := int(orbit[other]) == other && orbit[other] != orbit[row]
		if colour != colouring[row] || !untried || s.exhausted() {
			continue
		}
		if p, rows := s.match(s.single(colouring, other), level+1); p != nil {
			g.Generators, g.Maps = append(g.Generators, p), append(g.Maps, matrix.New(rows, len(rows)))
			orbit = group.Orbits(len(colouring), g.Generators)
		}
	}
	for _, least := range orbit {
		if least == orbit[row] {
			size++
		}
	}
	return size
}

func (s *search) exhausted() bool { return s.workLeft < 0 || s.ctx.Err() != nil }

// inSmallestClass returns the first row of a smallest class that has several, or -1.
func inSmallestClass(colouring []uint64) int {
	sizes := make(map[uint64]int, len(colouring))
	for _, colour := range colouring {
		sizes[colour]++
	}
	best, least := -1, math.MaxInt
	for row, colour := range colouring {
		if size := sizes[colour]; size > 1 && size < least {
			best, least = row, size
		}
	}
	return best
}

// single gives a row a colour of its own, and tells the others apart by their edges to it.
func (s *search) single(from []uint64, row int) []uint64 {
	colouring := make([]uint64, len(from))
	for other, edge := range s.colours.edges(row) {
		colouring[other] = group.Hash(from[other] + edge)
	}
	colouring[row]++
	s.workLeft -= len(from)
	return colouring
}

// match extends a colouring that should mirror the path's at that level to a symmetry, or returns nil.
func (s *search) match(colouring []uint64, level int) (group.Permutation, []exact.Vector) {
	var difference uint64
	for row, colour := range colouring {
		difference += colour - s.path[level][row]
	}
	if difference != 0 {
		return nil, nil
	}
	if level == len(s.base) {
		return s.verified(colouring)
	}
	for other, colour := range colouring {
		if colour == s.path[level][s.base[level]] && !s.exhausted() {
			if p, rows := s.match(s.single(colouring, other), level+1); p != nil {
				return p, rows
			}
		}
	}
	return nil, nil
}

// verified returns the permutation from the path's last colouring to another, if it is a symmetry.
func (s *search) verified(colouring []uint64) (group.Permutation, []exact.Vector) {
	rowOf := make(map[uint64]int32, len(colouring))
	for row, colour := range colouring {
		rowOf[colour] = int32(row)
	}
	p := make(group.Permutation, len(colouring))
	for row, colour := range s.path[len(s.base)] {
		image, found := rowOf[colour]
		if !found || s.Kinds != nil && s.Kinds[image] != s.Kinds[row] {
			return nil, nil
		}
		p[row] = image
		delete(rowOf, colour)
	}
	if rows := s.linearMap(p); rows != nil {
		return p, rows
	}
	return nil, nil
}

// linearMap returns the matrix M with row(π(i))·M = factor(i)·row(i) for all rows, or nil. The factors are the
// ratios of the scales, times a constant. The basis leaves M no choice.
func (v Vectors) linearMap(p group.Permutation) []exact.Vector {
	factors := slices.Repeat(exact.VectorOf(1), len(p))
	if v.Scales != nil {
		ratios := make([]*big.Rat, len(p))
		for i, image := range p {
			ratios[i] = new(big.Rat).Quo(v.Scales[i], v.Scales[image])
		}
		factors, _ = exact.Scaled(ratios)
	}
	var arithmetic exact.Arithmetic
	rank, inverse := len(v.Basis), group.Inverse(p)
	rows, columns := make([]exact.Vector, rank), make([]exact.Vector, rank)
	for k, row := range v.Basis {
		for j, x := range v.Rows[inverse[row]] {
			entry := arithmetic.Product(x, factors[inverse[row]])
			rows[k], columns[j] = append(rows[k], entry), append(columns[j], entry)
		}
	}
	unit, one := v.Rows[v.Basis[0]][0], exact.NewInt(1)
	for i, image := range p {
		factor := arithmetic.Product(unit, factors[i])
		for j, column := range columns {
			if arithmetic.CrossSign(arithmetic.Dot(v.Rows[image], column), one, factor, v.Rows[i][j]) != 0 {
				return nil
			}
		}
	}
	return rows
}
