package cutting

import (
	"context"
	"errors"
	"math"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/engine/interior"
)

// The point of the master's central path with a duality gap g is the analytic
// centre of its constraints and of a weighted cut on the objective, at most g
// above the optimum. The gap shrinks whenever the oracle accepts that point.
const (
	firstCenterGap  = 0.3 // relative to the objective
	centerGapShrink = 0.1
	// lastCenterGap is the relative gap below which the vertex is asked about.
	lastCenterGap = 1e-5
)

// askAtCenter plays a round at the centre. It reports false if the round is to
// be played at the vertex: at the end, or if no centre is found.
func (l *loop) askAtCenter(ctx context.Context) (asked bool, err error) {
	m := l.master
	size := max(math.Abs(m.value), math.Abs(m.sense*m.value+l.problem.Constant), m.lp.CostUnit())
	if l.centerGap == 0 {
		l.centerGap = firstCenterGap
	}
	if l.centerGap < lastCenterGap {
		return false, nil
	}
	centre := interior.Center(ctx, m.lp.Problem(), l.centerGap*size)
	if centre == nil {
		return false, nil
	}
	cuts, err := l.asker.Violations(ctx, m.byVariable(centre), m.bounds, nil)
	if errors.Is(err, ask.ErrMarginal) { // the master is flat, and the centre only near it
		return false, nil
	}
	if err != nil {
		return true, err
	}
	if len(cuts) == 0 {
		l.acceptPoint(centre)
		l.centerGap *= centerGapShrink
	}
	l.stopIfWithinGap()
	// A cut that is slack at the vertex may still shape the centre, so none ages.
	clear(m.cutIdle)
	l.mustMove = false
	l.result.Stats.Cuts += m.addCuts(cuts)
	return true, nil
}
