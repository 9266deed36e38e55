package cutting

import (
	"context"
	"math"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/oracle"
)

// A cut is slight if it is violated by more than rounding, but by too little beside its
// largest coefficient to be sure to move the simplex method. A big-M cut may be slight
// and still decide the answer. A curved set, on the other hand, has slight cuts without
// end. So the loop follows them for as long as they pay.
const (
	// fineShare is the violation, relative to a cut's terms, below which it is fine.
	fineShare = ask.StepTolerance
	// finePatience is the number of rounds for which fine cuts may fail to move the
	// objective by that share of it.
	finePatience = 5
	// The others are followed for slightRounds, and slightRoundsEach for each variable.
	slightRounds, slightRoundsEach = 100, 20
)

// slightCuts keeps count of the rounds that had only slight cuts.
type slightCuts struct {
	rounds, fruitless int
	value             float64 // the master's, in the last of them
	// overlooked is the largest violation, in the last round, of a cut that is not fine
	// and was left out all the same.
	overlooked float64
}

// separate returns the cuts to add at the master's point; none if it is accepted.
func (l *loop) separate(ctx context.Context) ([]oracle.Cut, error) {
	m, s := l.master, &l.slight
	if l.node != nil {
		return l.separateClearly(ctx, m.point)
	}
	s.overlooked = 0
	if math.Abs(m.value-s.value) > fineShare*math.Abs(m.value) {
		s.fruitless = 0
	}
	matters := s.matters
	if m.warning != "" { // the point violates the master's own rows slightly
		matters = nil
	}
	cuts, err := l.asker.Violations(ctx, m.point, m.bounds, matters)
	if len(cuts) > 0 && !ask.ClearlyViolated(cuts[0], m.point) {
		l.careful = true
		s.rounds++
		s.fruitless++
		s.value = m.value
	}
	if err != nil {
		return nil, err
	}
	return l.repair(ctx, m.point, cuts)
}

func (s *slightCuts) matters(c oracle.Cut, x []float64) bool {
	violation, size := audit.Miss(oracle.AtLeast(c.Index, c.Coef, c.RHS), x)
	patient := s.rounds < slightRounds+slightRoundsEach*len(x)
	switch {
	case violation <= audit.Tolerance*size:
		return false
	case violation <= fineShare*size:
		return patient && s.fruitless < finePatience
	case !patient:
		s.overlooked = max(s.overlooked, violation)
	}
	return patient
}
