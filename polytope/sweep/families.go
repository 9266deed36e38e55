package sweep

import (
	"fmt"
	"math/bits"
	"runtime"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/sepopt/sepopt/internal/estimate"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/generate"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/polytope"
)

// Random returns that many hulls of random 0/1 points, or with a side above 1, of
// random points with coordinates from 0 to the side.
func Random(dim, points, side, count int, seed uint64) (Family, error) {
	if min(dim, points, side, count) < 1 || dim > 1000 || points > 1_000_000 {
		return Family{}, fmt.Errorf(
			"%w: want positive sizes, at most 1000 dimensions, and at most 1000000 points",
			oracle.ErrInput,
		)
	}
	// Each core holds the points of one member, and dictionaries of their size.
	const bytesPerCoordinate = 150
	size := bytesPerCoordinate * float64(points) * float64(dim+1) * float64(min(count, runtime.GOMAXPROCS(0)))
	if err := estimate.Memory(size, fmt.Sprintf("a sweep of %d points in %d dimensions", points, dim)); err != nil {
		return Family{}, err
	}
	id := fmt.Sprintf("random dim=%d points=%d side=%d count=%d seed=%d", dim, points, side, count, seed)
	return Family{id, func(yield func(Member) bool) {
		for k := range count {
			if !yield(func() (string, *polytope.Representation, error) {
				r, err := polytope.FromPoints(generate.RandomPoints(dim, points, side, seed<<32^uint64(k)))
				return fmt.Sprintf("random %d", k), r, err
			}) {
				return
			}
		}
	}}, nil
}

// ZeroOne returns all full-dimensional 0/1-polytopes of a dimension from 1 to 5,
// up to the symmetries of the cube. Dimension 6 has about 4e14.
func ZeroOne(dim int) (Family, error) {
	if dim < 1 || dim > 5 {
		return Family{}, fmt.Errorf(
			"%w: the dimension must be from 1 to 5; dimension 6 has about 4e14 classes",
			oracle.ErrInput,
		)
	}
	return Family{fmt.Sprintf("zero-one dim=%d", dim), func(yield func(Member) bool) {
		c := newCube(dim)
		c.extend(0, 1<<dim, func(set uint32) bool {
			points := c.points(set)
			return !spans(points, dim) || yield(func() (string, *polytope.Representation, error) {
				r, err := polytope.FromPoints(points)
				return fmt.Sprintf("vertex set %#x", set), r, err
			})
		})
	}}, nil
}

// cube acts on sets of its vertices, which are the bits of a word.
type cube struct {
	dim        int
	symmetries [][8][16]uint32 // the image of each value of each hexadecimal digit
}

func newCube(dim int) *cube {
	c := &cube{dim: dim}
	for _, permutation := range combin.Permutations(dim, dim) {
		for flips := range 1 << dim {
			var table [8][16]uint32
			for vertex := range 1 << dim {
				image := flips
				for axis, target := range permutation {
					image ^= vertex >> axis & 1 << target
				}
				for digit := range 16 {
					table[vertex/4][digit] |= uint32(digit>>(vertex%4)&1) << image
				}
			}
			c.symmetries = append(c.symmetries, table)
		}
	}
	return c
}

// extend visits the sets that are the greatest of their orbits, by Read's orderly
// generation: without its lowest bit such a set is again one. It adds the bits
// below the given one, and returns false once visit has.
func (c *cube) extend(set uint32, below int, visit func(uint32) bool) bool {
	for bit := below - 1; bit >= 0; bit-- {
		larger := set | 1<<bit
		if !c.greatest(larger) {
			continue
		}
		if !visit(larger) || !c.extend(larger, bit, visit) {
			return false
		}
	}
	return true
}

func (c *cube) greatest(s uint32) bool {
	for k := range c.symmetries {
		t := &c.symmetries[k]
		low := t[0][s&15] | t[1][s>>4&15] | t[2][s>>8&15] | t[3][s>>12&15]
		high := t[4][s>>16&15] | t[5][s>>20&15] | t[6][s>>24&15] | t[7][s>>28]
		if low|high > s {
			return false
		}
	}
	return true
}

func (c *cube) points(set uint32) (points [][]int) {
	for ; set != 0; set &= set - 1 {
		point := make([]int, c.dim)
		for axis := range point {
			point[axis] = bits.TrailingZeros32(set) >> axis & 1
		}
		points = append(points, point)
	}
	return points
}

// spans reports whether distinct 0/1 points are full-dimensional. A hyperplane
// holds at most half of the cube's vertices.
func spans(points [][]int, dim int) bool {
	if len(points) > 1<<(dim-1) {
		return true
	}
	var rows []exact.Vector
	for _, p := range points {
		rows = append(rows, exact.VectorOf(append([]int{1}, p...)...))
	}
	return len(exact.Independent(rows)) == dim+1
}
