package ellipsoid

import (
	"context"
	"math"

	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
)

const (
	// collapseShare is the reach of a cut, relative to its terms, at which
	// rounding makes its depth meaningless. A verdict must hold by noiseMargin times that.
	collapseShare = 4e-15
	noiseMargin   = 100
	// deepestCut caps the depth, as one near 1 would flatten the ellipsoid at once.
	deepestCut = 0.9
	// grazing is the share of the objective's reach that is lost by taking an
	// ellipsoid that barely meets the target to miss it.
	grazing = 1e-9
	// maintenancePeriod is the number of steps, for each dimension, between two repairs
	// of what rounding has done to the shape.
	maintenancePeriod = 4
	// An axis shrinks by a constant factor in about d² steps, and only that makes its drift out of the
	// equations' hull grow beside it. So one repair in d/realignmentShare removes that too.
	realignmentShare = 16
)

// verdict is how a search ends.
type verdict int

const (
	undecided verdict = iota
	inside            // the centre is feasible, or the best one is optimal
	empty             // nothing of the wanted size is left in the ellipsoid
	collapsed         // rounding has taken over
	stopped           // by the context or the step limit
)

// search shrinks ellipsoids around a set.
type search struct {
	set      *feasibleSet
	settings Settings
	stats    *oracle.Stats
	observe  func(cut oracle.Cut) // if not nil, is called before each step
	// smallest is the radius of the least ball that counts as a feasible set.
	smallest float64

	shape   *shape
	age     int // steps since the shape was made
	scratch []float64
}

func (s *search) restart(first *shape) {
	s.shape, s.age = first, 0
	s.scratch = make([]float64, kernel.Pad(first.dimension))
	if parallel.Workers(s.settings.Threads) > 1 {
		first.share()
	}
	s.set.examine(first)
}

// run is the ellipsoid method. It ends at the first feasible centre unless it has an
// objective to slide: then such a centre is cut off in its turn, until the gap is closed.
func (s *search) run(ctx context.Context, sliding *objective) (verdict, error) {
	for s.mayGoOn(ctx) {
		// Ask at the centre.
		cut, err := s.set.separateCentre(ctx)
		if err != nil {
			return stopped, err
		}
		if cut == nil && sliding == nil {
			return inside, nil
		}
		if cut == nil {
			sliding.accept(s.set.point, s.set.relaxation)
			cut = s.set.targetCut()
		}
		if sliding != nil && s.closesGap(sliding, cut) {
			return inside, nil
		}

		// Cut, and shrink to the least ellipsoid around what is kept.
		if end := s.judge(cut); end != undecided {
			return end, nil
		}
		s.shrink(cut)

		// Stop on volume.
		if s.shape.logVolume < float64(s.shape.dimension)*math.Log(s.smallest) {
			return empty, nil
		}
	}
	return stopped, nil
}

func (s *search) mayGoOn(ctx context.Context) bool {
	limit := s.settings.MaxIterations
	spent := limit > 0 && s.stats.Iterations >= limit
	return !spent && ctx.Err() == nil
}

// closesGap raises the objective's bound where that costs little, and reports whether
// it has met the best value.
func (s *search) closesGap(o *objective, cut *measuredCut) bool {
	switch {
	case cut.constraint == o.level:
		o.raiseBound(s.shape.centre, cut.reach)
	case s.age%s.shape.dimension == 0:
		o.raiseBound(s.shape.centre, s.shape.reach(s.scratch, o.level.Cut))
	}
	return o.converged()
}

// judge tells whether a cut ends the search, in place of shrinking the ellipsoid.
func (s *search) judge(cut *measuredCut) verdict {
	cut.used = true
	var noise float64
	for k, j := range cut.Index {
		noise += collapseShare * math.Abs(cut.Coef[k]) * (math.Abs(s.shape.centre[j]) + s.shape.extent(j))
	}
	mostReach := cut.reach + noiseMargin*noise
	missesEllipsoid := cut.violation > mostReach
	tooThinForBall := mostReach < s.smallest*cut.norm
	grazesTarget := cut.constraint == s.set.target && cut.depth > 1-grazing
	if missesEllipsoid || tooThinForBall || grazesTarget {
		return empty
	}
	measurable := cut.reach > noise
	deepEnough := cut.depth > -0.5/float64(s.shape.dimension)
	if !measurable || !deepEnough {
		return collapsed
	}
	return undecided
}

func (s *search) shrink(cut *measuredCut) {
	if s.observe != nil {
		s.observe(cut.Cut)
	}
	depth := min(cut.depth, deepestCut)
	if s.settings.CentralCuts {
		depth = min(depth, 0)
	}
	s.shape.cut(cut.direction, depth)
	s.stats.Iterations++
	s.age++
	if s.age%(maintenancePeriod*s.shape.dimension) == 0 {
		s.maintain()
	}
}

// maintain undoes the drift of many steps. An axis that no cut meets grows with
// every step; where it far outreaches the box, a side of the box is a shallow cut
// that reins it in.
func (s *search) maintain() {
	s.shape.flush()
	region := s.set.region
	if region == nil {
		return
	}
	repairs := s.age / (maintenancePeriod * s.shape.dimension)
	if repairs%max(s.shape.dimension/realignmentShare, 1) == 0 {
		region.realign(s.shape)
	}
	d := float64(s.shape.dimension)
	for j := range s.shape.centre {
		width := region.upper[j] - region.lower[j]
		if width == 0 || s.shape.extent(j) <= 4*d*width {
			continue
		}
		side := s.set.nearerSide(j)
		depth := (side.Violation(s.shape.centre) - s.set.relaxation) / s.shape.reach(s.scratch, side.Cut)
		if depth > -1/d {
			s.shape.cut(s.scratch, min(depth, 0))
		}
	}
}

func (s *search) describe(cut oracle.Cut, objective, bound float64) Step {
	return Step{s.stats.Iterations, s.shape.centre, s.shape, s.shape.logVolume, cut, objective, bound}
}
