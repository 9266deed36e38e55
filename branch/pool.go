package branch

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/oracle"
)

// The entries that the pools hold. The lazy constraints' is searched before each question to the oracle.
const lazyRoom, tightRoom = 30_000, 500_000

// pool holds the cuts that dives have used, for all nodes. It is only read during a batch.
type pool struct {
	room, entries int
	cuts          []*pooledCut
	known         map[uint64]*pooledCut // by fingerprint
	uses          int
}

type pooledCut struct {
	oracle.Cut
	norm    float64
	lastUse int
}

// add takes the new cuts, and notes the use of the others.
func (p *pool) add(cuts []oracle.Cut) {
	if p.room == 0 {
		return
	}
	if p.known == nil {
		p.known = map[uint64]*pooledCut{}
	}
	for _, c := range cuts {
		key := ask.Fingerprint(c)
		if p.known[key] == nil {
			p.known[key] = &pooledCut{Cut: c, norm: floats.Norm(c.Coef, 2)}
			p.cuts = append(p.cuts, p.known[key])
			p.entries += len(c.Index) + 1
		}
		p.uses++
		p.known[key].lastUse = p.uses
	}
}

// trim forgets the cuts that have lain unused the longest, if the pool is full.
func (p *pool) trim() {
	if p.entries <= p.room {
		return
	}
	slices.SortFunc(p.cuts, func(a, b *pooledCut) int { return b.lastUse - a.lastUse })
	for p.entries > p.room*3/4 {
		last := p.cuts[len(p.cuts)-1]
		p.cuts = slices.Delete(p.cuts, len(p.cuts)-1, len(p.cuts))
		p.entries -= len(last.Index) + 1
		delete(p.known, ask.Fingerprint(last.Cut))
	}
}

// violated returns the deepest of the cuts that x violates clearly.
func (p *pool) violated(x []float64) []oracle.Cut {
	type hit struct {
		cut   *pooledCut
		depth float64
	}
	var hits []hit
	for _, c := range p.cuts {
		if violation := c.Violation(x); violation > 0 && ask.ClearlyViolated(c.Cut, x) {
			hits = append(hits, hit{c, violation / c.norm})
		}
	}
	slices.SortStableFunc(hits, func(a, b hit) int { return cmp.Compare(b.depth, a.depth) })
	cuts := make([]oracle.Cut, min(len(hits), mostPooled))
	for k := range cuts {
		cuts[k] = hits[k].cut.Cut
	}
	return cuts
}
