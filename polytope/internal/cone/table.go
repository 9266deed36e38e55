package cone

import (
	"cmp"
	"context"
	"slices"
)

// table numbers sets of inequalities, an orbit at a time.
type table struct {
	sets   [][]int32
	slots  []uint64 // open addressing: half of a set's hash, then 1 + its number
	arena  []int32
	group  [][]int32 // generators on the inequalities
	images [][]int32 // the same generators on the sets
	image  []int32
}

func newTable(generators [][]int32) *table {
	return &table{slots: make([]uint64, 64), group: generators, images: make([][]int32, len(generators))}
}

func hashSet(set []int32) uint64 {
	hash := uint64(len(set))
	for _, i := range set {
		hash = (hash ^ hash>>29 ^ uint64(i)) * 0x9e3779b97f4a7c15
	}
	return hash >> 32
}

// add returns the number of a sorted set, and whether it is new.
func (t *table) add(set []int32) (number int32, added bool) {
	hash, mask := hashSet(set), uint64(len(t.slots)-1)
	k := hash & mask
	for ; t.slots[k] != 0; k = (k + 1) & mask {
		if number := int32(t.slots[k]) - 1; t.slots[k]>>32 == hash && slices.Equal(t.sets[number], set) {
			return number, false
		}
	}
	if len(t.arena)+len(set) > cap(t.arena) {
		t.arena = make([]int32, 0, len(set)+min(2*cap(t.arena)+256, 1<<20))
	}
	t.arena = append(t.arena, set...)
	t.sets = append(t.sets, slices.Clip(t.arena[len(t.arena)-len(set):]))
	t.slots[k] = hash<<32 | uint64(len(t.sets))
	if 2*len(t.sets) > len(t.slots) {
		t.grow()
	}
	return int32(len(t.sets) - 1), true
}

func (t *table) grow() {
	old := t.slots
	t.slots = make([]uint64, 2*len(old))
	mask := uint64(len(t.slots) - 1)
	for _, slot := range old {
		if slot != 0 {
			k := slot >> 32 & mask
			for t.slots[k] != 0 {
				k = (k + 1) & mask
			}
			t.slots[k] = slot
		}
	}
}

// addOrbit is add, but a new set brings its whole orbit, up to the limit.
func (t *table) addOrbit(ctx context.Context, set []int32, limit int) (number int32, added bool, err error) {
	number, added = t.add(set)
	for k := int(number); added && k < len(t.sets); k++ {
		if len(t.sets) > limit || ctx.Err() != nil {
			return number, added, cmp.Or(ctx.Err(), ErrTooManyRays)
		}
		for g, generator := range t.group {
			t.image = t.image[:0]
			for _, i := range t.sets[k] {
				t.image = append(t.image, generator[i])
			}
			slices.Sort(t.image)
			image, _ := t.add(t.image)
			t.images[g] = append(t.images[g], image)
		}
	}
	return number, added, nil
}
