package combs

import (
	"cmp"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// A star inequality (Fleischmann, 1988) is a comb with several nested handles. A cut that binds is nearly violated,
// so one like it often is: simulated annealing moves its cities between handles and teeth. Only a valid star is ever
// returned.

const (
	mostHandles = 7
	// The annealing makes trialsPerCity for each city that can move at first. One may raise the slack by up to heat.
	trialsPerCity, heat = 30, 0.3
)

// starSearch anneals a star's slack by moving one city at a time.
type starSearch struct {
	*graph
	random  *rand.Rand
	handles int
	places  []place // by city; all zero between stars
	teeth   []tooth // from 1 on
	// touched has the cities whose places may not be zero, and movable those next to another place.
	touched, movable     []int32
	isTouched, isMovable []bool
	slack                float64
	sinceBest            []cityAt // the moves to undo
}

// place is the number of handles that hold a city, and its tooth or 0.
type place struct{ level, tooth int }

type cityAt struct {
	city int32
	place
}

type tooth struct {
	cities [mostHandles + 1]int32 // their number at each level
	levels uint8                  // those that have any, as bits
	excess float64                // of its cut over 2
}

// weight is the widest gap between its levels.
func (t *tooth) weight() int {
	widest := 0
	for levels := t.levels >> 1; levels != 0; {
		gap := bits.TrailingZeros8(levels) + 1
		widest, levels = max(widest, gap), levels>>gap
	}
	return widest
}

func (t *tooth) count(level int, change int32) {
	t.cities[level] += change
	t.levels &^= 1 << level
	if t.cities[level] > 0 {
		t.levels |= 1 << level
	}
}

// adapt returns violated stars that are like the inequalities, with as many handles or one more.
func (g *graph) adapt(seeds []Inequality) []found {
	n := len(g.cities)
	s := starSearch{
		graph: g, random: g.newRandom(), places: make([]place, n), isTouched: make([]bool, n), isMovable: make([]bool, n),
	}
	var list []found
	for _, seed := range seeds {
		start := asStar(seed)
		var best found
		for extra := 0; extra <= 1 && len(start.handles) <= mostHandles; extra++ {
			if s.load(start) {
				s.anneal()
				if m := s.merit(); m > best.merit {
					best = found{s.star(), m}
				}
			}
			s.unload()
			start.handles = append(slices.Clip(start.handles), start.handles[s.random.IntN(len(start.handles))])
		}
		if best.Inequality != nil {
			list = append(list, best)
		}
	}
	return list
}

// asStar returns handles and teeth that need not be a star's.
func asStar(seed Inequality) star {
	comb, isComb := seed.(Comb)
	if !isComb {
		s, _ := seed.(star)
		return s
	}
	s := star{handles: [][]int32{comb.Handle}}
	for _, d := range comb.Teeth {
		s.teeth = append(s.teeth, slices.Concat(d.A, d.B))
	}
	return s
}

func (s *starSearch) touch(city int32) {
	if !s.isTouched[city] {
		s.isTouched[city], s.touched = true, append(s.touched, city)
	}
}

func (s *starSearch) allowMove(city int32) {
	if !s.isMovable[city] {
		s.isMovable[city], s.movable = true, append(s.movable, city)
	}
}

// load reports whether the handles and teeth make a star. A city of several teeth stays in the first.
func (s *starSearch) load(start star) bool {
	s.handles = len(start.handles)
	for _, handle := range start.handles {
		for _, v := range handle {
			s.touch(v)
			s.places[v].level++
		}
	}
	s.teeth = append(s.teeth[:0], tooth{})
	for k, cities := range start.teeth {
		t := tooth{excess: -2}
		for _, v := range cities {
			if s.places[v].tooth == 0 {
				s.touch(v)
				s.places[v].tooth = k + 1
				t.count(s.places[v].level, 1)
			}
		}
		if t.cities[0] == 0 || t.cities[s.handles] == 0 {
			return false
		}
		s.teeth = append(s.teeth, t)
	}
	s.measure()
	return true
}

func (s *starSearch) measure() {
	s.slack = -float64(len(s.teeth) * s.handles)
	for _, v := range s.touched {
		here := s.places[v]
		for _, i := range s.at[v] {
			there := s.places[i.other]
			s.slack += i.weight * float64(max(here.level-there.level, 0))
			if here.tooth != there.tooth {
				s.teeth[here.tooth].excess += i.weight
			}
			if here != there {
				s.allowMove(v)
				s.allowMove(i.other)
			}
		}
	}
	for k := 1; k < len(s.teeth); k++ {
		s.slack += s.charge(k)
	}
}

func (s *starSearch) unload() {
	for _, v := range s.touched {
		s.places[v], s.isTouched[v] = place{}, false
	}
	for _, v := range s.movable {
		s.isMovable[v] = false
	}
	s.touched, s.movable = s.touched[:0], s.movable[:0]
}

// charge returns a tooth's part of the slack.
func (s *starSearch) charge(k int) float64 {
	if k == 0 {
		return 0
	}
	return float64(s.teeth[k].weight()) * s.teeth[k].excess
}

// anneal leaves the star with the least slack that it has met.
func (s *starSearch) anneal() {
	best := s.slack
	s.sinceBest = s.sinceBest[:0]
	for range trialsPerCity * len(s.movable) {
		city, to, allowed := s.propose()
		from, before := s.places[city], s.slack
		if to == from || !s.mayLeave(from) {
			continue
		}
		s.move(city, to)
		if s.slack > before+allowed {
			s.move(city, from)
			continue
		}
		s.touch(city)
		for _, i := range s.at[city] {
			s.allowMove(i.other)
		}
		s.sinceBest = append(s.sinceBest, cityAt{city, from})
		if s.slack < best-tolerance {
			best, s.sinceBest = s.slack, s.sinceBest[:0]
		}
	}
	for _, m := range slices.Backward(s.sinceBest) {
		s.move(m.city, m.place)
	}
}

// propose draws a city, a place more like a neighbour's, and the rise in the slack that is allowed.
func (s *starSearch) propose() (city int32, to place, allowed float64) {
	draw := s.random.Uint64()
	pick := func(width, choices int) int {
		share := draw & (1<<width - 1)
		draw >>= width
		return int(share * uint64(choices) >> width)
	}
	city = s.movable[pick(24, len(s.movable))]
	neighbour := s.places[s.at[city][pick(12, len(s.at[city]))].other]
	to = s.places[city]
	switch pick(2, 4) {
	case 0:
		to = neighbour
	case 1:
		to.tooth = neighbour.tooth
	case 2:
		to.level = neighbour.level
	default:
		to.level += cmp.Compare(neighbour.level, to.level)
	}
	share := float64(pick(10, 1<<10)) / (1 << 10)
	return city, to, tolerance + heat*share*share
}

// mayLeave reports whether a tooth would still reach both ends without one of its cities.
func (s *starSearch) mayLeave(from place) bool {
	atEnd := from.level == 0 || from.level == s.handles
	return from.tooth == 0 || !atEnd || s.teeth[from.tooth].cities[from.level] > 1
}

func (s *starSearch) move(city int32, to place) {
	from := s.places[city]
	charges := func() float64 {
		if from.tooth == to.tooth {
			return s.charge(to.tooth)
		}
		return s.charge(from.tooth) + s.charge(to.tooth)
	}
	s.slack -= charges()
	var degree, inFrom, inTo float64
	for _, i := range s.at[city] {
		there := s.places[i.other]
		s.slack += i.weight * float64(distance(to.level, there.level)-distance(from.level, there.level))
		degree += i.weight
		if there.tooth == from.tooth {
			inFrom += i.weight
		}
		if there.tooth == to.tooth {
			inTo += i.weight
		}
	}
	s.teeth[from.tooth].excess -= degree - 2*inFrom
	s.teeth[to.tooth].excess += degree - 2*inTo
	s.teeth[from.tooth].count(from.level, -1)
	s.teeth[to.tooth].count(to.level, 1)
	s.places[city] = to
	s.slack += charges()
}

func distance(a, b int) int { return max(a-b, b-a) }

// merit is 0 unless the star is violated, and by more than the sum of its combs.
func (s *starSearch) merit() float64 {
	var saving float64
	for k := 1; k < len(s.teeth); k++ {
		saving += float64(s.handles)*s.teeth[k].excess - s.charge(k)
	}
	if -s.slack < leastViolation || s.handles > 1 && saving < leastViolation {
		return 0
	}
	return merit(-s.slack, (len(s.teeth)-1)*s.handles)
}

func (s *starSearch) star() star {
	current := star{handles: make([][]int32, s.handles), teeth: make([][]int32, len(s.teeth)-1)}
	for _, v := range s.touched {
		p := s.places[v]
		for level := range p.level {
			current.handles[level] = append(current.handles[level], v)
		}
		if p.tooth > 0 {
			current.teeth[p.tooth-1] = append(current.teeth[p.tooth-1], v)
		}
	}
	for k := 1; k < len(s.teeth); k++ {
		current.weights = append(current.weights, s.teeth[k].weight())
	}
	return current
}
