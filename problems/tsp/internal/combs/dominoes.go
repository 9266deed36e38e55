package combs

import (
	"math/bits"
	"slices"
)

// A domino is two disjoint sets of cities, A and B (Letchford, 2000). A tour's crossings of their union and its
// edges from A to B number at least three, and only a domino that a point crosses little more often can be a tooth
// of a violated comb. Clustering proposes the sets, and so do the combs that bind: it would seldom meet their large
// teeth again. Single nodes then change sides for as long as that makes a domino lighter, as in Cook, Espinoza and
// Goycoolea's tightening (2007).

// heaviestDomino is the most slack that a tooth may have. A comb is violated if all its slack is below 1.
const heaviestDomino = 0.7

// domino is a tooth that a comb may have.
type domino struct {
	Domino
	// slack is by how much the point crosses it more than three times.
	slack float64
	// between are the edges from A to B.
	between []int32
}

// The parts into which a domino divides the nodes.
const outside, inA, inB = 0, 1, 2

// dominoSearch collects the light dominoes of a graph.
type dominoSearch struct {
	*clustering
	dominoes []domino
	// proposed and kept have the keys of dominoes before and after their nodes have moved.
	proposed, kept map[uint64]bool
	part           []int8 // by node; all outside between dominoes
	sizes          [3]int // of the parts
	// met has the nodes that may not be outside, and pending those that may gain by a move. Both may repeat some.
	met, pending []int32
}

// lightDominoes returns distinct ones on nodes. They are near those that clustering meets, or near known ones on cities.
func (g *graph) lightDominoes(passes int, known []Domino) []domino {
	s := &dominoSearch{
		clustering: g.newClustering(), proposed: map[uint64]bool{}, kept: map[uint64]bool{}, part: make([]int8, len(g.cities)),
	}
	s.sizes[outside] = len(g.cities)
	s.visit = s.consider
	s.run(passes)
	s.recall(known)
	return s.dominoes
}

// keyOf takes the sums of the keys in A and in B. It is the same for any order of the three parts.
func (s *dominoSearch) keyOf(a, b uint64) uint64 {
	return scramble(a) + scramble(b) + scramble(s.allKeys-a-b)
}

// scramble is not additive, so that a sum of its values tells a partition from others.
func scramble(key uint64) uint64 {
	high, low := bits.Mul64(key, key^0x9e3779b97f4a7c15)
	return high ^ low
}

// consider takes two neighbouring clusters.
func (s *dominoSearch) consider(a, b *cluster, weight float64) {
	slack := a.cut + b.cut - weight - 3
	if slack > heaviestDomino {
		return
	}
	key := s.keyOf(a.key, b.key)
	if s.proposed[key] {
		return
	}
	s.proposed[key] = true
	s.met = s.appendNodes(s.appendNodes(s.met[:0], a), b)
	for _, v := range s.met[:a.size] {
		s.move(v, inA)
	}
	for _, v := range s.met[a.size:] {
		s.move(v, inB)
	}
	s.finish(slack)
}

// recall takes dominoes on cities, of which it passes over those that begin in another region. A node goes where its
// first city is.
func (s *dominoSearch) recall(known []Domino) {
	nodeOf := map[int32]int32{}
	for v, cities := range s.cities {
		for _, city := range cities {
			nodeOf[city] = int32(v)
		}
	}
	place := func(cities []int32, part int8) {
		for _, city := range cities {
			if v, here := nodeOf[city]; here && s.cities[v][0] == city {
				s.move(v, part)
				s.met = append(s.met, v)
			}
		}
	}
	for _, d := range known {
		if _, here := nodeOf[d.A[0]]; here {
			s.met = s.met[:0]
			place(d.A, inA)
			place(d.B, inB)
			s.finish(s.crossingWeight() - 3)
		}
	}
}

func (s *dominoSearch) move(node int32, to int8) {
	s.sizes[s.part[node]]--
	s.sizes[to]++
	s.part[node] = to
}

// crossingWeight returns that of the edges between the parts. No node may have been met twice.
func (s *dominoSearch) crossingWeight() (weight float64) {
	for _, v := range s.met {
		for _, i := range s.at[v] {
			if s.part[i.other] < s.part[v] {
				weight += i.weight
			}
		}
	}
	return weight
}

// finish takes the slack of the parts. It keeps their domino if that can be made light and is new, and puts all nodes outside.
func (s *dominoSearch) finish(slack float64) {
	isDomino := slices.Min(s.sizes[:]) > 0
	if isDomino && slack > tolerance {
		slack -= s.lighten()
	}
	d, key := s.takeDomino()
	if isDomino && slack <= heaviestDomino && !s.kept[key] {
		d.slack, s.kept[key] = max(slack, 0), true
		s.dominoes = append(s.dominoes, d)
	}
}

// lighten moves nodes to the parts that they have most weight to, and returns the gain. It leaves no part empty.
func (s *dominoSearch) lighten() (gain float64) {
	for _, v := range s.met {
		for _, i := range s.at[v] {
			if s.part[i.other] != s.part[v] {
				s.pending = append(s.pending, v, i.other)
			}
		}
	}
	for len(s.pending) > 0 {
		v := s.pending[len(s.pending)-1]
		s.pending = s.pending[:len(s.pending)-1]
		var weights [3]float64
		for _, i := range s.at[v] {
			weights[s.part[i.other]] += i.weight
		}
		from, to := s.part[v], int8(slices.Index(weights[:], slices.Max(weights[:])))
		if weights[to] <= weights[from]+tolerance || s.sizes[from] == 1 || s.isRest(v) {
			continue
		}
		gain += weights[to] - weights[from]
		s.move(v, to)
		s.met = append(s.met, v)
		for _, i := range s.at[v] {
			s.pending = append(s.pending, i.other)
		}
	}
	return gain
}

// takeDomino returns the sets, the edges and the key of the parts, and puts all nodes outside.
func (s *dominoSearch) takeDomino() (d domino, key uint64) {
	var keys [3]uint64
	for _, v := range s.met {
		part := s.part[v]
		if part == outside {
			continue
		}
		keys[part] += s.keys[v]
		if part == inA {
			d.A = append(d.A, v)
		} else {
			d.B = append(d.B, v)
		}
		for _, i := range s.at[v] {
			if s.part[i.other] == inA+inB-part {
				d.between = append(d.between, i.edge)
			}
		}
		s.move(v, outside)
	}
	return d, s.keyOf(keys[inA], keys[inB])
}
