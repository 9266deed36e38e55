// Package cutpool keeps valid inequalities that an LP does not hold, so that they can be found again
// for less than their separation would cost (Padberg and Rinaldi, 1991).
package cutpool

import (
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/oracle"
)

// Cut is a cut with what tells it from others. Its terms may be shared, and are only ever appended to.
type Cut struct {
	oracle.Cut
	Fingerprint uint64
	Norm        float64
}

// Describe returns the Cut that shares the terms of the given one.
func Describe(c oracle.Cut) *Cut {
	return &Cut{c, ask.Fingerprint(c), max(math.Sqrt(kernel.Dot(c.Coef, c.Coef)), math.SmallestNonzeroFloat64)}
}

// Pool holds cuts in the order of their last use, the latest last. Several goroutines may read it at once.
// The zero value is empty.
type Pool struct {
	cuts []*Cut
}

// Cuts returns the pool's own list.
func (p *Pool) Cuts() []*Cut { return p.cuts }

// Add appends cuts, of which the pool holds none.
func (p *Pool) Add(cuts ...*Cut) { p.cuts = append(p.cuts, cuts...) }

// Use moves cuts to the end, or adds them there. Those with one fingerprint count as one.
func (p *Pool) Use(cuts []*Cut) {
	if len(cuts) == 0 {
		return
	}
	p.cuts = append(p.cuts, cuts...)
	slices.Reverse(p.cuts)
	p.cuts = Distinct(p.cuts)
	slices.Reverse(p.cuts)
}

// Trim forgets the cuts that have lain unused the longest, until the others have at most that many entries.
func (p *Pool) Trim(room int) {
	for k, c := range slices.Backward(p.cuts) {
		if room -= len(c.Index) + 1; room < 0 {
			p.cuts = slices.Delete(p.cuts, 0, k+1)
			return
		}
	}
}

// Violated returns the cuts that x violates clearly.
func (p *Pool) Violated(x []float64) (violated []*Cut) {
	for _, c := range p.cuts {
		if c.violatedBy(x) {
			violated = append(violated, c)
		}
	}
	return violated
}

// Take is Violated, and removes them.
func (p *Pool) Take(x []float64) (violated []*Cut) {
	p.cuts = slices.DeleteFunc(p.cuts, func(c *Cut) bool {
		taken := c.violatedBy(x)
		if taken {
			violated = append(violated, c)
		}
		return taken
	})
	return violated
}

func (c *Cut) violatedBy(x []float64) bool {
	return c.Violation(x) > 0 && ask.ClearlyViolated(c.Cut, x)
}

// Distinct removes the later of the cuts with one fingerprint. Should two collide, the oracle finds the lost cut again.
func Distinct(cuts []*Cut) []*Cut {
	seen := make(map[uint64]struct{}, len(cuts))
	return slices.DeleteFunc(cuts, func(c *Cut) bool {
		_, repeated := seen[c.Fingerprint]
		seen[c.Fingerprint] = struct{}{}
		return repeated
	})
}
