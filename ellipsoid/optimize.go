package ellipsoid

import (
	"context"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/oracle"
)

// valueShare is the difference between objective values, relative to the costs,
// that counts as none. It ends a search whose optimum is 0.
const valueShare = 1e-11

// optimizer minimizes within one region.
type optimizer struct {
	*search
	cost      []float64  // of the minimization
	constant  float64    // likewise
	level     constraint // -cost·x ≥ RHS
	gap       float64
	equations []*constraint // both sides of each

	x            []float64 // the best point, or nil
	value, bound float64   // with the constant; the bound holds within the region
	closeEnough  float64   // the absolute gap that the best point needs
}

func newOptimizer(s *search, problem oracle.Problem, sense, gap float64) *optimizer {
	o := &optimizer{search: s, constant: sense * problem.Constant, gap: gap, value: math.Inf(1)}
	o.rows = sides(problem.Rows, false)
	o.equations = sides(problem.Rows, true)
	var descent oracle.Cut
	for j, cost := range problem.Objective {
		o.cost = append(o.cost, sense*cost)
		if cost != 0 {
			descent.Index = append(descent.Index, j)
			descent.Coef = append(descent.Coef, -sense*cost)
		}
	}
	o.level = *newConstraint(descent)
	return o
}

func (o *optimizer) converged() bool { return o.value-o.bound <= o.closeEnough }

// accept records the point that the oracle has just accepted, if it is the best.
func (o *optimizer) accept() {
	value := kernel.Dot(o.cost, o.point) + o.constant
	if value >= o.value {
		return
	}
	o.value = value
	if o.x == nil {
		o.x = make([]float64, len(o.point))
	}
	copy(o.x, o.point)
	var size float64
	for j, cost := range o.cost {
		size += math.Abs(cost) * (1 + math.Abs(o.x[j]))
	}
	o.closeEnough = max(o.gap*math.Abs(value), valueShare*size, 4*o.relaxation*o.level.norm)
}

// raiseBound uses that every better point is in the ellipsoid, given the
// objective's reach in it.
func (o *optimizer) raiseBound(reach float64) {
	o.bound = max(o.bound, min(kernel.Dot(o.cost, o.shape.centre)+o.constant-reach, o.value))
}

func (o *optimizer) begin() {
	o.restart(newShape(o.region.centre, o.region.root, o.region.logVolume))
}

// optimize returns inside once the gap is reached, and empty if it finds no point.
func (o *optimizer) optimize(ctx context.Context) (verdict, error) {
	o.bound, o.target = math.Inf(-1), nil
	if violatesAny(o.equations, o.region.centre) {
		return empty, nil
	}
	if o.region.root == nil {
		return o.checkSolePoint(ctx)
	}
	o.begin()
	o.raiseBound(o.shape.reach(o.scratch, o.level.Cut))
	end, err := o.run(ctx)
	if end != inside {
		return end, err
	}
	o.accept()
	o.target = &o.level
	if o.settings.Bisect {
		return o.bisect(ctx)
	}
	return o.slide(ctx)
}

// slide keeps one ellipsoid around the points that are better than the best.
func (o *optimizer) slide(ctx context.Context) (verdict, error) {
	for !o.converged() {
		o.level.RHS = o.constant - o.value
		end, err := o.step(ctx)
		if end == inside {
			o.accept()
			o.level.RHS = o.constant - o.value
			o.compare(o.target, max(o.level.Violation(o.shape.centre), 0))
			o.raiseBound(o.best.reach)
			if o.converged() {
				break
			}
			end = o.cutDeepest()
		}
		switch {
		case end == empty:
			o.bound = o.value
		case end != shrunk:
			return end, err
		case o.age%o.shape.dimension == 0:
			o.raiseBound(o.shape.reach(o.scratch, o.level.Cut))
		}
	}
	return inside, nil
}

// bisect halves the gap with each search for a point below its middle.
func (o *optimizer) bisect(ctx context.Context) (verdict, error) {
	for !o.converged() {
		level := o.bound/2 + o.value/2
		o.level.RHS = o.constant - level
		o.begin()
		switch end, err := o.run(ctx); end {
		case inside:
			o.accept()
			if o.value > level+o.closeEnough {
				return collapsed, nil // moving the centre within the bounds undid the gain
			}
		case empty:
			o.bound = level
		default:
			return end, err
		}
	}
	return inside, nil
}

// checkSolePoint decides a problem whose equations leave no freedom.
func (o *optimizer) checkSolePoint(ctx context.Context) (verdict, error) {
	for j, x := range o.region.centre {
		o.point[j] = max(o.region.lower[j], min(x, o.region.upper[j]))
	}
	if violatesAny(o.rows, o.point) || violatesAny(o.equations, o.point) {
		return empty, nil
	}
	cuts, err := o.asker.Violations(ctx, o.point, o.bounds, nil)
	if err != nil {
		return stopped, err
	}
	if len(cuts) > 0 {
		o.pool.add(cuts[0])
		return empty, nil
	}
	o.accept()
	o.bound = o.value
	return inside, nil
}

func violatesAny(constraints []*constraint, x []float64) bool {
	return slices.ContainsFunc(constraints, func(c *constraint) bool { return ask.ClearlyViolated(c.Cut, x) })
}
