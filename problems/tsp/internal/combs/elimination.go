package combs

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// elimination is Gauss-Jordan elimination over GF(2), on rows of bits. It starts from the basis of unit vectors,
// and gives their slots to the items one by one.
type elimination struct {
	items []item
	words int
	// rows has for each unit vector the slots whose vectors sum to it.
	rows    []uint64
	vacant  []uint64 // the slots that no item has yet
	teeth   []uint64 // the slots of dominoes
	holders []int32  // by slot
	sum     []uint64
	order   []uint64

	circuits []circuit // the odd and light ones
	seen     map[uint64]struct{}
}

func newElimination(items []item, dimension int) *elimination {
	words := (dimension + 63) / 64
	return &elimination{
		items: items, words: words, rows: make([]uint64, dimension*words),
		vacant: make([]uint64, words), teeth: make([]uint64, words), sum: make([]uint64, words),
		holders: make([]int32, dimension), order: make([]uint64, len(items)), seen: map[uint64]struct{}{},
	}
}

func (e *elimination) pass(random *rand.Rand, noise float64) {
	clear(e.rows)
	clear(e.teeth)
	for slot := range e.holders {
		e.rows[slot*e.words+slot/64] = 1 << (slot % 64)
		e.vacant[slot/64] |= 1 << (slot % 64)
	}
	for k, it := range e.items {
		key := it.weight*(1+scaleNoise*random.Float64()) + noise*random.Float64()
		e.order[k] = uint64(math.Float32bits(float32(key)))<<32 | uint64(k)
	}
	slices.Sort(e.order)
	for _, key := range e.order {
		e.offer(int32(uint32(key)))
	}
}

// offer puts an item in the basis, or looks at the circuit that it closes.
func (e *elimination) offer(k int32) {
	clear(e.sum)
	for _, coordinate := range e.items[k].coordinates {
		addRow(e.sum, e.rows[int(coordinate)*e.words:])
	}
	teeth := 0
	for word, slots := range e.sum {
		if vacant := slots & e.vacant[word]; vacant != 0 {
			e.pivot(k, word, vacant&-vacant)
			return
		}
		teeth += bits.OnesCount64(slots & e.teeth[word])
	}
	if e.items[k].tooth != nil {
		teeth++
	}
	if teeth%2 == 1 && teeth > 1 {
		e.close(k, teeth)
	}
}

func addRow(sum, row []uint64) {
	row = row[:len(sum)]
	for word := range sum {
		sum[word] ^= row[word]
	}
}

func (e *elimination) pivot(k int32, word int, bit uint64) {
	e.holders[64*word+bits.TrailingZeros64(bit)] = k
	e.vacant[word] &^= bit
	if e.items[k].tooth != nil {
		e.teeth[word] |= bit
	}
	e.sum[word] &^= bit
	for start := 0; start < len(e.rows); start += e.words {
		if e.rows[start+word]&bit != 0 {
			addRow(e.rows[start:start+e.words], e.sum)
		}
	}
}

// close keeps the circuit of an item and the slots in the sum, if it is light and new.
func (e *elimination) close(k int32, teeth int) {
	var room [32]int32
	members := append(room[:0], k)
	violation, key := 1-e.items[k].weight, scramble(uint64(k))
	for word, slots := range e.sum {
		for ; slots != 0; slots &= slots - 1 {
			holder := e.holders[64*word+bits.TrailingZeros64(slots)]
			violation -= e.items[holder].weight
			if violation <= leastViolation {
				return
			}
			members = append(members, holder)
			key += scramble(uint64(holder))
		}
	}
	if _, repeated := e.seen[key]; !repeated {
		e.seen[key] = struct{}{}
		e.circuits = append(e.circuits, circuit{slices.Clone(members), violation, teeth})
	}
}
