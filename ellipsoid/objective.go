package ellipsoid

import (
	"math"

	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/oracle"
)

// valueShare is the difference between objective values, relative to the costs,
// that counts as none. It ends a search whose optimum is 0.
const valueShare = 1e-11

// objective is the problem's as a minimization, with what is known of its optimum.
type objective struct {
	cost     []float64
	constant float64
	level    *constraint // -cost·x ≥ RHS
	gap      float64     // relative, as asked for

	x            []float64 // the best point, or nil
	value, bound float64   // with the constant; the bound holds within the region
	closeEnough  float64   // the absolute gap that the best point needs
}

func newObjective(problem oracle.Problem, gap float64) *objective {
	sense := audit.Sense(problem)
	o := &objective{constant: sense * problem.Constant, gap: gap, value: math.Inf(1)}
	var descent oracle.Cut
	for j, cost := range problem.Objective {
		o.cost = append(o.cost, sense*cost)
		if cost != 0 {
			descent.Index = append(descent.Index, j)
			descent.Coef = append(descent.Coef, -sense*cost)
		}
	}
	o.level = newConstraint(descent)
	return o
}

func (o *objective) converged() bool { return o.value-o.bound <= o.closeEnough }

// setLevel makes the level demand a value of at most that.
func (o *objective) setLevel(value float64) { o.level.RHS = o.constant - value }

// accept records a point of the set under that relaxation if it is the best, and
// sets the level to the best value.
func (o *objective) accept(x []float64, relaxation float64) {
	value := kernel.Dot(o.cost, x) + o.constant
	o.setLevel(min(value, o.value))
	if value >= o.value {
		return
	}
	o.value = value
	if o.x == nil {
		o.x = make([]float64, len(x))
	}
	copy(o.x, x)
	var size float64
	for j, cost := range o.cost {
		size += math.Abs(cost) * (1 + math.Abs(x[j]))
	}
	o.closeEnough = max(o.gap*math.Abs(value), valueShare*size, 4*relaxation*o.level.norm)
}

// raiseBound uses that every better point is in the ellipsoid with that centre, given
// the objective's reach in it.
func (o *objective) raiseBound(centre []float64, reach float64) {
	least := kernel.Dot(o.cost, centre) + o.constant - reach
	o.bound = max(o.bound, min(least, o.value))
}
