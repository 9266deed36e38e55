// Package symmetry finds the permutations of a matrix's columns that permute its
// rows, by individualization and refinement. Hashes guide the search, and each
// permutation is then verified exactly.
package symmetry

import (
	"context"
	"slices"

	"github.com/sepopt/sepopt/internal/exact"
)

// workLimit is the number of matrix entries that a search may visit. A search
// that runs out returns a subgroup, which is just as valid.
const workLimit = 200_000_000

// Group is a permutation group on the rows.
type Group struct {
	Generators [][]int32
	// Order is the number of column permutations that the generators give.
	Order float64
}

type entry struct {
	column int32
	hash   uint64
}

type search struct {
	ctx   context.Context
	rows  []exact.Vector
	kinds []int
	terms [][]entry
	index map[uint64][]int32 // rows by their hash
	work  int
	path  [][]uint64 // the colourings along the first path
}

func mix(x uint64) uint64 {
	x = (x ^ x>>31) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>29) * 0x94d049bb133111eb
	return x ^ x>>32
}

// Find returns the group of the column permutations that fix column 0 and map
// each row to one of the same kind. Rows of one kind must be distinct.
func Find(ctx context.Context, rows []exact.Vector, kinds []int) Group {
	group := Group{Order: 1}
	if len(rows) == 0 {
		return group
	}
	width := len(rows[0])
	s := &search{ctx: ctx, rows: rows, kinds: kinds, terms: make([][]entry, len(rows)), index: map[uint64][]int32{}}
	orbit := make([]int32, width) // the least column that each is known to map to
	for j := range orbit {
		orbit[j] = int32(j)
	}
	for i, row := range rows {
		for j, x := range row {
			if x.Sign() != 0 {
				s.terms[i] = append(s.terms[i], entry{int32(j), mix(x.Hash())})
			}
		}
		hash := s.rowHash(i, orbit)
		s.index[hash] = append(s.index[hash], int32(i))
	}

	var base []int
	for colours := s.single(make([]uint64, width), 0); ; {
		s.path = append(s.path, colours)
		column := firstShared(colours)
		if column < 0 || s.exhausted() {
			break
		}
		base = append(base, column)
		colours = s.single(colours, column)
	}
	// From the deepest level up, so that the known generators fix the columns above.
	for level, column := range slices.Backward(base) {
		size := 0
		for other, colour := range s.path[level] {
			if colour == s.path[level][column] && orbit[other] != orbit[column] && !s.exhausted() {
				if columns, rows := s.match(s.single(s.path[level], other), base, level+1); rows != nil {
					group.Generators = append(group.Generators, rows)
					joinOrbits(orbit, columns)
				}
			}
		}
		for _, o := range orbit {
			if o == orbit[column] {
				size++
			}
		}
		group.Order *= float64(size)
	}
	return group
}

func (s *search) exhausted() bool { return s.work > workLimit || s.ctx.Err() != nil }

func joinOrbits(orbit, permutation []int32) {
	for j, image := range permutation {
		low := min(orbit[j], orbit[image])
		high := max(orbit[j], orbit[image])
		for k := range orbit {
			if orbit[k] == high {
				orbit[k] = low
			}
		}
	}
}

// firstShared returns the first column whose colour another has too, or -1.
func firstShared(colours []uint64) int {
	for j, colour := range colours {
		if slices.Contains(colours[j+1:], colour) {
			return j
		}
	}
	return -1
}

func sorted(colours []uint64) []uint64 { return slices.Sorted(slices.Values(colours)) }

// single gives a column a colour of its own, and refines until no class splits:
// a row is coloured by its entries' columns, and a column by its entries' rows.
func (s *search) single(from []uint64, column int) []uint64 {
	colours := slices.Clone(from)
	colours[column] = mix(colours[column] + 1)
	for classes := 0; ; {
		next := make([]uint64, len(colours))
		for j, colour := range colours {
			next[j] = mix(colour) // or two empty columns, singled out in turn, would look alike
		}
		for i, terms := range s.terms {
			row := uint64(s.kinds[i])
			for _, e := range terms {
				row += mix(e.hash + colours[e.column])
			}
			for _, e := range terms {
				next[e.column] += mix(e.hash ^ row)
			}
			s.work += 2*len(terms) + 1
		}
		s.work += len(colours) * len(colours)
		count := len(slices.Compact(sorted(next)))
		colours = next
		if count <= classes || count == len(next) {
			return colours
		}
		classes = count
	}
}

// match extends a colouring that should mirror the first path's at that level to
// a symmetry, and returns it on the columns and on the rows, or nil.
func (s *search) match(colours []uint64, base []int, level int) (columns, rows []int32) {
	if !slices.Equal(sorted(colours), sorted(s.path[level])) {
		return nil, nil
	}
	if level == len(base) {
		for _, colour := range s.path[level] {
			columns = append(columns, int32(slices.Index(colours, colour)))
		}
		return columns, s.onRows(columns)
	}
	for other, colour := range colours {
		if colour == s.path[level][base[level]] && !s.exhausted() {
			columns, rows = s.match(s.single(colours, other), base, level+1)
			if rows != nil {
				return columns, rows
			}
		}
	}
	return nil, nil
}

func (s *search) rowHash(i int, columns []int32) uint64 {
	hash := uint64(s.kinds[i])
	for _, e := range s.terms[i] {
		hash += mix(e.hash + uint64(columns[e.column]))
	}
	return hash
}

// onRows returns what a map of the columns does to the rows, or nil unless it is
// a permutation that fixes column 0 and permutes the rows.
func (s *search) onRows(columns []int32) []int32 {
	if columns[0] != 0 || len(slices.Compact(slices.Sorted(slices.Values(columns)))) < len(columns) {
		return nil
	}
	images := make([]int32, len(s.rows))
	for i, row := range s.rows {
		candidates := s.index[s.rowHash(i, columns)]
		k := slices.IndexFunc(candidates, func(other int32) bool {
			for j, image := range columns {
				if row[j].Cmp(s.rows[other][image]) != 0 {
					return false
				}
			}
			return s.kinds[other] == s.kinds[i]
		})
		if k < 0 {
			return nil
		}
		images[i] = candidates[k]
	}
	return images
}
