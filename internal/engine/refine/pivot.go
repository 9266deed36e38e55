package refine

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

// pivot runs the dual method until the basis is feasible, and then the primal
// one. It begins with the culprit of a floating-point proof, if there is one.
func (s *system) pivot(ctx context.Context, culprit int, infeasible bool) (Solution, error) {
	var shifted exact.Vector // costs for which the basis is dual feasible
	if infeasible {
		shifted = make(exact.Vector, len(s.costs))
	}
	for ; ; culprit = -1 {
		x, err := s.basicSolution(ctx)
		if err != nil {
			return Solution{}, err
		}
		leaving := s.first(culprit, func(v int) bool { return s.excess(x, v) != 0 })
		costs := s.costs
		if leaving >= 0 && shifted != nil {
			costs = shifted
		}
		reduced, err := s.reduce(ctx, costs)
		if err != nil {
			return Solution{}, err
		}
		improves := func(v int) bool { return s.mayMove(v, -reduced.above[v].Sign()) }
		var solved Solution
		switch entering := s.first(culprit, improves); {
		case leaving >= 0:
			if shifted == nil { // the reduced costs are an equivalent objective
				shifted = reduced.above
				for v := range shifted {
					if improves(v) {
						shifted[v] = exact.Int{}
					}
				}
			}
			solved, err = s.dualStep(ctx, leaving, s.excess(x, leaving), reduced)
		case entering >= 0:
			solved, err = s.primalStep(ctx, entering, -reduced.above[entering].Sign(), x)
		default:
			return s.optimum(x, reduced), nil
		}
		if err != nil || solved.Status != oracle.Limit {
			return solved, err
		}
	}
}

// first returns the preferred variable if it qualifies, else the first that does, or -1.
func (s *system) first(preferred int, qualifies func(v int) bool) int {
	if preferred >= 0 && qualifies(preferred) {
		return preferred
	}
	for v := range s.states {
		if qualifies(v) {
			return v
		}
	}
	return -1
}

// excess returns 1 if a basic variable is above its bounds, -1 if below, else 0.
func (s *system) excess(x fractions, v int) int {
	switch one := exact.NewInt(1); {
	case s.states[v] != simplex.Basic:
	case s.hasUpper[v] && s.t.CrossSign(x.above[v], one, s.upper[v], x.below) > 0:
		return 1
	case s.hasLower[v] && s.t.CrossSign(x.above[v], one, s.lower[v], x.below) < 0:
		return -1
	}
	return 0
}

// mayMove reports whether a variable is non-basic, and free to move that way.
func (s *system) mayMove(v, direction int) bool {
	state, fixed := s.states[v], s.hasLower[v] && s.hasUpper[v] && s.lower[v].Cmp(s.upper[v]) == 0
	return !fixed && state != simplex.Basic && (direction > 0 && state != simplex.AtUpper || direction < 0 && state != simplex.AtLower)
}

func (s *system) unit(v, sign int) exact.Vector {
	e := make(exact.Vector, len(s.states))
	e[v] = exact.NewInt(int64(sign))
	return e
}

func size(x exact.Int) exact.Int {
	if x.Sign() < 0 {
		return negative(x)
	}
	return x
}

// leastRatio keeps the first variable with the least |above/below|.
type leastRatio struct {
	variable     int
	above, below exact.Int
}

func (l *leastRatio) offer(t *exact.Arithmetic, v int, above, below exact.Int) {
	if above, below = size(above), size(below); l.variable < 0 || t.CrossSign(above, l.below, l.above, below) < 0 {
		*l = leastRatio{v, above, below}
	}
}

func boundAt(side int) simplex.State {
	return map[bool]simplex.State{false: simplex.AtLower, true: simplex.AtUpper}[side > 0]
}

func (s *system) dualStep(ctx context.Context, leaving, excess int, reduced fractions) (Solution, error) {
	rates, err := s.reduce(ctx, s.unit(leaving, excess)) // at which each variable adds to the excess
	if err != nil {
		return Solution{}, err
	}
	best := leastRatio{variable: -1}
	for v, rate := range rates.above {
		if s.mayMove(v, -rate.Sign()) {
			best.offer(&s.t, v, reduced.above[v], rate)
		}
	}
	if best.variable >= 0 {
		s.states[best.variable], s.states[leaving] = simplex.Basic, boundAt(excess)
		return Solution{}, nil
	}
	rates.above[leaving] = s.t.Product(rates.below, exact.NewInt(int64(-excess)))
	return Solution{oracle.Infeasible, oracle.Exact{RowDuals: normalized(rates.above[len(s.lp.Cost):])}}, nil
}

func (s *system) primalStep(ctx context.Context, entering, direction int, x fractions) (Solution, error) {
	edge, err := s.complete(ctx, s.unit(entering, direction))
	if err != nil {
		return Solution{}, err
	}
	best := leastRatio{variable: -1}
	for v, rate := range edge.above {
		bound, blocks := s.lower[v], rate.Sign() < 0 && s.hasLower[v]
		if rate.Sign() > 0 {
			bound, blocks = s.upper[v], s.hasUpper[v]
		}
		if room := negative(x.above[v]); blocks {
			s.t.AddProduct(&room, bound, x.below)
			best.offer(&s.t, v, room, rate)
		}
	}
	if best.variable < 0 {
		return Solution{oracle.Unbounded, oracle.Exact{X: s.point(x), Ray: normalized(edge.above[:len(s.lp.Cost)])}}, nil
	}
	s.states[entering] = simplex.Basic
	s.states[best.variable] = boundAt(edge.above[best.variable].Sign())
	return Solution{}, nil
}

// normalized returns a ray with the largest size 1.
func normalized(ray exact.Vector) []*big.Rat {
	return ray.Fractions(size(slices.MaxFunc(ray, func(a, b exact.Int) int { return size(a).Cmp(size(b)) })))
}

// Apply restates a result by the exact solution, whose last rows are the cuts.
func (s Solution) Apply(r *oracle.Result, cuts []oracle.Cut) {
	e, rows := s.Exact, len(s.RowDuals)-len(cuts)
	r.Status, r.Exact, r.Cuts, r.Objective, r.Bound = s.Status, &e, nil, math.NaN(), math.NaN()
	if e.RowDuals != nil {
		for k, dual := range e.RowDuals[rows:] {
			if nearest, _ := dual.Float64(); dual.Sign() != 0 {
				r.Cuts, e.CutDuals = append(r.Cuts, oracle.BindingCut{Cut: cuts[k], Dual: nearest}), append(e.CutDuals, dual)
			}
		}
		e.RowDuals = e.RowDuals[:rows]
	}
	if r.X, r.Ray, r.RowDuals = exact.Floats(e.X), exact.Floats(e.Ray), exact.Floats(e.RowDuals); e.Objective != nil {
		r.Objective, _ = e.Objective.Float64()
		r.Bound = r.Objective
	}
}
