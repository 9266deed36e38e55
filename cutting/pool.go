package cutting

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/oracle"
)

// cut is the loop's own copy of one of the oracle's. It never changes, and may be shared.
type cut struct {
	oracle.Cut
	fingerprint uint64
	norm        float64
}

func describe(c oracle.Cut) *cut {
	return &cut{c, ask.Fingerprint(c), max(math.Sqrt(kernel.Dot(c.Coef, c.Coef)), math.SmallestNonzeroFloat64)}
}

const (
	// The pool's entries may number poolShare times the master's, and leastPool more.
	poolShare, leastPool = 2, 200_000
	// A round takes up to leastTaken cuts, and one more for each column: no more can bind.
	leastTaken = 100
	// enoughPooledCuts saves a round its call of the oracle, unless that last gave more.
	enoughPooledCuts = 50
	// mostOverlap is how far a cut's direction may lie along the sum of those already taken.
	mostOverlap = 1.0
)

// pool holds valid cuts that the master does not, the oldest first. It is searched before the
// oracle is asked.
type pool struct {
	cuts    []*cut
	entries int
	// stock has runs of 1 and of -1, which most cuts' coefficients can share.
	stock [2][]float64
}

// own returns copies of the oracle's distinct cuts. Should two fingerprints collide, the oracle
// finds the lost cut again.
func (p *pool) own(cuts []oracle.Cut) []*cut {
	owned := make([]*cut, len(cuts))
	for k, c := range cuts {
		owned[k] = describe(c)
	}
	owned = distinct(owned)
	for _, c := range owned {
		p.detach(c)
	}
	return owned
}

// detach gives a cut terms of its own.
func (p *pool) detach(c *cut) {
	c.Index = slices.Clone(c.Index)
	c.Coef = p.copyCoefficients(c.Coef)
}

func (p *pool) copyCoefficients(coef []float64) []float64 {
	for k, value := range []float64{1, -1} {
		if slices.ContainsFunc(coef, func(c float64) bool { return c != value }) {
			continue
		}
		if len(p.stock[k]) < len(coef) {
			p.stock[k] = slices.Repeat([]float64{value}, 2*len(coef))
		}
		return p.stock[k][:len(coef):len(coef)]
	}
	return slices.Clone(coef)
}

// add keeps the cuts, and forgets the oldest beyond that many entries.
func (p *pool) add(cuts []*cut, room int) {
	for _, c := range cuts {
		p.entries += len(c.Index) + 1
	}
	p.cuts = append(p.cuts, cuts...)
	for p.entries > room {
		p.entries -= len(p.cuts[0].Index) + 1
		p.cuts[0] = nil
		p.cuts = p.cuts[1:]
	}
}

// take removes and returns the cuts that x violates clearly.
func (p *pool) take(x []float64) (violated []*cut) {
	p.cuts = slices.DeleteFunc(p.cuts, func(c *cut) bool {
		if c.Violation(x) <= 0 || !ask.ClearlyViolated(c.Cut, x) {
			return false
		}
		violated = append(violated, c)
		p.entries -= len(c.Index) + 1
		return true
	})
	return violated
}

// deepestFirst returns the places of the cuts by their distance from x. Ties fall at random,
// since an oracle's own order tends to keep similar cuts together.
func deepestFirst(cuts []oracle.Cut, x []float64) []int32 {
	keys := make([]uint64, len(cuts))
	random := rand.NewPCG(1, uint64(len(cuts)))
	for k, c := range cuts {
		depth := float32(c.Violation(x) / math.Sqrt(kernel.Dot(c.Coef, c.Coef)))
		const tieBits = 14 // of the float's last places
		rank := math.Float32bits(max(depth, 0))>>tieBits<<tieBits | uint32(random.Uint64()>>(64-tieBits))
		keys[k] = uint64(^rank)<<32 | uint64(k)
	}
	slices.Sort(keys)
	order := make([]int32, len(cuts))
	for k, key := range keys {
		order[k] = int32(uint32(key))
	}
	return order
}

// choose returns up to that many of the deepest cuts that are not too parallel, and as many of the next.
func choose(cuts []oracle.Cut, x []float64, most int) (chosen, next []oracle.Cut) {
	if len(cuts) <= most {
		return cuts, nil
	}
	sum := make([]float64, len(x)) // of the chosen directions
	for _, k := range deepestFirst(cuts, x) {
		c := cuts[k]
		norm := math.Sqrt(kernel.Dot(c.Coef, c.Coef))
		overlap := -oracle.Cut{Index: c.Index, Coef: c.Coef}.Violation(sum) / norm
		switch {
		case len(chosen) < most && !(overlap > mostOverlap):
			chosen = append(chosen, c)
			for k, j := range c.Index {
				sum[j] += c.Coef[k] / norm
			}
		case len(next) < most:
			next = append(next, c)
		case len(chosen) == most:
			return chosen, next
		}
	}
	return chosen, next
}

func distinct(cuts []*cut) []*cut {
	seen := make(map[uint64]struct{}, len(cuts))
	return slices.DeleteFunc(cuts, func(c *cut) bool {
		_, repeated := seen[c.fingerprint]
		seen[c.fingerprint] = struct{}{}
		return repeated
	})
}
