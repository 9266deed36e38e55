package simplex

import (
	"time"

	"github.com/sepopt/sepopt/oracle"
)

// Stats counts the work of all solves so far. The times of an iteration's steps
// are estimated from a sample of the iterations.
type Stats struct {
	Pivots, Factorizations int
	// Work is an estimate of the pivots' operations, which unlike the times is reproducible.
	Work                                       int
	Factorize, Solve, Price, RatioTest, Update time.Duration
}

// Stats returns the work done so far.
func (s *Solver) Stats() Stats { return s.stats }

// SetStats makes the counts go on from those of another solver.
func (s *Solver) SetStats(stats Stats) { s.stats = stats }

// samplePeriod keeps the clock out of all but a few iterations.
const samplePeriod = 61

// stopwatch times the steps of every samplePeriod-th iteration.
type stopwatch struct {
	countdown int
	last      time.Time
}

func (w *stopwatch) start() {
	w.countdown--
	if w.countdown < 0 {
		w.countdown = samplePeriod - 1
	} else if w.countdown == 0 {
		w.last = time.Now()
	}
}

// lap charges the time since the last lap to total.
func (w *stopwatch) lap(total *time.Duration) {
	if w.countdown == 0 {
		w.charge(total)
	}
}

func (w *stopwatch) charge(total *time.Duration) {
	now := time.Now()
	*total += samplePeriod * now.Sub(w.last)
	w.last = now
}

// CopyTo fills in the simplex method's part of a solve's statistics.
func (s Stats) CopyTo(stats *oracle.Stats) {
	stats.Pivots, stats.Factorizations = s.Pivots, s.Factorizations
	t := &stats.Times
	t.Factorize = s.Factorize
	t.Solve = s.Solve
	t.PivotRow = s.Price
	t.RatioTest = s.RatioTest
	t.Update = s.Update
}
