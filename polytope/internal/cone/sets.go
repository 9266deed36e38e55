package cone

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/polytope/internal/skeleton"
)

// bitRows holds a bit set for each ray: the inequalities that it meets.
type bitRows struct {
	words int
	bits  []uint64
	// blocks, if not empty, has the same by inequality: for each 64 rays, a word for each.
	blocks []uint64
}

func newBitRows(universe int) bitRows { return bitRows{words: universe/64 + 1} }

func (b *bitRows) len() int          { return len(b.bits) / b.words }
func (b *bitRows) at(k int) []uint64 { return b.bits[k*b.words:][:b.words] }

func (b *bitRows) add(members []int32) {
	b.bits = append(b.bits, make([]uint64, b.words)...)
	set := b.at(b.len() - 1)
	for _, i := range members {
		set[i/64] |= 1 << (i % 64)
	}
}

// index fills the blocks, which pays if many rays' neighbours are wanted. It must be called again after a change.
func (b *bitRows) index(queries int) {
	const worthwhile = 20
	b.blocks = b.blocks[:0]
	if queries < worthwhile {
		return
	}
	width := 64 * b.words
	b.blocks = append(b.blocks, make([]uint64, (b.len()+63)/64*width)...)
	var members []int32
	for q := range b.len() {
		members = appendMembers(members[:0], b.at(q))
		for _, i := range members {
			b.blocks[q/64*width+int(i)] |= 1 << (q % 64)
		}
	}
}

func appendMembers(dst []int32, set []uint64) []int32 {
	for w, word := range set {
		for ; word != 0; word &= word - 1 {
			dst = append(dst, int32(64*w+bits.TrailingZeros64(word)))
		}
	}
	return dst
}

// neighbourFinder is one worker's memory for finding adjacent rays.
type neighbourFinder struct {
	candidates []uint64 // the size of the common set, then the ray
	used       []int    // the words of the own set that are not 0
	members    []int32  // of the own set
	found      []int32
	// Of each one found: the own members that it lacks, and the word of those that last told it from a candidate.
	lacked  []uint64
	telling []tellingWord
}

type tellingWord struct {
	place  int
	lacked uint64
}

// candidatesPerCheck is how often the search for neighbours looks whether it has been stopped.
const candidatesPerCheck = 256

// neighbours returns the rays adjacent to ray p, among all extreme rays of a cone
// of that rank. The sets that p shares with them are the 2-faces at p, so they
// are the maximal ones that it shares with any, and have at least rank-2 members.
func (f *neighbourFinder) neighbours(ctx context.Context, b *bitRows, p, rank int) []int32 {
	own := b.at(p)
	f.collect(b, own, rank-2)
	slices.Sort(f.candidates)
	f.found, f.lacked, f.telling = f.found[:0], f.lacked[:0], f.telling[:0]
	for k := len(f.candidates) - 1; k >= 0; k-- {
		if k%candidatesPerCheck == candidatesPerCheck-1 && ctx.Err() != nil {
			break
		}
		q := int(uint32(f.candidates[k]))
		if q == p || f.isCovered(b.at(q)) {
			continue
		}
		for w, word := range b.at(q) {
			f.lacked = append(f.lacked, own[w]&^word)
		}
		f.found, f.telling = append(f.found, int32(q)), append(f.telling, tellingWord{})
	}
	return f.found
}

// isCovered reports whether a neighbour so far has all own members that a set has.
func (f *neighbourFinder) isCovered(set []uint64) bool {
next:
	for k, telling := range f.telling {
		if set[telling.place]&telling.lacked != 0 {
			continue
		}
		for w, lacked := range f.lacked[k*len(set):][:len(set)] {
			if set[w]&lacked != 0 {
				f.telling[k] = tellingWord{w, lacked}
				continue next
			}
		}
		return true
	}
	return false
}

func (f *neighbourFinder) collect(b *bitRows, own []uint64, least int) {
	f.candidates = f.candidates[:0]
	offer := func(q, shared int) {
		if shared >= least {
			f.candidates = append(f.candidates, uint64(shared)<<32|uint64(q))
		}
	}
	f.members = appendMembers(f.members[:0], own)
	if misses := len(f.members) - least; len(b.blocks) > 0 && least > 0 && misses <= mostMisses {
		f.collectByBlocks(b, misses)
		return
	}
	switch all := b.bits; len(own) {
	case 1:
		for q, word := range all {
			offer(q, bits.OnesCount64(word&own[0]))
		}
	case 2:
		for k, low, high := 1, own[0], own[1]; k < len(all); k += 2 {
			offer(k/2, bits.OnesCount64(all[k-1]&low)+bits.OnesCount64(all[k]&high))
		}
	default:
		f.used = f.used[:0]
		for w, word := range own {
			if word != 0 {
				f.used = append(f.used, w)
			}
		}
		for q, at := 0, 0; at < len(all); q, at = q+1, at+len(own) {
			shared := 0
			for _, w := range f.used {
				shared += bits.OnesCount64(all[at+w] & own[w])
			}
			offer(q, shared)
		}
	}
}

// mostMisses is the number of the own set's members that a neighbour may lack, up to which the blocks are faster.
const mostMisses = 12

// collectByBlocks counts for 64 rays at once how many members they lack, and mostly finds soon that all lack too many.
func (f *neighbourFinder) collectByBlocks(b *bitRows, misses int) {
	width := 64 * b.words
	var counts [mostMisses + 1]uint64
	lacksMore := counts[:misses+1] // by k: the rays that lack more than k
	for first := 0; first*width < 64*len(b.blocks); first += 64 {
		block := b.blocks[first/64*width:][:width]
		clear(lacksMore)
		for seen, i := range f.members {
			lacks := ^block[i]
			for k := min(seen, misses); k > 0; k-- {
				lacksMore[k] |= lacksMore[k-1] & lacks
			}
			lacksMore[0] |= lacks
			if lacksMore[misses] == math.MaxUint64 {
				break
			}
		}
		for rays := ^lacksMore[misses]; rays != 0; rays &= rays - 1 {
			bit, shared := bits.TrailingZeros64(rays), len(f.members)
			for _, word := range lacksMore {
				shared -= int(word >> bit & 1)
			}
			f.candidates = append(f.candidates, uint64(shared)<<32|uint64(first+bit))
		}
	}
}

// Adjacency returns the graph of all extreme rays of a cone of that rank, given
// which of that many inequalities each one meets.
func Adjacency(ctx context.Context, sets [][]int32, inequalities, rank, workers int) (*skeleton.Graph, error) {
	b := newBitRows(inequalities)
	for _, set := range sets {
		b.add(set)
	}
	b.index(len(sets))
	lists := make([][]int32, len(sets))
	finders := make([]neighbourFinder, workers)
	err := parallel.For(ctx, workers, len(sets), func(worker, p int) {
		lists[p] = append([]int32{}, finders[worker].neighbours(ctx, &b, p, rank)...)
	})
	if err != nil {
		return nil, err
	}
	return skeleton.Spread(ctx, lists, nil)
}

// Classify sorts that many inequalities by the rays that meet them. The hidden
// equations are met by all. Of the others, those with a maximal set of rays are
// the facets; of several with the same set, the first.
func Classify(sets [][]int32, inequalities int) (facets, hidden []int32) {
	count := make([]int, inequalities)
	common := make([][]int32, inequalities) // the inequalities met by all rays of each
	var marks marker
	for _, set := range sets {
		marks.mark(set, inequalities)
		for _, i := range set {
			count[i]++
			if count[i] == 1 {
				common[i] = slices.Clone(set)
			} else if len(common[i]) > 1 {
				common[i] = slices.DeleteFunc(common[i], func(j int32) bool { return !marks.has(j) })
			}
		}
	}
	for i := range int32(inequalities) {
		outdone := func(j int32) bool {
			preferred := count[j] > count[i] || j < i
			return preferred && count[j] < len(sets)
		}
		switch {
		case count[i] == len(sets):
			hidden = append(hidden, i)
		case count[i] > 0 && !slices.ContainsFunc(common[i], outdone), len(sets) == 1 && len(facets) == 0:
			facets = append(facets, i)
		}
	}
	return facets, hidden
}

// Transpose returns, for each listed member, the places of the sets that hold it.
func Transpose(sets [][]int32, members []int32, universe int) [][]int32 {
	place := make([]int, universe)
	for k, i := range members {
		place[i] = k + 1
	}
	holders := make([][]int32, len(members))
	for s, set := range sets {
		for _, i := range set {
			if k := place[i] - 1; k >= 0 {
				holders[k] = append(holders[k], int32(s))
			}
		}
	}
	return holders
}
