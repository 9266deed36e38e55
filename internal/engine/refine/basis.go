package refine

import (
	"context"
	"errors"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/exact"
)

// errRepaired reports that the basis was singular, and has been replaced.
var errRepaired = errors.New("the basis was repaired")

// basicSolution begins the work on a basis. It returns the values, in units of boundScale.
func (s *system) basicSolution(ctx context.Context) (fractions, error) {
	if !slices.Equal(slices.Concat(s.solver.Basis()), s.states) {
		n := s.columns
		s.solver.SetBasis(s.states[:n], s.states[n:])
	}
	s.factors = nil
	if !s.solver.Factorize() {
		if err := s.factorize(ctx); err != nil {
			return fractions{}, err
		}
	}
	resting := make(exact.Vector, len(s.states))
	for v, state := range s.states {
		switch state {
		case simplex.AtLower:
			resting[v] = s.lower[v]
		case simplex.AtUpper:
			resting[v] = s.upper[v]
		default:
		}
	}
	return s.complete(ctx, resting)
}

// complete returns the solution in which the non-basic variables are as given.
func (s *system) complete(ctx context.Context, nonBasic exact.Vector) (fractions, error) {
	rhs := make(exact.Vector, len(s.indices))
	s.subtract(rhs, nonBasic)
	x, err := s.solve(ctx, equations{
		rhs:      rhs,
		unknowns: len(s.states),
		subtract: s.subtract,
		guess:    func(r []float64) []float64 { return s.solver.SolveBasis(s.unscaled(r), false) },
		exactly:  func(r []*big.Rat) []*big.Rat { return s.factors.solve(r, len(s.states)) },
	})
	for v := range x.above {
		s.t.AddProduct(&x.above[v], nonBasic[v], x.below)
	}
	return x, err
}

// reduce returns the reduced costs. Those of the logicals are the rows' duals.
func (s *system) reduce(ctx context.Context, costs exact.Vector) (fractions, error) {
	basic := make(exact.Vector, len(costs))
	for v, state := range s.states {
		if state == simplex.Basic {
			basic[v] = costs[v]
		}
	}
	y, err := s.solve(ctx, equations{
		rhs:      basic,
		unknowns: len(s.indices),
		subtract: func(r, y exact.Vector) { s.subtractTransposed(r, y, false) },
		guess:    func(r []float64) []float64 { return s.unscaled(s.solver.SolveBasis(r, true)) },
		exactly:  func(r []*big.Rat) []*big.Rat { return s.factors.solveTransposed(r) },
	})
	if err != nil {
		return y, err
	}
	reduced := make(exact.Vector, len(costs))
	for v, cost := range costs {
		s.t.AddProduct(&reduced[v], cost, y.below)
	}
	s.subtractTransposed(reduced, y.above, true)
	return fractions{reduced, y.below}, nil
}

// solve lifts from the floating-point factors, or where they do not serve uses rational ones.
func (s *system) solve(ctx context.Context, e equations) (fractions, error) {
	if s.factors == nil {
		x, err := lift(ctx, e, s.determinantBits)
		if !errors.Is(err, errIllConditioned) {
			return x, err
		}
		if err := s.factorize(ctx); err != nil {
			return fractions{}, err
		}
	}
	above, below := exact.Scaled(e.exactly(e.rhs.Over(exact.NewInt(1))))
	return fractions{above, exact.FromBig(below)}, nil
}

// factorize makes the rational factors. If the basis is singular, it completes the
// independent part with logicals and returns errRepaired.
func (s *system) factorize(ctx context.Context) error {
	var basic []int
	for v, state := range s.states {
		if state == simplex.Basic {
			basic = append(basic, v)
		}
	}
	rows := make([][]term, len(s.indices))
	for i := range rows {
		rows[i] = s.basicTerms(i)
	}
	f, err := factorize(ctx, rows, basic, len(s.states))
	if err != nil {
		return err
	}
	if len(f.dependent)+len(f.uncovered) == 0 {
		s.factors = f
		return nil
	}
	for _, v := range f.dependent {
		s.rest(v, simplex.AtLower)
	}
	for _, i := range f.uncovered {
		s.states[s.columns+i] = simplex.Basic
	}
	return errRepaired
}

// basicTerms returns a row's terms in the basic variables, in order and with repeats summed.
func (s *system) basicTerms(row int) []term {
	sums := map[int]*big.Int{s.columns + row: negative(s.rowScales[row]).Big()}
	for k, j := range s.indices[row] {
		if sums[j] == nil {
			sums[j] = new(big.Int)
		}
		sums[j].Add(sums[j], s.terms[row][k].Big())
	}
	var terms []term
	for _, v := range slices.Sorted(maps.Keys(sums)) {
		if s.states[v] == simplex.Basic && sums[v].Sign() != 0 {
			terms = append(terms, term{v, new(big.Rat).SetInt(sums[v])})
		}
	}
	return terms
}

// rest makes a variable non-basic, at the preferred bound if it has that one.
func (s *system) rest(v int, preferred simplex.State) {
	switch {
	case s.hasUpper[v] && preferred == simplex.AtUpper:
		s.states[v] = simplex.AtUpper
	case s.hasLower[v]:
		s.states[v] = simplex.AtLower
	case s.hasUpper[v]:
		s.states[v] = simplex.AtUpper
	default:
		s.states[v] = simplex.AtZero
	}
}

// subtract takes the rows times x from r.
func (s *system) subtract(r, x exact.Vector) {
	for i, index := range s.indices {
		r[i].Negate()
		for k, j := range index {
			s.t.AddProduct(&r[i], s.terms[i][k], x[j])
		}
		r[i].Negate()
		s.t.AddProduct(&r[i], s.rowScales[i], x[s.columns+i])
	}
}

// subtractTransposed takes y times the rows from r, for the basic variables or all.
func (s *system) subtractTransposed(r, y exact.Vector, all bool) {
	for i, index := range s.indices {
		if y[i].Sign() == 0 {
			continue
		}
		factor := negative(y[i])
		for k, j := range index {
			if all || s.states[j] == simplex.Basic {
				s.t.AddProduct(&r[j], s.terms[i][k], factor)
			}
		}
		logical := s.columns + i
		if all || s.states[logical] == simplex.Basic {
			s.t.AddProduct(&r[logical], s.rowScales[i], y[i])
		}
	}
}

func (s *system) unscaled(byRow []float64) []float64 {
	for i := range byRow {
		byRow[i] /= math.Ldexp(s.rowScales[i].Float())
	}
	return byRow
}
