package group

import (
	"math/big"
	"slices"
)

// Canonizer finds the canonical image of a set: one that is the same for all of its orbit.
//
// It goes down the chain. At each level it moves to the base point one of those that give the set the greatest
// weight, which the rest of the chain cannot change. Ties are searched, and the least of the heaviest
// images wins. Two ways to the same image give an element that fixes the set, by which later ties are
// skipped, as in McKay's search for graphs. Those elements generate the stabilizer.
type Canonizer struct {
	*Group
	// By level: the set's image, the places in the orbit that tie, and the one chosen.
	sets       [][]int32
	ties       [][]int
	path       []int
	bestPath   []int
	bestWeight []uint64
	best       []int32
	fixing     []Permutation

	marks []int // by point
	stamp int
	queue []int32
}

// NewCanonizer returns a canonizer for one goroutine.
func (g *Group) NewCanonizer() *Canonizer {
	depth := len(g.levels)
	return &Canonizer{
		Group: g, sets: make([][]int32, depth+1), ties: make([][]int, depth), path: make([]int, depth),
		bestPath: make([]int, depth), bestWeight: make([]uint64, depth), marks: make([]int, g.degree),
	}
}

// Canonical returns a set's canonical image, in order. It lasts until the next call.
func (c *Canonizer) Canonical(set []int32) []int32 {
	c.sets[0], c.fixing = append(c.sets[0][:0], set...), nil
	c.search(0, true)
	return c.best
}

// Mapping returns an element that takes the last set to its canonical image.
func (c *Canonizer) Mapping() Permutation { return c.along(c.bestPath) }

// Stabilizer returns generators and the order of the subgroup that fixes the last set.
func (c *Canonizer) Stabilizer() ([]Permutation, *big.Int) {
	order := big.NewInt(1)
	for depth := 0; depth < len(c.levels) && len(c.fixing) > 0; depth++ {
		c.markOrbit(c.bestPath, depth)
		order.Mul(order, big.NewInt(int64(len(c.queue))))
	}
	return c.fixing, order
}

func (c *Canonizer) along(path []int) Permutation {
	p := Identity(c.degree)
	for depth, place := range path {
		p = Apply(p[:0], c.levels[depth].to[place], p)
	}
	return p
}

// search is told whether the path so far beats the best. It returns the level at which to go on.
func (c *Canonizer) search(depth int, better bool) int {
	if depth == len(c.levels) {
		return c.reachLeaf(better)
	}
	weight := c.findTies(depth)
	if !better && weight < c.bestWeight[depth] {
		return depth
	}
	better = better || weight > c.bestWeight[depth]
	c.bestWeight[depth] = weight
	for k, place := range c.ties[depth] {
		c.path[depth] = place
		if k > 0 && c.repeats(depth, c.ties[depth][:k]) {
			continue
		}
		c.sets[depth+1] = Apply(c.sets[depth+1][:0], c.levels[depth].to[place], c.sets[depth])
		if resume := c.search(depth+1, better); resume < depth {
			return resume
		}
		better = false
	}
	return depth
}

func (c *Canonizer) findTies(depth int) (heaviest uint64) {
	l, set, ties := c.levels[depth], c.sets[depth], c.ties[depth][:0]
	for place, to := range l.to {
		var weight uint64
		for _, point := range set {
			weight += l.weights[to[point]]
		}
		if weight > heaviest {
			heaviest, ties = weight, ties[:0]
		}
		if weight == heaviest {
			ties = append(ties, place)
		}
	}
	c.ties[depth] = ties
	return heaviest
}

func (c *Canonizer) reachLeaf(better bool) (resume int) {
	image := c.sets[len(c.levels)]
	slices.Sort(image)
	switch order := slices.Compare(image, c.best); {
	case better || order < 0:
		c.best = append(c.best[:0], image...)
		copy(c.bestPath, c.path)
	case order == 0:
		c.fixing = append(c.fixing, Apply(nil, Inverse(c.along(c.bestPath)), c.along(c.path)))
		for c.path[resume] == c.bestPath[resume] {
			resume++
		}
		return resume
	}
	return len(c.levels)
}

// origin returns the point that a path, with that place at that level, takes to the level's base point.
func (c *Canonizer) origin(path []int, depth, place int) int32 {
	point := c.levels[depth].orbit[place]
	for above := depth - 1; above >= 0; above-- {
		point = c.levels[above].from[path[above]][point]
	}
	return point
}

// repeats reports whether the path's choice at a level is known to be as good as an earlier one.
func (c *Canonizer) repeats(depth int, earlier []int) bool {
	if len(c.fixing) == 0 {
		return false
	}
	c.markOrbit(c.path, depth)
	return slices.ContainsFunc(
		earlier,
		func(place int) bool { return c.marks[c.origin(c.path, depth, place)] == c.stamp },
	)
}

// markOrbit queues the orbit of a path's origin at a level, under the known elements that fix those above.
func (c *Canonizer) markOrbit(path []int, depth int) {
	elements := slices.Clone(c.fixing)
	for above := range depth {
		point := c.origin(path, above, path[above])
		elements = slices.DeleteFunc(elements, func(p Permutation) bool { return p[point] != point })
	}
	c.stamp++
	c.queue = append(c.queue[:0], c.origin(path, depth, path[depth]))
	c.marks[c.queue[0]] = c.stamp
	for k := 0; k < len(c.queue); k++ {
		for _, p := range elements {
			if image := p[c.queue[k]]; c.marks[image] != c.stamp {
				c.marks[image], c.queue = c.stamp, append(c.queue, image)
			}
		}
	}
}
