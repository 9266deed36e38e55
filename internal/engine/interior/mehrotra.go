package interior

import (
	"math"
)

// Gondzio's correctors try for a longer step by moving the complementary products
// that it would leave more than the factor outlier from their target.
const outlier = 10

// predictorCorrector is Mehrotra's step: the affine direction tells how much
// centring is needed, and its second-order term corrects the next.
type predictorCorrector struct {
	*system
	// toBoundary is the share of the way to the boundary that a step goes.
	toBoundary float64
	// A step aims at no less than leastSigma·μ, nor than leastMu.
	leastSigma, leastMu float64
	correctors          int
}

// stride is a direction with its primal and dual step.
type stride struct {
	point
	primalStep, dualStep float64
}

func (p predictorCorrector) step() {
	mu := p.mu()
	eta, trust := 1.0, 1.0 // the shares of the residuals to remove, and of the second-order term
	affine := p.longestStride(eta, p.towards(0))
	var progress float64
	for k := range p.pairs() {
		progress += p.productAfter(affine, k)
	}
	progress /= mu * float64(p.pairs())
	sigma := max(p.leastSigma, min(progress*progress*progress, 1))
	if p.homogeneous {
		eta = 1 - sigma
	} else {
		trust = math.Sqrt(affine.primalStep * affine.dualStep)
	}

	target := max(p.leastMu, sigma*mu)
	change := p.towards(target)
	for k := range change {
		change[k] -= trust * affine.primal[k] * affine.dual[k]
	}
	best := p.longestStride(eta, change)
	for range p.correctors {
		if min(best.primalStep, best.dualStep) == 1 {
			break
		}
		p.moveOutliers(change, best, target)
		longer := p.longestStride(eta, change)
		if longer.primalStep+longer.dualStep < 1.01*(best.primalStep+best.dualStep) {
			break
		}
		best = longer
	}
	p.move(best.point, best.primalStep, best.dualStep)
}

// moveOutliers adds to the change what would centre a stride half as long again.
func (p predictorCorrector) moveOutliers(change []float64, m stride, target float64) {
	m.primalStep = min(1.5*m.primalStep+0.1, 1)
	m.dualStep = min(1.5*m.dualStep+0.1, 1)
	for k := range p.pairs() {
		product := p.productAfter(m, k)
		wanted := min(max(product, target/outlier), target*outlier)
		change[k] += max(wanted-product, -target*outlier)
	}
}

// longestStride takes one length for both sides of the embedding, whose τ is in both.
func (p predictorCorrector) longestStride(eta float64, change []float64) stride {
	d := p.direction(eta, change)
	primalStep := min(p.toBoundary*room(p.primal, d.primal), 1)
	dualStep := min(p.toBoundary*room(p.dual, d.dual), 1)
	if p.homogeneous {
		primalStep = min(primalStep, dualStep)
		dualStep = primalStep
	}
	return stride{d, primalStep, dualStep}
}

// productAfter returns a complementary product after a stride.
func (s *system) productAfter(m stride, k int) float64 {
	return (s.primal[k] + m.primalStep*m.primal[k]) * (s.dual[k] + m.dualStep*m.dual[k])
}
