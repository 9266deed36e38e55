package lp

import (
	"context"
	"fmt"
	"math/big"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/engine/refine"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/lp/internal/khachiyan"
	"github.com/sepopt/sepopt/oracle"
)

// maxBitModel is the most variables for the ellipsoid method in the bit model.
const maxBitModel = 12

// BitModel is the work of Khachiyan's algorithm, beside the theory's bounds.
type BitModel struct {
	// Searches is the number of systems that were decided.
	Searches int
	// Steps and StepBound are totals over them. Bits is the most binary places that
	// were used, and BitBound the number in Grötschel, Lovász and Schrijver's proof.
	Steps, StepBound, Bits, BitBound int
}

// solveInBitModel runs Khachiyan's algorithm on the model, and again with the oracle's cuts for
// as long as it has any at the optimum. It cannot use the cutting loop, whose master is the
// simplex method's: no step here is taken in floating point.
func (s *solver) solveInBitModel(ctx context.Context) error {
	p := s.problem
	_, exactOracle := s.settings.Oracle.(oracle.ExactOracle)
	hasOracle := s.settings.Oracle != nil
	if len(p.Objective) > maxBitModel || hasOracle != exactOracle {
		return errBitModel
	}
	model := bitModel{p}
	cuts := model.inequalities()
	asker := ask.Asker{Oracle: s.settings.Oracle, Stats: &s.result.Stats}
	var work khachiyan.Work
	var rows []exact.Vector
	for {
		for _, c := range cuts {
			rows = append(rows, exact.Direction(model.dense(c)))
		}
		x, unbounded, err := work.Maximize(ctx, rows, model.ascent())
		s.result.BitModel = (*BitModel)(&work)
		s.result.Stats.Iterations = work.Steps
		if err != nil {
			return err
		}
		cuts = nil
		if hasOracle && x != nil {
			var answered bool
			if cuts, answered, err = asker.SeparateExact(ctx, x, p.Fraction); err != nil {
				return err
			}
			if !answered {
				return errBitModel
			}
		}
		if len(cuts) > 0 {
			continue
		}
		if hasOracle && unbounded {
			return fmt.Errorf("%w: with an oracle, the exact ellipsoid method needs a model that is bounded by itself",
				oracle.ErrInput)
		}
		model.solution(x, unbounded).Apply(&s.result.Result, nil)
		return nil
	}
}

var errBitModel = fmt.Errorf(
	"%w: the exact ellipsoid method takes at most %d variables, and only an exact oracle; use the simplex method",
	oracle.ErrInput, maxBitModel)

// bitModel states a problem in dense rows of fractions.
type bitModel struct{ oracle.Problem }

// inequalities returns the bounds and the rows.
func (m bitModel) inequalities() []oracle.Cut {
	var cuts []oracle.Cut
	for j := range m.Objective {
		lower, upper := m.Bounds(j)
		bounds := oracle.Row{Index: []int{j}, Coef: []float64{1}, Lower: lower, Upper: upper}
		cuts = append(cuts, bounds.Cuts()...)
	}
	for _, row := range m.Rows {
		cuts = append(cuts, row.Cuts()...)
	}
	return cuts
}

// dense returns the row r with r·(1, x) ≥ 0 just where the cut holds.
func (m bitModel) dense(c oracle.Cut) []*big.Rat {
	read := exact.Reading(m.Fraction)
	row := make(exact.Vector, len(m.Objective)+1).Over(exact.NewInt(1))
	row[0].Neg(read.Number(c.RHS).Rat())
	for k, j := range c.Index {
		row[j+1].Add(row[j+1], read.Number(c.Coef[k]).Rat())
	}
	return row
}

// costs returns the objective, less its constant, as the left-hand side of a cut.
func (m bitModel) costs() oracle.Cut {
	c := oracle.Cut{Coef: m.Objective}
	for j := range m.Objective {
		c.Index = append(c.Index, j)
	}
	return c
}

func (m bitModel) ascent() exact.Vector {
	direction := exact.Direction(m.dense(m.costs()))
	if m.Maximize {
		return direction
	}
	return direction.Negated()
}

// solution restates an outcome of Khachiyan's algorithm, whose x is nil if there is no point.
func (m bitModel) solution(x []*big.Rat, unbounded bool) refine.Solution {
	solved := refine.Solution{Status: oracle.Infeasible, Exact: oracle.Exact{Complete: true, X: x}}
	if unbounded {
		solved.Status = oracle.Unbounded
	} else if x != nil {
		read := exact.Reading(m.Fraction)
		solved.Status = oracle.Optimal
		solved.Objective = new(big.Rat).Sub(read.Number(m.Constant).Rat(), read.Violation(m.costs(), x))
	}
	return solved
}
