package cutting

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/engine/interior"
)

// The point of the master's central path with a duality gap g is the analytic centre of its constraints and of a
// weighted cut on the objective, at most g above the optimum. The gap shrinks whenever the oracle accepts that
// point. Cuts made there are deep, which is the analytic-centre cutting-plane method (Goffin, Haurie and Vial,
// 1992). A solve still ends at a vertex.
const (
	firstCenterGap  = 0.3 // relative to the objective
	centerGapShrink = 0.1
	// lastCenterGap is the relative gap below which the vertex is asked about.
	lastCenterGap = 1e-5
	// nearestPerColumn is the number of cuts for each column that never age.
	nearestPerColumn = 2
)

type centreQuery struct {
	gap  float64   // how far above the master's optimum the next centre may be, relatively
	last []float64 // the last centre, by variable
	// vertexDue is set once a centre has been accepted: the vertex may be too.
	vertexDue bool
	cold      bool // a warm start has failed
}

// askAtCenter plays a round at the centre. It reports false if the round is to
// be played at the vertex: now and then, at the end, or if no centre is found.
func (l *loop) askAtCenter(ctx context.Context) (asked bool, err error) {
	m, q := l.master, &l.centre
	q.gap = cmp.Or(q.gap, firstCenterGap)
	if q.gap < lastCenterGap || q.vertexDue {
		q.vertexDue = false
		return false, nil
	}
	size := max(math.Abs(m.value), math.Abs(m.inProblemTerms(m.value)), m.lp.CostUnit())
	var guess []float64
	if q.last != nil && !q.cold {
		guess = m.byColumnOf(q.last)
	}
	byColumn := interior.Center(ctx, m.lp.Problem(), q.gap*size, guess)
	if byColumn == nil && guess != nil {
		q.cold = true
		byColumn = interior.Center(ctx, m.lp.Problem(), q.gap*size, nil)
	}
	if byColumn == nil {
		return false, nil
	}
	q.last = m.byVariable(byColumn)
	cuts, err := l.asker.Violations(ctx, q.last, m.bounds, nil)
	if errors.Is(err, ask.ErrMarginal) { // the master is flat, and the centre only near it
		return false, nil
	}
	if err != nil {
		return true, err
	}
	owned := l.stock.own(cuts)
	if len(cuts) == 0 {
		l.acceptPoint(q.last)
		q.gap *= centerGapShrink
		q.vertexDue = true
	} else if _, err := l.repair(ctx, q.last, cuts); err != nil {
		return true, err
	}
	l.stopIfWithinGap()
	l.mustMove = false
	m.spareNearest(q.last)
	l.addCuts(owned)
	m.dropIdle(l.result.Stats.Iterations)
	return true, nil
}

// spareNearest keeps from aging the cuts that are nearest to the centre, which shape it although
// they are slack at the vertex.
func (m *master) spareNearest(centre []float64) {
	spared := nearestPerColumn*m.lp.Columns() + leastTaken
	distances := make([]float64, len(m.cuts))
	for k, c := range m.cuts {
		distances[k] = -c.Violation(centre) / c.Norm
	}
	farthest := math.Inf(1)
	if len(distances) > spared {
		farthest = slices.Sorted(slices.Values(distances))[spared]
	}
	for k, distance := range distances {
		if distance <= farthest {
			m.cuts[k].idle = 0
		}
	}
}
