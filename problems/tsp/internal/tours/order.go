package tours

import (
	"math"
	"slices"
)

// order is a tour whose paths can be reversed in O(√n) time (Chrobak, Szymacha and Krawczyk, 1990). It is a sequence
// of blocks, each a run of slots that is read forwards or backwards. A reversal splits at most two blocks, and once
// there are too many, all are laid out anew.
type order struct {
	cities   []int32 // by slot
	seats    []seat  // by city
	blocks   []block
	sequence []int32 // of the blocks
	spare    []int32
	// blockSize is that of a fresh block, and the longest path that is reversed city by city.
	blockSize int32
}

type seat struct{ slot, block int32 }

type block struct {
	first, last int32 // slots
	step        int32 // from one slot to the next: 1 or -1
	place       int32 // of the first city in the tour
	rank        int32 // in the sequence
}

func newOrder(tour []int32) *order {
	n := len(tour)
	o := &order{cities: slices.Clone(tour), seats: make([]seat, n), blockSize: int32(2 * math.Sqrt(float64(n)))}
	o.layOut()
	return o
}

// layOut makes fresh blocks of slots that are in the tour's order.
func (o *order) layOut() {
	o.blocks, o.sequence = o.blocks[:0], o.sequence[:0]
	n := int32(len(o.cities))
	for first := int32(0); first < n; first += o.blockSize {
		id, last := int32(len(o.blocks)), min(first+o.blockSize, n)-1
		o.blocks = append(o.blocks, block{first: first, last: last, step: 1, place: first, rank: id})
		o.sequence = append(o.sequence, id)
		for slot := first; slot <= last; slot++ {
			o.seats[o.cities[slot]] = seat{slot, id}
		}
	}
}

func (o *order) appendTo(tour []int32) []int32 {
	for _, id := range o.sequence {
		b := o.blocks[id]
		start := len(tour)
		tour = append(tour, o.cities[min(b.first, b.last):max(b.first, b.last)+1]...)
		if b.step < 0 {
			slices.Reverse(tour[start:])
		}
	}
	return tour
}

func (o *order) place(city int32) int32 {
	s := o.seats[city]
	b := &o.blocks[s.block]
	return b.place + (s.slot-b.first)*b.step
}

// The directions along a tour.
const forwards, backwards int32 = 1, -1

// next returns the city that follows in a direction.
func (o *order) next(city, direction int32) int32 {
	s := o.seats[city]
	b := &o.blocks[s.block]
	end := b.last
	if direction == backwards {
		end = b.first
	}
	if s.slot != end {
		return o.cities[s.slot+direction*b.step]
	}
	count := int32(len(o.sequence))
	b = &o.blocks[o.sequence[(b.rank+direction+count)%count]]
	if direction == backwards {
		return o.cities[b.last]
	}
	return o.cities[b.first]
}

// ahead returns the number of steps in a direction from one place to another.
func (o *order) ahead(from, to, direction int32) int32 {
	steps := (to - from) * direction
	if steps < 0 {
		steps += int32(len(o.cities))
	}
	return steps
}

// flip turns the tour a b … c d into a c … b d, in whichever direction that is written.
func (o *order) flip(a, b, c, d int32) {
	if o.next(a, forwards) != b {
		a, b, c, d = d, c, b, a
	}
	if o.place(b) <= o.place(c) {
		o.reverse(b, c)
	} else {
		o.reverse(d, a)
	}
}

// reverse turns a path that does not pass the tour's end.
func (o *order) reverse(from, to int32) {
	length := o.place(to) - o.place(from) + 1
	if length <= o.blockSize {
		for range length / 2 {
			after, before := o.next(from, forwards), o.next(to, backwards)
			o.seats[from], o.seats[to] = o.seats[to], o.seats[from]
			o.cities[o.seats[from].slot], o.cities[o.seats[to].slot] = from, to
			from, to = after, before
		}
		return
	}
	if int32(len(o.blocks)) > o.blockSize+2 {
		o.cities, o.spare = o.appendTo(o.spare[:0]), o.cities
		o.layOut()
	}
	o.splitBefore(from)
	o.splitBefore(o.next(to, forwards))
	first, last := o.blocks[o.seats[from].block], o.blocks[o.seats[to].block]
	slices.Reverse(o.sequence[first.rank : last.rank+1])
	place := first.place
	for rank := first.rank; rank <= last.rank; rank++ {
		b := &o.blocks[o.sequence[rank]]
		*b = block{first: b.last, last: b.first, step: -b.step, place: place, rank: rank}
		place += (b.last-b.first)*b.step + 1
	}
}

// splitBefore makes a city the first of a block.
func (o *order) splitBefore(city int32) {
	s := o.seats[city]
	head := &o.blocks[s.block]
	if s.slot == head.first {
		return
	}
	tail := block{first: s.slot, last: head.last, step: head.step, place: o.place(city)}
	head.last = s.slot - head.step
	id, rank := int32(len(o.blocks)), head.rank+1
	for _, moved := range o.cities[min(tail.first, tail.last) : max(tail.first, tail.last)+1] {
		o.seats[moved].block = id
	}
	o.blocks = append(o.blocks, tail)
	o.sequence = slices.Insert(o.sequence, int(rank), id)
	for ; rank <= id; rank++ {
		o.blocks[o.sequence[rank]].rank = rank
	}
}
