package interior

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/internal/sparse"
)

const (
	// toBoundary is the share of the way to the boundary that a long step goes.
	toBoundary = 0.995
	// shortStepTheta is the radius of the short-step method's neighbourhood N₂.
	shortStepTheta = 0.4
	// The long-step method aims at longStepSigma·μ, and keeps every product above
	// longStepGamma·μ.
	longStepSigma = 0.2
	longStepGamma = 1e-3
	// barrierShrink is the factor by which the barrier's weight falls, once the
	// Newton decrement is below centred.
	barrierShrink = 0.2
	centred       = 0.5
	// levelShare is the share of the way to the centre's value that the method of
	// centres moves its level.
	levelShare = 0.7
	// The primal methods start from a point that one more column makes feasible. It
	// costs artificialCost, and every column is bounded by artificialBound.
	artificialCost  = 1e7
	artificialBound = 1e6
)

// shortStep is a full Newton step to σ·μ. On the self-dual embedding the start is
// on the central path, and the step's two halves are orthogonal, so μ falls by σ.
func (s *system) shortStep() {
	sigma := 1 - shortStepTheta/math.Sqrt(float64(s.pairs()))
	d := s.direction(1-sigma, s.towards(sigma*s.mu()))
	step := min(toBoundary*s.room(d), 1) // 1, until rounding takes over
	s.move(d, step, step)
}

// longStep goes as far as the wide neighbourhood allows, from an infeasible point.
func (s *system) longStep() {
	d := s.direction(1, s.towards(longStepSigma*s.mu()))
	step := min(toBoundary*s.room(d), 1)
	for range 50 {
		if products := s.products(
			d,
			step,
		); floats.Min(
			products,
		) >= longStepGamma*floats.Sum(
			products,
		)/float64(
			len(products),
		) {
			break
		}
		step *= 0.8
	}
	s.move(d, step, step)
}

// barrier holds the state of the primal methods, which minimize
//
//	c·x - μ·Σ ln x  over A·x = b.
//
// The log-barrier method lowers μ itself. The method of centres maximizes
// Σ ln x + m·ln(level - c·x), which has the same gradient for μ = (level - c·x)/m,
// and moves the level.
type barrier struct {
	*system
	weight, level float64
	ofCentres     bool
}

// makeInterior gives a form an interior point and bounded level sets.
func (f *form) makeInterior() []float64 {
	f.boxed = f.boxed[:0]
	start := make([]float64, len(f.c))
	lack := append([]float64(nil), f.b...)
	for j := range f.c {
		f.u[j] = min(f.u[j], artificialBound)
		start[j] = min(f.u[j]/2, 1)
		f.boxed = append(f.boxed, j)
		for _, e := range f.a.At(int32(j)) {
			lack[e.Index] -= e.Value * start[j]
		}
	}
	var column []sparse.Entry
	for i, value := range lack {
		if value != 0 {
			column = append(column, sparse.Entry{Index: int32(i), Value: value})
		}
	}
	f.addColumn(column, artificialCost, 2, origin{variable: len(f.anchors)})
	return append(start, 1)
}

func newBarrier(s *system, start []float64, ofCentres bool) *barrier {
	for j, x := range start {
		s.primal[j], s.primal[len(start)+j] = x, s.u[j]-x
	}
	b := &barrier{system: s, weight: artificialCost, ofCentres: ofCentres}
	b.level = kernel.Dot(s.c, start) + b.weight*float64(s.pairs())
	b.setDuals()
	s.prepare = b.setDuals
	return b
}

// setDuals puts the barrier's gradient where the duals are, which turns the
// primal-dual system into Newton's for the barrier.
func (b *barrier) setDuals() {
	for k := range b.pairs() {
		b.dual[k] = b.weight / b.primal[k]
	}
}

// newtonStep takes a damped step, and then lowers μ or the level if it was small.
func (b *barrier) newtonStep() {
	d := b.direction(1, b.towards(b.weight))
	var decrement float64
	for k := range b.pairs() {
		decrement = math.Hypot(decrement, d.primal[k]/b.primal[k])
	}
	m, rate := float64(b.pairs()), kernel.Dot(b.c, d.primal)
	slope := func(step float64) float64 { // of the barrier function, over μ
		slope := rate / b.weight
		if b.ofCentres {
			slope = m * rate / max(m*b.weight-step*rate, 0)
		}
		for k := range b.pairs() {
			slope -= d.primal[k] / (b.primal[k] + step*d.primal[k])
		}
		return slope
	}
	step := min(toBoundary*room(b.primal, d.primal), 1)
	overshoots := func(step float64) bool {
		passesLevel := b.ofCentres && step*rate >= m*b.weight
		damped := decrement > centred || passesLevel
		return damped && slope(step) > 0
	}
	for step > 0.01/(1+decrement) && overshoots(step) {
		step *= 0.8
	}
	b.move(d, step, 1)

	value := kernel.Dot(b.c, b.primal)
	switch {
	case b.ofCentres && decrement < centred:
		b.level -= levelShare * (b.level - value)
	case decrement < centred:
		b.weight *= barrierShrink
	}
	if b.ofCentres {
		b.weight = (b.level - value) / m
	}
}
