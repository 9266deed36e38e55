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

const (
	// compared is the most violated inequalities whose depths are compared.
	compared = 3
	// collapseShare is the reach of a cut, relative to its terms, at which
	// rounding makes its depth meaningless.
	collapseShare = 4e-15
	// deepestCut caps the depth, as one near 1 would flatten the ellipsoid at once.
	deepestCut = 0.9
	// grazing is the share of the objective's reach that is lost by taking an
	// ellipsoid that barely meets the target to miss it.
	grazing = 1e-9
)

// verdict is how a step, or a run of them, ends.
type verdict int

const (
	shrunk    verdict = iota // the ellipsoid was cut
	inside                   // its centre is feasible
	empty                    // nothing of the wanted size is left in it
	collapsed                // rounding has taken over
	stopped                  // by the context or the step limit
)

// search shrinks ellipsoids around the feasible set.
type search struct {
	settings Settings
	region   *region // nil in a search that has only the oracle
	rows     []*constraint
	pool     *pool
	asker    ask.Asker
	stats    *oracle.Stats
	// relaxation is how far the bounds, rows and cuts are moved outwards, relative
	// to their largest coefficient.
	relaxation float64
	// smallest is the radius of the least ball that counts as a feasible set.
	smallest float64
	target   *constraint          // a level that the objective must reach, or nil
	observe  func(cut oracle.Cut) // before each step

	shape   *shape
	age     int // steps since the shape was made
	point   []float64
	side    constraint // a side of the box, written as a cut
	best    candidate
	scratch []float64
}

// candidate is the deepest cut found at the present centre.
type candidate struct {
	*constraint
	violation, reach, depth float64
	p                       []float64
}

func newSearch(variables int, o oracle.Oracle, settings Settings, stats *oracle.Stats) *search {
	return &search{
		settings: settings, pool: newPool(variables), asker: ask.Asker{Oracle: o, Stats: stats}, stats: stats,
		point: make([]float64, variables),
		side:  constraint{Cut: oracle.Cut{Index: []int{0}, Coef: []float64{0}}, largest: 1, norm: 1},
	}
}

func (s *search) restart(first *shape) {
	s.shape, s.age = first, 0
	s.best.p = make([]float64, kernel.Pad(first.dimension))
	s.scratch = make([]float64, kernel.Pad(first.dimension))
}

// step cuts the ellipsoid by the deepest cut of the first kind that its centre
// violates: the bounds and the target, the rows, the cuts seen before, or the
// oracle's.
func (s *search) step(ctx context.Context) (verdict, error) {
	if limit := s.settings.MaxIterations; limit > 0 && s.stats.Iterations >= limit || ctx.Err() != nil {
		return stopped, nil //nolint:nilerr // a limit is no error
	}
	s.best.constraint = nil
	s.considerBounds(s.relaxation)
	if s.target != nil && s.best.constraint == nil {
		s.consider(s.target, 0)
	}
	s.considerFirst(s.rows)
	s.considerFirst(s.pool.recent)
	if s.best.constraint == nil {
		if err := s.askOracle(ctx); err != nil {
			return stopped, err
		}
	}
	if s.best.constraint == nil {
		return inside, nil
	}
	return s.cutDeepest(), nil
}

// consider makes c the candidate if the centre violates it, relaxed, more deeply
// than the one so far. It reports whether the centre violates it.
func (s *search) consider(c *constraint, relaxation float64) bool {
	violation := c.Violation(s.shape.centre) - relaxation*c.largest
	if violation > 0 {
		s.compare(c, violation)
	}
	return violation > 0
}

func (s *search) compare(c *constraint, violation float64) {
	reach := s.shape.reach(s.scratch, c.Cut)
	if depth := violation / reach; s.best.constraint == nil || depth > s.best.depth {
		s.best, s.scratch = candidate{c, violation, reach, depth, s.scratch}, s.best.p
	}
}

// considerFirst considers the first few violated constraints of a list, and
// moves them to its front, unless there is a candidate already.
func (s *search) considerFirst(list []*constraint) {
	if s.best.constraint != nil {
		return
	}
	for k, found := 0, 0; k < len(list) && found < compared; k++ {
		if s.consider(list[k], s.relaxation) {
			promote(list, k)
			found++
		}
	}
}

func (s *search) considerBounds(relaxation float64) {
	if s.region == nil {
		return
	}
	axis, deepest := -1, 0.0
	for j, x := range s.shape.centre {
		if lower, upper := s.region.lower[j], s.region.upper[j]; x < lower || x > upper {
			if depth := (max(lower-x, x-upper) - relaxation) / s.shape.extent(j); depth > deepest {
				axis, deepest = j, depth
			}
		}
	}
	if axis >= 0 {
		s.consider(s.nearerSide(axis), relaxation)
	}
}

func (s *search) nearerSide(axis int) *constraint {
	x, lower, upper := s.shape.centre[axis], s.region.lower[axis], s.region.upper[axis]
	s.side.Index[0], s.side.Coef[0], s.side.RHS = axis, 1, lower
	if upper-x < x-lower {
		s.side.Coef[0], s.side.RHS = -1, -upper
	}
	return &s.side
}

func (s *search) bounds(j int) (lower, upper float64) {
	if s.region == nil {
		return math.Inf(-1), math.Inf(1)
	}
	return s.region.lower[j], s.region.upper[j]
}

// askOracle asks about the centre, moved within the bounds, and leaves that in
// s.point.
func (s *search) askOracle(ctx context.Context) error {
	for j, x := range s.shape.centre {
		lower, upper := s.bounds(j)
		s.point[j] = max(lower, min(x, upper))
	}
	cuts, err := s.asker.Separate(ctx, s.point)
	if err != nil || s.considerAll(cuts) || len(cuts) == 0 {
		return err
	}
	// The cuts are violated by less than the relaxation, and may hide others.
	marginal := s.pool.add(slices.MaxFunc(cuts, func(a, b oracle.Cut) int {
		return cmp.Compare(a.Violation(s.point), b.Violation(s.point))
	}))
	if s.relaxation > 0 {
		cuts, err = s.asker.Violations(ctx, s.point, s.bounds, nil)
		if !errors.Is(err, ask.ErrMarginal) && (len(cuts) == 0 || s.considerAll(cuts)) {
			return err
		}
	}
	// Cut without the relaxation, which loses no point of the set itself.
	s.considerBounds(0)
	s.compare(marginal, marginal.Violation(s.shape.centre))
	return nil
}

// considerAll pools the cuts, and reports whether the centre violates one.
func (s *search) considerAll(cuts []oracle.Cut) bool {
	found := 0
	for _, c := range cuts {
		if pooled := s.pool.add(c); found < 4*compared && s.consider(pooled, s.relaxation) {
			found++
		}
	}
	return found > 0
}

func (s *search) cutDeepest() verdict {
	c := &s.best
	c.used = true
	var noise float64
	for k, j := range c.Index {
		noise += collapseShare * math.Abs(c.Coef[k]) * (math.Abs(s.shape.centre[j]) + s.shape.extent(j))
	}
	switch {
	case c.violation > c.reach+100*noise || c.reach+100*noise < s.smallest*c.norm:
		return empty
	case c.constraint == s.target && c.depth > 1-grazing:
		return empty
	case !(c.reach > noise && c.depth > -0.5/float64(s.shape.dimension)):
		return collapsed
	}
	if s.observe != nil {
		s.observe(c.Cut)
	}
	depth := min(c.depth, deepestCut)
	if s.settings.CentralCuts {
		depth = min(depth, 0)
	}
	s.shape.cut(c.p, depth)
	s.stats.Iterations++
	s.age++
	if s.age%(4*s.shape.dimension) == 0 {
		s.maintain()
	}
	if s.shape.logVolume < float64(s.shape.dimension)*math.Log(s.smallest) {
		return empty
	}
	return shrunk
}

// maintain undoes the drift of many steps. An axis that no cut meets grows with
// every step; where it far outreaches the box, a side of the box is a shallow cut
// that reins it in.
func (s *search) maintain() {
	s.shape.flush()
	if s.region == nil {
		return
	}
	s.region.realign(s.shape, s.scratch)
	d := float64(s.shape.dimension)
	for j := range s.point {
		if width := s.region.upper[j] - s.region.lower[j]; width > 0 && s.shape.extent(j) > 4*d*width {
			side := s.nearerSide(j)
			depth := (side.Violation(s.shape.centre) - s.relaxation) / s.shape.reach(s.scratch, side.Cut)
			if depth > -1/d {
				s.shape.cut(s.scratch, min(depth, 0))
			}
		}
	}
}
