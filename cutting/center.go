package cutting

import (
	"context"
	"errors"
	"math"

	"github.com/sepopt/sepopt/internal/engine/interior"
	"github.com/sepopt/sepopt/internal/inspect"
	"github.com/sepopt/sepopt/oracle"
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
	m.setPoint(centre)
	cuts, err := l.asker.Violations(ctx, m.point, m.bounds)
	if errors.Is(err, inspect.ErrMarginal) { // the master is flat, and the centre only near it
		m.setPoint(append(m.byColumn, make([]float64, m.lp.Columns()-len(m.byColumn))...))
		return false, nil
	}
	if err != nil {
		return true, err
	}
	if len(cuts) == 0 {
		l.acceptPoint()
		l.centerGap *= centerGapShrink
	}
	if l.settings.Gap > 0 && l.result.Gap() <= l.settings.Gap {
		l.result.Status = oracle.Optimal
	}
	// A cut that is slack at the vertex may still shape the centre, so none ages.
	clear(m.cutIdle)
	l.stalls = 0
	l.result.Stats.Cuts += m.addCuts(cuts)
	return true, nil
}
