package symmetry

import (
	"context"
	"math/bits"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/polytope/internal/group"
)

// prime is 2⁶¹ - 1. An accident modulo it could hide a symmetry, but not make one up.
const prime = 1<<61 - 1

func fold(x uint64) uint64 {
	x = x&prime + x>>61
	if x >= prime {
		x -= prime
	}
	return x
}

func multiply(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return fold((high<<3 | low>>61) + low&prime)
}

// invert uses Fermat's little theorem.
func invert(x uint64) uint64 {
	inverse := uint64(1)
	for exponent := uint64(prime - 2); exponent > 0; exponent >>= 1 {
		if exponent&1 == 1 {
			inverse = multiply(inverse, x)
		}
		x = multiply(x, x)
	}
	return inverse
}

func dot(u, v []uint64) (sum uint64) {
	for k, x := range u {
		sum = fold(sum + multiply(x, v[k]))
	}
	return sum
}

// addMultiple adds factor·x to y.
func addMultiple(y []uint64, factor uint64, x []uint64) {
	if factor == 0 {
		return
	}
	for k, value := range x {
		y[k] = fold(y[k] + multiply(factor, value))
	}
}

// mostCached limits the colours that are kept.
const mostCached = 1 << 23

// colours are the products uᵀ·Q⁻¹·v.
type colours struct {
	vectors, duals [][]uint64 // v and Q⁻¹·v
	cache          map[int][]uint64
}

func newColours(ctx context.Context, v Vectors) *colours {
	rank := len(v.Basis)
	c := &colours{cache: map[int][]uint64{}}
	form := make([][]uint64, rank) // Q, with the identity beside it
	for k := range form {
		form[k] = make([]uint64, 2*rank)
		form[k][rank+k] = 1
	}
	for i := 0; i < len(v.Rows) && ctx.Err() == nil; i++ {
		vector := v.residues(i)
		c.vectors = append(c.vectors, vector)
		for k, x := range vector {
			addMultiple(form[k], x, vector)
		}
	}
	for k := 0; k < rank && ctx.Err() == nil; k++ { // Q is positive definite, so any pivot will do
		pivotRow := make([]uint64, 2*rank)
		addMultiple(pivotRow, invert(form[k][k]), form[k])
		for _, row := range form {
			addMultiple(row, fold(prime-row[k]), pivotRow)
		}
		form[k] = pivotRow
	}
	for i := 0; i < len(c.vectors) && ctx.Err() == nil; i++ {
		dual := make([]uint64, rank)
		for k, x := range c.vectors[i] {
			addMultiple(dual, x, form[k][rank:])
		}
		c.duals = append(c.duals, dual)
	}
	return c
}

// residues returns a row times its scale.
func (v Vectors) residues(row int) []uint64 {
	scale := uint64(1)
	if v.Scales != nil {
		scale = exact.FromBig(v.Scales[row].Num()).Mod(prime)
		if !v.Scales[row].IsInt() {
			scale = multiply(scale, invert(exact.FromBig(v.Scales[row].Denom()).Mod(prime)))
		}
	}
	vector := make([]uint64, len(v.Basis))
	for k, x := range v.Rows[row] {
		vector[k] = multiply(scale, x.Mod(prime))
	}
	return vector
}

// initial colours each vector by its kind and its loop. Equal vectors are numbered, so that no symmetry just swaps them.
func (c *colours) initial(kinds []int) []uint64 {
	colouring := make([]uint64, len(c.vectors))
	copies := map[uint64]uint64{}
	for i, vector := range c.vectors {
		var kind uint64
		if kinds != nil {
			kind = uint64(kinds[i])
		}
		content := kind
		for _, x := range vector {
			content = group.Hash(content) + x
		}
		copies[content]++
		colouring[i] = group.Hash(group.Hash(kind<<32+copies[content]) + dot(vector, c.duals[i]))
	}
	return colouring
}

// edges returns the colours from a vector to each.
func (c *colours) edges(row int) []uint64 {
	if edges, cached := c.cache[row]; cached {
		return edges
	}
	edges := make([]uint64, len(c.vectors))
	for other, vector := range c.vectors {
		edges[other] = dot(c.duals[row], vector)
	}
	if len(c.cache)*len(edges) < mostCached {
		c.cache[row] = edges
	}
	return edges
}
