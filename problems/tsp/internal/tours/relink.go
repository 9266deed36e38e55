package tours

import (
	"context"
	"math/rand/v2"
	"slices"
)

// On a grid, a tour can be too long by two diagonals that lie far apart, and that only vanish together. Kicks move them
// about at random, and they seldom meet. But the LP's optimum knows where they are, as it does not use them.
//
// A tour and that optimum have the same degrees, so their difference falls into alternating cycles, like that of two
// tours. Path relinking (Glover, 1997) leads the tour towards the optimum along those. It takes an edge that the optimum
// lacks, finds a short cycle through it, and makes the child as a crossover does. Any that is no longer is kept.
const (
	// Relinking ends after idlePasses over the tour that have saved nothing, or one that has changed nothing.
	idlePasses = 8
	// mostReached limits the cities of one search for a cycle.
	mostReached = 2000
	// Keeping a child takes a step for each city, and all together may take mostRelinkSteps.
	mostRelinkSteps = 1 << 24
)

// Support has for each city the edges that a fractional tour uses.
type Support [][]Share

// Share is the other end of such an edge.
type Share struct {
	City  int32
	Whole bool
}

func (s Support) has(a, b int32) bool {
	return slices.ContainsFunc(s[a], func(share Share) bool { return share.City == b })
}

// relinker moves the parent of its assembly.
type relinker struct {
	*assembly
	support Support
	random  *rand.Rand
	// A search's path has come to each reached city by an added edge from before to via, and a removed one from there.
	reached     []int32
	before, via []int32 // by city; via is -1 between searches
	stepsLeft   int
}

// Relink returns a tour that is no longer, and nearer to a fractional one. Both must have the fixed edges.
func (g *Graph) Relink(ctx context.Context, tour []int32, support Support, seed uint64) []int32 {
	r := relinker{
		assembly: g.newAssembly(), support: support, random: rand.New(rand.NewPCG(seed, 3)),
		before: make([]int32, len(tour)), via: slices.Repeat([]int32{-1}, len(tour)), stepsLeft: mostRelinkSteps,
	}
	r.setParent(g.newMember(tour))
	for idle := 0; idle < idlePasses; idle++ {
		length := r.parent.length
		if !r.pass(ctx) {
			break
		}
		if r.parent.length < length {
			idle = 0
		}
	}
	return r.parent.order
}

// pass tries to replace each edge that the support lacks, and reports whether it has changed the tour.
func (r *relinker) pass(ctx context.Context) (changed bool) {
	cities := slices.Clone(r.parent.order)
	shuffle(cities, r.random)
	for _, city := range cities {
		for side := range 2 {
			other := r.parent.links[city][side]
			if r.support.has(city, other) {
				continue
			}
			if r.stepsLeft <= 0 || ctx.Err() != nil {
				return false
			}
			changed = r.replace(city, other) || changed
		}
	}
	return changed
}

// replace reports whether it has kept a child without an edge.
func (r *relinker) replace(first, second int32) bool {
	cycle := r.cycleThrough(first, second)
	if cycle == nil || repeatsEdge(cycle) || !r.cross([][]int32{cycle}) || r.saving < 0 {
		return false
	}
	for _, c := range r.changes {
		r.parent.apply(c)
	}
	r.parent.length -= r.saving
	r.parent.trace()
	r.changes = r.changes[:0]
	r.stepsLeft -= len(r.via)
	return true
}

// cycleThrough returns an alternating cycle with a tour's edge, or nil. It adds edges of the support, and removes none
// that is whole there. The search takes the reached cities in random order, so that the next pass finds another.
func (r *relinker) cycleThrough(first, second int32) (cycle []int32) {
	tour := r.parent.links
	r.reached = append(r.reached[:0], second)
	r.via[second] = first
	for k := 0; k < min(len(r.reached), mostReached) && cycle == nil; k++ {
		drawn := k + r.random.IntN(len(r.reached)-k)
		r.reached[k], r.reached[drawn] = r.reached[drawn], r.reached[k]
		city := r.reached[k]
		for _, added := range r.support[city] {
			switch added.City {
			case tour[city][0], tour[city][1]:
			case first:
				cycle = r.pathBack(city, second)
			default:
				r.reachPast(city, added.City)
			}
		}
	}
	for _, city := range r.reached {
		r.via[city] = -1
	}
	return cycle
}

// reachPast goes on from an added edge, along each of the tour's that may be removed.
func (r *relinker) reachPast(before, via int32) {
	for _, city := range r.parent.links[via] {
		if r.via[city] < 0 && !slices.Contains(r.support[via], Share{City: city, Whole: true}) {
			r.before[city], r.via[city] = before, via
			r.reached = append(r.reached, city)
		}
	}
}

// pathBack returns the search's path from a reached city to its start. It begins and ends with a removed edge.
func (r *relinker) pathBack(city, start int32) (path []int32) {
	for ; city != start; city = r.before[city] {
		path = append(path, city, r.via[city])
	}
	return append(path, start, r.via[start])
}

// repeatsEdge reports whether a cycle goes out along an edge and comes back along it, as it may around an odd loop.
func repeatsEdge(cycle []int32) bool {
	seen := make(map[[2]int32]bool, len(cycle))
	for k, city := range cycle {
		seen[sorted(city, cycle[(k+1)%len(cycle)])] = true
	}
	return len(seen) < len(cycle)
}
