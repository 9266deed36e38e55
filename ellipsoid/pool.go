package ellipsoid

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/oracle"
)

// archiveTerms is the most terms of cuts that are kept for the final LP. The
// oldest go first; on a curved body they are of no use.
const archiveTerms = 1 << 22

// constraint is a cut with the sizes that tolerances are relative to.
type constraint struct {
	oracle.Cut
	largest, norm float64 // of its coefficients
	row           int     // of the problem, if it is a side of one
	used          bool    // whether it has cut an ellipsoid
}

func newConstraint(c oracle.Cut) *constraint {
	made := &constraint{Cut: c}
	for _, coef := range c.Coef {
		made.largest = max(made.largest, math.Abs(coef))
		made.norm = math.Hypot(made.norm, coef)
	}
	return made
}

// sides returns the finite sides of the equations, or of the other rows.
func sides(rows []oracle.Row, ofEquations bool) []*constraint {
	var list []*constraint
	for i, row := range rows {
		if (row.Lower == row.Upper) == ofEquations {
			for _, cut := range row.Cuts() {
				side := newConstraint(cut)
				side.row = i
				list = append(list, side)
			}
		}
	}
	return list
}

// pool holds the cuts that the oracle has returned.
type pool struct {
	// recent are tried ahead of the oracle, the last used first.
	recent  []*constraint
	archive []*constraint
	known   map[uint64]*constraint
	terms   int
}

func newPool(variables int) *pool {
	return &pool{recent: make([]*constraint, 0, 2*variables+16), known: map[uint64]*constraint{}}
}

// add puts a cut at the front of the recent ones, and returns our copy of it.
func (p *pool) add(c oracle.Cut) *constraint {
	fingerprint := ask.Fingerprint(c)
	kept := p.known[fingerprint]
	if kept == nil {
		kept = newConstraint(ask.Clone(c))
		p.known[fingerprint] = kept
		p.archive = append(p.archive, kept)
		p.terms += len(c.Index) + 1
		for p.terms > archiveTerms {
			oldest := p.archive[0]
			p.archive = p.archive[1:]
			p.terms -= len(oldest.Index) + 1
			delete(p.known, ask.Fingerprint(oldest.Cut))
		}
	}
	place := slices.Index(p.recent, kept)
	if place < 0 {
		p.recent = append(p.recent[:min(len(p.recent), cap(p.recent)-1)], kept)
		place = len(p.recent) - 1
	}
	promote(p.recent, place)
	return kept
}

func promote(list []*constraint, place int) {
	c := list[place]
	copy(list[1:place+1], list[:place])
	list[0] = c
}

// Separate returns the most violated cuts of the archive.
func (p *pool) Separate(_ context.Context, x []float64) ([]oracle.Cut, error) {
	type scored struct {
		oracle.Cut
		distance float64
	}
	var violated []scored
	for _, c := range p.archive {
		if ask.ClearlyViolated(c.Cut, x) {
			violated = append(violated, scored{c.Cut, c.Violation(x) / c.norm})
		}
	}
	slices.SortStableFunc(violated, func(a, b scored) int { return cmp.Compare(b.distance, a.distance) })
	var cuts []oracle.Cut
	for _, v := range violated[:min(len(violated), len(x)+1)] {
		cuts = append(cuts, v.Cut)
	}
	return cuts, nil
}

func (p *pool) cuts() []oracle.Cut {
	cuts := make([]oracle.Cut, len(p.archive))
	for k, c := range p.archive {
		cuts[k] = c.Cut
	}
	return cuts
}
