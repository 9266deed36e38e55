package simplex

import (
	"math"

	"github.com/sepopt/sepopt/internal/sparse"
)

// noise hashes n to [1, 2), by the finalizer of SplitMix64.
func noise(n uint64) float32 {
	n *= 0x9e3779b97f4a7c15
	n = (n ^ n>>30) * 0xbf58476d1ce4e5b9
	n = (n ^ n>>27) * 0x94d049bb133111eb
	return 1 + float32(n>>41)/(1<<23)
}

// loadCosts sets the working costs to the stated ones, perturbed by the given
// relative size. A variable is perturbed alike in every solve, so that a
// sequence of solves breaks ties alike and does not wander over an optimal face.
func (s *Solver) loadCosts(perturbation float64) {
	s.costs = sparse.Resize(s.costs, len(s.data))
	for v := range s.data {
		d := &s.data[v]
		cost := d.cost * s.costScale
		change := perturbation * float64(d.noise) * (1 + math.Abs(cost))
		switch {
		case d.logical() || d.lower == d.upper:
		case d.lower >= -math.MaxFloat64:
			cost += change
		case d.upper <= math.MaxFloat64:
			cost -= change
		}
		s.costs[v] = cost
	}
}

// enforceDualFeasibility gives every reduced cost the right sign, by a flip to
// the other bound where there is one and by shifting the cost elsewhere.
// It leaves the values current.
func (s *Solver) enforceDualFeasibility() {
	s.flips = s.breakpoints[:0]
	for v := range s.variables {
		x := &s.variables[v]
		if x.infeasibility() <= s.dualTolerance {
			continue
		}
		if x.width <= math.MaxFloat64 {
			s.flips = append(s.flips, breakpoint{variable: int32(v)})
			continue
		}
		var target float64
		if x.state != AtZero {
			target = float64(x.direction*s.data[v].noise) * s.dualTolerance
		}
		s.costs[v] += target - x.reduced
		x.reduced = target
	}
	s.breakpoints = s.flips
	if s.valuesCurrent {
		s.applyFlips()
		return
	}
	for _, f := range s.flips {
		s.variables[f.variable].flip()
	}
	s.computeValues()
}

// widenBounds moves the bounds of the basic variables outwards until each value
// is inside by the given relative margin.
func (s *Solver) widenBounds(margin float64) {
	for p, v := range s.basis {
		b := &s.basics[p]
		room := margin * float64(s.data[v].noise) * (1 + math.Abs(b.value))
		if margin > 0 || b.infeasibility(s.primalTolerance) != 0 {
			b.lower = min(b.lower, b.value-room)
			b.upper = max(b.upper, b.value+room)
			s.setBounds(v, b.box)
		}
	}
}
