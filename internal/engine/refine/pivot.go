package refine

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

// pivot runs the dual method until the basis is feasible, and then the primal
// one. It begins with the culprit of a floating-point proof, if there is one.
func (s *system) pivot(ctx context.Context, culprit int, infeasible bool) Solution {
	var shifted exact.Vector // costs for which the basis is dual feasible
	if infeasible {
		shifted = make(exact.Vector, len(s.costs))
	}
	for ; ctx.Err() == nil; culprit = -1 {
		solved, err := s.step(ctx, culprit, &shifted)
		if errors.Is(err, errRepaired) {
			shifted = nil
		}
		if solved.Status != oracle.Limit {
			return solved
		}
	}
	return Solution{}
}

// step takes one pivot, or returns the answer. It fails only if the context ends
// or the basis had to be repaired.
func (s *system) step(ctx context.Context, preferred int, shifted *exact.Vector) (Solution, error) {
	x, err := s.basicSolution(ctx)
	if err != nil {
		return Solution{}, err
	}
	leaving := s.first(preferred, func(v int) bool { return s.excess(x, v) != 0 })
	costs := s.costs
	if leaving >= 0 && *shifted != nil {
		costs = *shifted
	}
	reduced, err := s.reduce(ctx, costs)
	if err != nil {
		return Solution{}, err
	}
	improves := func(v int) bool { return s.mayMove(v, -reduced.above[v].Sign()) }

	if leaving >= 0 {
		if *shifted == nil { // the reduced costs are an equivalent objective
			for v := range reduced.above {
				if improves(v) {
					reduced.above[v] = exact.Int{}
				}
			}
			*shifted = reduced.above
		}
		return s.dualStep(ctx, leaving, s.excess(x, leaving), reduced)
	}
	entering := s.first(preferred, improves)
	if entering < 0 {
		return s.optimum(x, reduced), nil
	}
	return s.primalStep(ctx, entering, -reduced.above[entering].Sign(), x)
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
	one := exact.NewInt(1)
	switch {
	case s.states[v] != simplex.Basic:
		return 0
	case s.hasUpper[v] && s.t.CrossSign(x.above[v], one, s.upper[v], x.below) > 0:
		return 1
	case s.hasLower[v] && s.t.CrossSign(x.above[v], one, s.lower[v], x.below) < 0:
		return -1
	}
	return 0
}

// mayMove reports whether a variable is non-basic, and free to move that way.
func (s *system) mayMove(v, direction int) bool {
	boxed := s.hasLower[v] && s.hasUpper[v]
	if direction == 0 || s.states[v] == simplex.Basic {
		return false
	}
	if boxed && s.lower[v].Cmp(s.upper[v]) == 0 {
		return false
	}
	return s.states[v] != boundAt(direction)
}

func (s *system) unit(v, sign int) exact.Vector {
	e := make(exact.Vector, len(s.states))
	e[v] = exact.NewInt(int64(sign))
	return e
}

func negative(x exact.Int) (y exact.Int) {
	y.Set(x)
	y.Negate()
	return y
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
	above, below = size(above), size(below)
	if l.variable < 0 || t.CrossSign(above, l.below, l.above, below) < 0 {
		*l = leastRatio{v, above, below}
	}
}

func boundAt(side int) simplex.State {
	if side > 0 {
		return simplex.AtUpper
	}
	return simplex.AtLower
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
	return Solution{oracle.Infeasible, oracle.Exact{RowDuals: normalized(rates.above[s.columns:])}}, nil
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
		if blocks {
			room := negative(x.above[v])
			s.t.AddProduct(&room, bound, x.below)
			best.offer(&s.t, v, room, rate)
		}
	}
	if best.variable < 0 {
		ray := normalized(edge.above[:s.columns])
		return Solution{oracle.Unbounded, oracle.Exact{X: s.point(x), Ray: ray}}, nil
	}
	s.states[entering] = simplex.Basic
	s.states[best.variable] = boundAt(edge.above[best.variable].Sign())
	return Solution{}, nil
}

// normalized returns a ray with the largest size 1.
func normalized(ray exact.Vector) []*big.Rat {
	return ray.Fractions(size(slices.MaxFunc(ray, func(a, b exact.Int) int { return size(a).Cmp(size(b)) })))
}
