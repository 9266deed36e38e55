// Package group holds permutation groups by a base and strong generators, and finds canonical images and
// stabilizers of sets. So no orbit is listed to be recognised.
package group

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"
)

// Permutation has the image of each point.
type Permutation = []int32

// Identity returns the permutation that moves none of that many points.
func Identity(degree int) Permutation {
	p := make(Permutation, degree)
	for k := range p {
		p[k] = int32(k)
	}
	return p
}

// Apply appends the images of the points. Given a permutation for those, that is the product "p after it".
func Apply(dst []int32, p Permutation, points []int32) []int32 {
	start := len(dst)
	dst = slices.Grow(dst, len(points))[:start+len(points)]
	for k, point := range points {
		dst[start+k] = p[point]
	}
	return dst
}

// Image returns the image of a set, in order.
func Image(p Permutation, set []int32) []int32 {
	image := Apply(nil, p, set)
	slices.Sort(image)
	return image
}

// Inverse returns the permutation that undoes p.
func Inverse(p Permutation) Permutation {
	inverse := make(Permutation, len(p))
	for k, image := range p {
		inverse[image] = int32(k)
	}
	return inverse
}

// Key returns a string that stands for the points in that order.
func Key(points []int32) string {
	key := make([]byte, 0, 2*len(points))
	for _, point := range points {
		key = binary.AppendUvarint(key, uint64(point))
	}
	return string(key)
}

// Hash scatters the bits of a number.
func Hash(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>31) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>29) * 0x94d049bb133111eb
	return x ^ x>>32
}

// Group is a chain of stabilizers. It does not change once it is made.
type Group struct {
	Generators []Permutation
	Order      *big.Int

	degree int
	levels []*level
}

// level is the subgroup that fixes the base points before its own.
type level struct {
	generators []Permutation
	// orbit begins with the base point. from[k] takes that to orbit[k], and to[k] back.
	orbit    []int32
	from, to []Permutation
	placeOf  map[int32]int
	// weights has for each point a hash of its orbit under the next level.
	weights []uint64
}

// New returns the group of the generators, whose order must be given: Schreier and Sims's method then
// needs only random elements, and is certain all the same. The base is taken from the first of the preferred
// points that will do.
func New(ctx context.Context, degree int, generators []Permutation, order *big.Int, preferred []int32) (*Group, error) {
	g := &Group{Generators: generators, Order: order, degree: degree}
	preferred = slices.Concat(preferred, Identity(degree))
	elements := g.NewSampler()
	for g.chainOrder().Cmp(order) < 0 {
		if err := cmp.Or(ctx.Err(), g.sift(elements.Next(), preferred)); err != nil {
			return nil, err
		}
	}
	for k, l := range g.levels {
		var next []Permutation
		if k+1 < len(g.levels) {
			next = g.levels[k+1].generators
		}
		for _, least := range Orbits(degree, next) {
			l.weights = append(l.weights, Hash(uint64(least)))
		}
	}
	return g, nil
}

func (g *Group) chainOrder() *big.Int {
	order := big.NewInt(1)
	for _, l := range g.levels {
		order.Mul(order, big.NewInt(int64(len(l.orbit))))
	}
	return order
}

// sift divides an element by the chain, and adds what is left as a strong generator.
func (g *Group) sift(p Permutation, preferred []int32) error {
	depth := 0
	for ; depth < len(g.levels); depth++ {
		l := g.levels[depth]
		place, reached := l.placeOf[p[l.orbit[0]]]
		if !reached {
			break
		}
		p = Apply(nil, l.to[place], p)
	}
	moved := slices.IndexFunc(preferred, func(point int32) bool { return p[point] != point })
	if moved < 0 {
		return nil
	}
	if depth == len(g.levels) {
		base, identity := preferred[moved], Identity(g.degree)
		g.levels = append(g.levels, &level{
			orbit: []int32{base}, from: []Permutation{identity}, to: []Permutation{identity},
			placeOf: map[int32]int{base: 0},
		})
	}
	for _, l := range g.levels[:depth+1] {
		if err := l.add(p); err != nil {
			return err
		}
	}
	return nil
}

// mostEntries limits the permutations of a level to 4 GB.
const mostEntries = 500_000_000

// ErrTooLarge reports an orbit whose permutations would not fit in memory.
var ErrTooLarge = errors.New("the group's tables would need more than 4 GB")

func (l *level) add(generator Permutation) error {
	l.generators = append(l.generators, generator)
	for k := 0; k < len(l.orbit); k++ {
		if len(l.orbit)*len(generator) > mostEntries {
			return ErrTooLarge
		}
		for _, p := range l.generators {
			image := p[l.orbit[k]]
			if _, known := l.placeOf[image]; !known {
				from := Apply(nil, p, l.from[k])
				l.placeOf[image] = len(l.orbit)
				l.orbit, l.from, l.to = append(l.orbit, image), append(l.from, from), append(l.to, Inverse(from))
			}
		}
	}
	return nil
}

// Sampler draws elements by product replacement. The sequence depends only on the generators.
type Sampler struct {
	random  *rand.Rand
	slots   []Permutation
	product Permutation
}

// NewSampler returns a sampler for one goroutine.
func (g *Group) NewSampler() *Sampler {
	const spare, stirs = 5, 10
	s := &Sampler{random: rand.New(rand.NewPCG(1, 1)), product: Identity(g.degree)}
	s.slots = append(slices.Repeat([]Permutation{s.product}, spare), g.Generators...)
	for range stirs * len(g.Generators) {
		s.Next()
	}
	return s
}

// Next returns an element, which the caller must not change.
func (s *Sampler) Next() Permutation {
	i := s.random.IntN(len(s.slots))
	j := (i + 1 + s.random.IntN(len(s.slots)-1)) % len(s.slots)
	s.slots[i] = Apply(nil, s.slots[i], s.slots[j])
	s.product = Apply(nil, s.product, s.slots[i])
	return s.product
}

// Orbits returns, for each of n items, the least one in its orbit.
func Orbits(n int, generators [][]int32) []int32 {
	orbit := slices.Repeat([]int32{-1}, n)
	var queue []int32
	for first := range int32(n) {
		if orbit[first] >= 0 {
			continue
		}
		orbit[first] = first
		queue = append(queue[:0], first)
		for head := 0; head < len(queue); head++ {
			for _, g := range generators {
				if image := g[queue[head]]; orbit[image] < 0 {
					orbit[image] = first
					queue = append(queue, image)
				}
			}
		}
	}
	return orbit
}

// SetOrbit lists the images of a set, each with an element that takes the set there.
func SetOrbit(degree int, generators []Permutation, set []int32) (images [][]int32, elements []Permutation) {
	images, elements = [][]int32{set}, []Permutation{Identity(degree)}
	seen := map[string]bool{Key(set): true}
	for k := 0; k < len(images); k++ {
		for _, p := range generators {
			image := Image(p, images[k])
			if key := Key(image); !seen[key] {
				seen[key] = true
				images, elements = append(images, image), append(elements, Apply(nil, p, elements[k]))
			}
		}
	}
	return images, elements
}
