package simplex

import (
	"math"
	"slices"
)

// Along the dual ray of the leaving row the objective is concave and piecewise
// linear. Its slope starts at the row's infeasibility. At each breakpoint a
// reduced cost changes sign; flipping that variable to its other bound keeps
// dual feasibility and lowers the slope by |α|·width. The test goes on until
// the slope would turn negative.
//
// Breakpoints are taken in Harris groups: those that are reached before any
// reduced cost has the wrong sign by more than the tolerance. Any member of a
// group may enter, so the one with the largest pivot does.

// breakpoint is a variable whose reduced cost moves towards zero.
type breakpoint struct {
	variable int32
	size     float64 // |α|
	slack    float64 // its reduced cost, positive if of the right sign
	loss     float64 // the slope that passing it costs
}

const (
	// sortedAbove is the number of breakpoints above which they are sorted,
	// not searched once for each group.
	sortedAbove = 24
	// fairPivot is the share of the largest pivot passed, capped at 1, below
	// which an earlier group is preferred.
	fairPivot = 0.1
)

// dualRatioTest returns the entering variable and its entry of the pivot row,
// and lists the variables to flip. It returns -1 if the ray is unbounded.
func (s *Solver) dualRatioTest(excess float64) (entering int32, alpha float64) {
	s.flips = nil
	sign := math.Copysign(1, excess)
	slope := math.Abs(excess) - s.primalTolerance/2
	points := s.collectBreakpoints(sign, slope)
	sorted := len(points) > sortedAbove
	if sorted {
		points = nearestBreakpoints(points, slope, s.dualTolerance)
		slices.SortFunc(points, func(a, b breakpoint) int {
			if a.slack*b.size < b.slack*a.size {
				return -1
			}
			return 1
		})
	}

	var largest float64
	chosen, chosenGroup := -1, 0
	for passed := 0; slope > 0; {
		if passed == len(points) {
			return -1, 0
		}
		group := points[passed:]
		group = group[:s.harrisGroup(group, sorted)]
		best := 0
		for k := range group {
			slope -= group[k].loss
			if group[k].size > group[best].size {
				best = k
			}
		}
		largest = max(largest, group[best].size)
		if group[best].size >= fairPivot*min(largest, 1) {
			chosen, chosenGroup = passed+best, passed
		}
		passed += len(group)
	}

	s.flips = points[:chosenGroup]
	point := points[chosen]
	x := &s.variables[point.variable]
	if x.state == AtZero {
		return point.variable, valueAt(s.pivotRow, point.variable)
	}
	return point.variable, point.size * sign * float64(x.direction)
}

// collectBreakpoints lists the breakpoints, but for most of those that lie
// beyond one that alone uses up the slope.
func (s *Solver) collectBreakpoints(sign, slope float64) []breakpoint {
	points, reach := s.breakpoints[:0], math.MaxFloat64
	for _, e := range s.pivotRow {
		x := &s.variables[e.Index]
		direction := float64(x.direction)
		if x.state == AtZero {
			direction = math.Copysign(1, sign*e.Value)
		}
		size, slack := sign*e.Value*direction, x.reduced*direction
		if slack > reach*size || size <= pivotTolerance {
			continue
		}
		loss := size * x.width
		points = append(points, breakpoint{e.Index, size, slack, loss})
		if loss >= slope {
			reach = min(reach, points[len(points)-1].latest(s.dualTolerance))
		}
	}
	s.breakpoints = points
	return points[:moveToFront(points, reach)]
}

// nearestBreakpoints returns a set of first breakpoints that uses up the slope,
// found by lengthening the step geometrically.
func nearestBreakpoints(points []breakpoint, slope, tolerance float64) []breakpoint {
	const growth = 4
	count := 0
	for count < len(points) && slope > 0 {
		rest := points[count:]
		for _, p := range rest[:moveToFront(rest, growth*harrisStep(rest, tolerance))] {
			slope -= p.loss
			count++
		}
	}
	return points[:count]
}

// harrisGroup moves the first group to the front of points and returns its size.
func (s *Solver) harrisGroup(points []breakpoint, sorted bool) int {
	if !sorted {
		return moveToFront(points, harrisStep(points, s.dualTolerance))
	}
	step := math.MaxFloat64
	for k, p := range points {
		if p.slack > step*p.size {
			return k
		}
		step = min(step, p.latest(s.dualTolerance))
	}
	return len(points)
}

// latest returns the longest step that leaves the reduced cost within the
// tolerance. It is rounded up, so that the step always reaches the breakpoint.
func (p *breakpoint) latest(tolerance float64) float64 {
	return max(p.slack+tolerance, 0) / p.size * (1 + 1e-15)
}

func harrisStep(points []breakpoint, tolerance float64) float64 {
	step := math.MaxFloat64
	for k := range points {
		if p := &points[k]; p.slack+tolerance < step*p.size {
			step = p.latest(tolerance)
		}
	}
	return step
}

// moveToFront brings forward the breakpoints that a step reaches, and counts them.
func moveToFront(points []breakpoint, step float64) int {
	count := 0
	for k := range points {
		if !(points[k].slack > step*points[k].size) {
			points[k], points[count] = points[count], points[k]
			count++
		}
	}
	return count
}
