package orbits

import (
	"cmp"
	"context"
	"errors"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/sepopt/sepopt/polytope/internal/group"
)

// cosets lists the rays of an orbit without their sets. They form a tree, in which a child is its parent's image under a
// generator, so a walk down the tree knows an element that takes the orbit's own ray to each. A ray is looked up by
// the XOR of its inequalities' keys, and it is checked that no two have the same.
type cosets struct {
	// By node, in breadth-first order. The children of node k are those from firstChild[k] to firstChild[k+1].
	firstChild []int32
	generator  []int32
	slotOf     []int32
	slots      []slot
}

// slot is a ray in a hash table.
type slot struct {
	hash uint64 // 0 if there is none
	// reached has a bit for each source of a search, by the distance modulo 3: neighbours differ by at most 1.
	reached [3]atomic.Uint64
}

func (s *slot) reachedAtAll() uint64 {
	return s.reached[0].Load() | s.reached[1].Load() | s.reached[2].Load()
}

var errCollision = errors.New("two vertices have the same hash")

// emptyHash is that of the empty set.
const emptyHash = 1

func toggleHash(hash uint64, element group.Permutation, rows []int32, keys []uint64) uint64 {
	for _, i := range rows {
		hash ^= keys[element[i]]
	}
	return hash
}

// find returns the place of the slot that has a hash, or of the free one where it belongs.
func (c *cosets) find(hash uint64) int32 {
	place, _ := bits.Mul64(hash, uint64(len(c.slots)))
	for c.slots[place].hash != hash && c.slots[place].hash != 0 {
		place++
		if place == uint64(len(c.slots)) {
			place = 0
		}
	}
	return int32(place)
}

func (g *Graph) newCosets(ctx context.Context, o *Orbit, keys []uint64) (*cosets, error) {
	size := int(o.Size.Int64())
	c := &cosets{slots: make([]slot, size+size/2+1)}
	var level, next []int32 // the sets of a level's nodes, one after another
	add := func(p group.Permutation, set []int32, generator int) {
		hash := toggleHash(emptyHash, p, set, keys)
		if place := c.find(hash); c.slots[place].hash == 0 {
			c.slots[place].hash = hash
			c.slotOf, c.generator = append(c.slotOf, place), append(c.generator, int32(generator))
			next = group.Apply(next, p, set)
		}
	}
	add(group.Identity(g.degree), o.Set, 0)
	for node, levelEnd := 0, 0; node < len(c.slotOf) && ctx.Err() == nil; node++ {
		if node == levelEnd {
			level, next, levelEnd = next, nil, len(c.slotOf)
		}
		c.firstChild = append(c.firstChild, int32(len(c.slotOf)))
		for k, p := range g.generators {
			add(p, level[:len(o.Set)], k)
		}
		level = level[len(o.Set):]
	}
	c.firstChild = append(c.firstChild, int32(len(c.slotOf)))
	if len(c.slotOf) != size {
		return nil, cmp.Or(ctx.Err(), errCollision)
	}
	return c, nil
}

// visit calls do for each ray that is wanted, with an element that takes the orbit's own there.
func (c *cosets) visit(ctx context.Context, g *Graph, wanted func(*slot) bool, do func(int32, group.Permutation)) {
	elements := []group.Permutation{group.Identity(g.degree)} // by depth
	var descend func(node int32, depth int)
	descend = func(node int32, depth int) {
		isWanted := wanted(&c.slots[c.slotOf[node]])
		first, end := c.firstChild[node], c.firstChild[node+1]
		if !isWanted && first == end || ctx.Err() != nil {
			return
		}
		if depth == len(elements) {
			elements = append(elements, nil)
		}
		if depth > 0 {
			elements[depth] = group.Apply(elements[depth][:0], g.generators[c.generator[node]], elements[depth-1])
		}
		if isWanted {
			do(c.slotOf[node], elements[depth])
		}
		for child := first; child < end; child++ {
			descend(child, depth+1)
		}
	}
	descend(0, 0)
}

// element returns one that takes the orbit's own ray to that in a slot.
func (c *cosets) element(g *Graph, place int32) group.Permutation {
	p := group.Identity(g.degree)
	for node := slices.Index(c.slotOf, place); node > 0; {
		p = group.Apply(nil, p, g.generators[c.generator[node]])
		after, _ := slices.BinarySearch(c.firstChild, int32(node+1))
		node = after - 1
	}
	return p
}
