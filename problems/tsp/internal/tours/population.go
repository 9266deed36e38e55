package tours

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sepopt/sepopt/internal/parallel"
)

// Kicks change a tour in one place, and cannot undo a poor way of joining far clusters. Different tours get different
// parts right, and a genetic algorithm puts those together (Nagata and Kobayashi, 2013).
//
// In a generation the tours stand in a random ring. Each is crossed with the next, and gives way to its best child.
// That is the one that saves most for the variety which the population loses, measured by the entropy of its edges.
// A child has the edges of one alternating cycle, until those gain nothing more; then it has several that touch.
const (
	// children is the most that a pair has, as in the paper.
	children = 30
	// A stage ends after patience generations in which the best tour has not improved. One in
	// which no tour has counts as barrenAge more.
	patience, barrenAge = 30, 6
)

// Population is a set of tours that improve one another. What it finds does not depend on the workers.
type Population struct {
	graph    *Graph
	members  []*member
	breeders []*breeder // by worker
	random   *rand.Rand
	// uses has for each city the number of members with each edge to a greater one.
	uses [][]use
	// entropy has an edge's part of it, by that number.
	entropy []float64

	best *member
	// stale counts the generations since the best has improved.
	stale    int
	combines bool
}

type use struct{ other, count int32 }

type member struct {
	links
	order, place []int32
	length       int64
}

func (g *Graph) newMember(tour []int32) *member {
	n := len(tour)
	m := &member{links: slices.Repeat(links{{-1, -1}}, n), order: make([]int32, n), place: make([]int32, n)}
	for k, city := range tour {
		next := tour[(k+1)%n]
		m.apply(change{city, next, 1})
		m.length += g.Weight(city, next)
	}
	m.trace()
	return m
}

// placeAfter returns the later place of an edge's cities, which is 0 for the edge that closes the order.
func (m *member) placeAfter(a, b int32) int32 {
	first, second := min(m.place[a], m.place[b]), max(m.place[a], m.place[b])
	if second-first > 1 {
		return 0
	}
	return second
}

// trace sets the order from the links.
func (m *member) trace() {
	previous, city := m.links[0][0], int32(0)
	for place := range m.order {
		m.order[place], m.place[city] = city, int32(place)
		previous, city = city, m.links[city][0]+m.links[city][1]-previous
	}
}

// NewPopulation takes at least two tours that have the fixed edges.
func (g *Graph) NewPopulation(tours [][]int32, seed uint64, workers int) *Population {
	n := len(g.Near)
	p := &Population{graph: g, breeders: make([]*breeder, workers), random: rand.New(rand.NewPCG(seed, 2)), uses: make([][]use, n)}
	for _, tour := range tours {
		for k, city := range tour {
			p.count(change{city, tour[(k+1)%n], 1})
		}
		p.members = append(p.members, g.newMember(tour))
	}
	p.entropy = make([]float64, len(tours)+1)
	for count := 1; count < len(p.entropy); count++ {
		share := float64(count) / float64(len(tours))
		p.entropy[count] = -share * math.Log(share)
	}
	p.best = p.shortest()
	return p
}

func (p *Population) shortest() *member {
	return slices.MinFunc(p.members, func(a, b *member) int { return cmp.Compare(a.length, b.length) })
}

// Tour returns the best so far.
func (p *Population) Tour() []int32 { return slices.Clone(p.best.order) }

func (p *Population) count(c change) {
	low, high := min(c.a, c.b), max(c.a, c.b)
	for k, u := range p.uses[low] {
		if u.other == high {
			p.uses[low][k].count += c.count
			return
		}
	}
	p.uses[low] = append(p.uses[low], use{high, c.count})
}

// varietyLost returns about how much the entropy would fall by the changes.
func (p *Population) varietyLost(changes []change) (loss float64) {
	for _, c := range changes {
		var count int32
		for _, u := range p.uses[min(c.a, c.b)] {
			if u.other == max(c.a, c.b) {
				count = u.count
			}
		}
		// An edge that is both added and removed may seem to leave the range.
		after := max(0, min(int(count+c.count), len(p.members)))
		loss += p.entropy[count] - p.entropy[after]
	}
	return loss
}

// Evolve runs one generation, and reports whether another may pay. If the context ends, the tours stay as they were.
func (p *Population) Evolve(ctx context.Context) bool {
	shuffle(p.members, p.random)
	seed, size := p.random.Uint64(), len(p.members)
	born := make([]child, size)
	err := parallel.For(ctx, len(p.breeders), size, func(worker, k int) {
		if p.breeders[worker] == nil {
			p.breeders[worker] = &breeder{Population: p, assembly: p.graph.newAssembly(), finder: newCycleFinder(len(p.uses))}
		}
		born[k] = p.breeders[worker].bestChild(p.members[k], p.members[(k+1)%size], rand.New(rand.NewPCG(seed, uint64(k))))
	})
	if err != nil {
		return false
	}
	record := p.best.length
	p.replaceParents(ctx, born)
	p.best = p.shortest()
	if p.best.length < record {
		p.stale = 0
	} else {
		p.stale++
	}
	barren := !slices.ContainsFunc(born, func(c child) bool { return c.saving > 0 })
	if barren {
		p.stale += barrenAge
	}
	if p.stale >= patience && !p.combines {
		p.stale, p.combines = 0, true
	}
	return p.stale < patience
}

func (p *Population) replaceParents(ctx context.Context, born []child) {
	for k, c := range born {
		for _, edge := range c.changes {
			p.members[k].apply(edge)
			p.count(edge)
		}
		p.members[k].length -= c.saving
	}
	_ = parallel.For(context.WithoutCancel(ctx), len(p.breeders), len(born), func(_, k int) { // it cannot fail
		if born[k].changes != nil {
			p.members[k].trace()
		}
	})
}

// child is how a tour differs from its parent.
type child struct {
	changes []change
	saving  int64
}

// breeder is one worker's memory.
type breeder struct {
	*Population
	assembly *assembly
	finder   cycleFinder
	block    [][]int32
	near     []bool // by city; all false between uses
}

// bestChild returns no changes if none is shorter than the parent.
func (b *breeder) bestChild(parent, mate *member, random *rand.Rand) (best child) {
	const slightLoss = 1e-9
	cycles := b.finder.split(parent.links, mate.links, random)
	shuffle(cycles, random)
	a := b.assembly
	a.setParent(parent)
	var highest float64
	for k := range min(len(cycles), children) {
		chosen := cycles[k : k+1]
		if b.combines {
			chosen = b.blockAround(k, cycles, random)
		}
		// A copy of the mate would only lose variety.
		if !a.cross(chosen) || a.saving <= 0 || parent.length-a.saving == mate.length {
			continue
		}
		if merit := float64(a.saving) / max(b.varietyLost(a.changes), slightLoss); merit > highest {
			best, highest = child{append(best.changes[:0], a.changes...), a.saving}, merit
		}
	}
	return best
}

// blockAround returns a cycle, and a random choice of those that come near it. Their subtours may cancel.
func (b *breeder) blockAround(centre int, cycles [][]int32, random *rand.Rand) [][]int32 {
	if b.near == nil {
		b.near = make([]bool, len(b.uses))
	}
	mark := func(is bool) {
		for _, city := range cycles[centre] {
			b.near[city] = is
			for _, n := range b.graph.Near[city] {
				b.near[n.City] = is
			}
		}
	}
	mark(true)
	b.block = append(b.block[:0], cycles[centre])
	for k, cycle := range cycles {
		if k != centre && random.IntN(2) == 0 && slices.ContainsFunc(cycle, func(city int32) bool { return b.near[city] }) {
			b.block = append(b.block, cycle)
		}
	}
	mark(false)
	return b.block
}
