// Package cutpool keeps valid inequalities that an LP does not hold, so that they can be found again
// for less than their separation would cost (Padberg and Rinaldi, 1991).
package cutpool

import (
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/internal/sparse"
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
	// byVariable has the cuts' terms, if indexed is set.
	byVariable sparse.Matrix
	indexed    bool
}

// Cuts returns the pool's own list.
func (p *Pool) Cuts() []*Cut { return p.cuts }

// Add appends cuts, of which the pool holds none.
func (p *Pool) Add(cuts ...*Cut) { p.cuts, p.indexed = append(p.cuts, cuts...), false }

// Use moves cuts to the end, or adds them there. Those with one fingerprint count as one.
func (p *Pool) Use(cuts []*Cut) {
	if len(cuts) == 0 {
		return
	}
	p.Add(cuts...)
	slices.Reverse(p.cuts)
	p.cuts = Distinct(p.cuts)
	slices.Reverse(p.cuts)
}

// Trim forgets the cuts that have lain unused the longest, until the others have at most that many entries.
func (p *Pool) Trim(room int) {
	for k, c := range slices.Backward(p.cuts) {
		if room -= len(c.Index) + 1; room < 0 {
			p.cuts, p.indexed = slices.Delete(p.cuts, 0, k+1), false
			return
		}
	}
}

// Index lets Violated pass over the variables that are 0, until the pool or one of its cuts changes.
func (p *Pool) Index(variables int) {
	if p.indexed {
		return
	}
	counts := make([]int32, variables)
	for _, c := range p.cuts {
		for _, j := range c.Index {
			counts[j]++
		}
	}
	p.byVariable.Layout(counts, 0)
	for place, c := range p.cuts {
		for k, j := range c.Index {
			p.byVariable.Put(int32(j), sparse.Entry{Index: int32(place), Value: c.Coef[k]})
		}
	}
	p.indexed = true
}

// Violated returns the cuts that x violates clearly.
func (p *Pool) Violated(x []float64) (violated []*Cut) {
	var sums []float64
	if p.indexed {
		sums = make([]float64, len(p.cuts))
		for j, value := range x {
			if value == 0 {
				continue
			}
			for _, e := range p.byVariable.At(int32(j)) {
				sums[e.Index] += e.Value * value
			}
		}
	}
	for place, c := range p.cuts {
		if (sums == nil || sums[place] < c.RHS) && c.violatedBy(x) {
			violated = append(violated, c)
		}
	}
	return violated
}

// Take is Violated, and removes them.
func (p *Pool) Take(x []float64) (violated []*Cut) {
	p.indexed = false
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
