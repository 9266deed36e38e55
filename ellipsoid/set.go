package ellipsoid

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/oracle"
)

// The most violated inequalities whose depths are compared: of those known, and of
// one answer of the oracle.
const knownCompared, answerCompared = 3, 12

// feasibleSet is all that a centre must satisfy. It finds the cut to make at one.
type feasibleSet struct {
	region *region     // nil for a set that has only its oracle
	target *constraint // a level that the objective must reach, or nil
	rows   []*constraint
	pool   *pool
	asker  ask.Asker
	// relaxation is how far the bounds, rows and cuts are moved outwards, relative
	// to their largest coefficient.
	relaxation float64

	shape   *shape
	point   []float64  // that the oracle was last asked about
	side    constraint // a side of the box, written as a cut
	deepest measuredCut
	scratch []float64
}

// measuredCut is a constraint as it lies in the present ellipsoid. Its depth is its
// violation at the centre over its reach; see [shape].
type measuredCut struct {
	*constraint
	violation, reach, depth float64
	direction               []float64
}

func newFeasibleSet(variables int, o oracle.Oracle, stats *oracle.Stats) *feasibleSet {
	return &feasibleSet{
		pool:  newPool(variables),
		asker: ask.Asker{Oracle: o, Stats: stats},
		point: make([]float64, variables),
		side:  constraint{Cut: oracle.Cut{Index: []int{0}, Coef: []float64{0}}, largest: 1, norm: 1},
	}
}

// examine makes a shape the one whose centres are separated.
func (f *feasibleSet) examine(s *shape) {
	f.shape = s
	f.deepest.direction = make([]float64, kernel.Pad(s.dimension))
	f.scratch = make([]float64, kernel.Pad(s.dimension))
}

// separateCentre returns the deepest cut of the first kind that the centre violates: the
// bounds, the target, the rows, the cuts seen before, or the oracle's. If it returns
// nil, the oracle has accepted f.point.
func (f *feasibleSet) separateCentre(ctx context.Context) (*measuredCut, error) {
	f.deepest.constraint = nil
	f.considerBounds(f.relaxation)
	if !f.hasCut() && f.target != nil {
		f.consider(f.target, 0)
	}
	if !f.hasCut() {
		f.considerFirst(f.rows)
	}
	if !f.hasCut() {
		f.considerFirst(f.pool.recent)
	}
	if !f.hasCut() {
		if err := f.askOracle(ctx); err != nil || !f.hasCut() {
			return nil, err
		}
	}
	return &f.deepest, nil
}

// targetCut returns the target as the cut at a centre that was feasible.
func (f *feasibleSet) targetCut() *measuredCut {
	f.measure(f.target, max(f.target.Violation(f.shape.centre), 0))
	return &f.deepest
}

func (f *feasibleSet) hasCut() bool { return f.deepest.constraint != nil }

// consider measures c if the centre violates it, relaxed, and reports whether it does.
func (f *feasibleSet) consider(c *constraint, relaxation float64) bool {
	violation := c.Violation(f.shape.centre) - relaxation*c.largest
	if violation > 0 {
		f.measure(c, violation)
	}
	return violation > 0
}

// measure keeps c if it is the deepest cut so far.
func (f *feasibleSet) measure(c *constraint, violation float64) {
	reach := f.shape.reach(f.scratch, c.Cut)
	depth := violation / reach
	if !f.hasCut() || depth > f.deepest.depth {
		spare := f.deepest.direction
		f.deepest = measuredCut{c, violation, reach, depth, f.scratch}
		f.scratch = spare
	}
}

// considerFirst considers the first few violated constraints of a list, and
// moves them to its front.
func (f *feasibleSet) considerFirst(list []*constraint) {
	found := 0
	for k := 0; k < len(list) && found < knownCompared; k++ {
		if f.consider(list[k], f.relaxation) {
			promote(list, k)
			found++
		}
	}
}

func (f *feasibleSet) considerBounds(relaxation float64) {
	if f.region == nil {
		return
	}
	axis, deepest := -1, 0.0
	for j, x := range f.shape.centre {
		lower, upper := f.region.lower[j], f.region.upper[j]
		if x >= lower && x <= upper {
			continue
		}
		depth := (max(lower-x, x-upper) - relaxation) / f.shape.extent(j)
		if depth > deepest {
			axis, deepest = j, depth
		}
	}
	if axis >= 0 {
		f.consider(f.nearerSide(axis), relaxation)
	}
}

func (f *feasibleSet) nearerSide(axis int) *constraint {
	x := f.shape.centre[axis]
	lower, upper := f.bounds(axis)
	f.side.Index[0] = axis
	if upper-x < x-lower {
		f.side.Coef[0], f.side.RHS = -1, -upper
	} else {
		f.side.Coef[0], f.side.RHS = 1, lower
	}
	return &f.side
}

func (f *feasibleSet) bounds(j int) (lower, upper float64) {
	if f.region == nil {
		return math.Inf(-1), math.Inf(1)
	}
	return f.region.lower[j], f.region.upper[j]
}

// setPoint makes f.point the nearest to x within the bounds.
func (f *feasibleSet) setPoint(x []float64) {
	for j, value := range x {
		lower, upper := f.bounds(j)
		f.point[j] = max(lower, min(value, upper))
	}
}

func (f *feasibleSet) askOracle(ctx context.Context) error {
	f.setPoint(f.shape.centre)
	cuts, err := f.asker.Separate(ctx, f.point)
	if len(cuts) == 0 {
		return err
	}
	f.considerAll(cuts)
	if f.hasCut() {
		return nil
	}

	// The cuts are violated by less than the relaxation, and may hide others.
	marginal := f.pool.add(slices.MaxFunc(cuts, func(a, b oracle.Cut) int {
		return cmp.Compare(a.Violation(f.point), b.Violation(f.point))
	}))
	if f.relaxation > 0 {
		cuts, err = f.asker.Violations(ctx, f.point, f.bounds, nil)
		f.considerAll(cuts)
		settled := len(cuts) == 0 || f.hasCut()
		if settled && !errors.Is(err, ask.ErrMarginal) {
			return err
		}
	}
	// Cut without the relaxation, which loses no point of the set itself.
	f.considerBounds(0)
	f.measure(marginal, marginal.Violation(f.shape.centre))
	return nil
}

// considerAll pools the oracle's cuts, and considers the first few that are violated.
func (f *feasibleSet) considerAll(cuts []oracle.Cut) {
	found := 0
	for _, c := range cuts {
		pooled := f.pool.add(c)
		if found < answerCompared && f.consider(pooled, f.relaxation) {
			found++
		}
	}
}
