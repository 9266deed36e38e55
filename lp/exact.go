package lp

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/certificate"
	"github.com/sepopt/sepopt/internal/engine/audit"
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

// finishExactly makes exact the result for a model without an oracle.
func (s *solver) finishExactly(ctx context.Context) {
	r, lp := &s.result, exact.Reading(s.problem.Fraction).LP(s.problem)
	solved := refine.Solution{Status: oracle.Infeasible, Exact: oracle.Exact{Complete: true}}
	if !audit.CrossedBounds(s.problem) {
		solver := s.load(r.Basis)
		solved = refine.Solve(ctx, lp, solver)
		r.Basis = newBasis(solver.Basis())
	}
	r.Status = solved.Status
	if r.Status == oracle.Limit {
		return
	}
	solved.Apply(&r.Result, nil)
	wrap := exact.Wrap[certificate.Fraction]
	r.Certificate = &certificate.Certificate{
		Problem:  "lp",
		Instance: lp.Digest(),
		Status:   r.Status.String(),
		Value:    certificate.Fraction{Rat: solved.Objective},
		LP:       &certificate.Linear{X: wrap(solved.X), Duals: wrap(solved.RowDuals), Ray: wrap(solved.Ray)},
	}
}

// solveInBitModel runs Khachiyan's algorithm on the model, and again with the
// oracle's cuts for as long as it has any at the optimum.
func (s *solver) solveInBitModel(ctx context.Context) error {
	p, n := s.problem, len(s.problem.Objective)
	o, able := s.settings.Oracle.(oracle.ExactOracle)
	if n > maxBitModel || s.settings.Oracle != nil && !able {
		return fmt.Errorf("%w: the exact ellipsoid method takes at most %d variables, and only an exact oracle; use the simplex method",
			oracle.ErrInput, maxBitModel)
	}
	read := exact.Reading(p.Fraction)
	dense := func(c oracle.Cut) []*big.Rat {
		row := make(exact.Vector, n+1).Over(exact.NewInt(1))
		row[0].Neg(read.Number(c.RHS).Rat())
		for k, j := range c.Index {
			row[j+1].Add(row[j+1], read.Number(c.Coef[k]).Rat())
		}
		return row
	}
	at := func(c oracle.Cut, x []*big.Rat) *big.Rat {
		row := dense(c)
		for j, value := range x {
			row[0].Add(row[0], row[j+1].Mul(row[j+1], value))
		}
		return row[0]
	}
	var cuts []oracle.Cut
	objective := oracle.Cut{Coef: p.Objective, RHS: -p.Constant}
	for j := range n {
		lower, upper := p.Bounds(j)
		cuts = append(cuts, oracle.Row{Index: []int{j}, Coef: []float64{1}, Lower: lower, Upper: upper}.Cuts()...)
		objective.Index = append(objective.Index, j)
	}
	for _, row := range p.Rows {
		cuts = append(cuts, row.Cuts()...)
	}
	ascent := exact.Direction(dense(oracle.Cut{Index: objective.Index, Coef: objective.Coef}))
	if !p.Maximize {
		ascent = ascent.Negated()
	}
	var work khachiyan.Work
	for rows := []exact.Vector(nil); ; {
		for _, c := range cuts {
			rows = append(rows, exact.Direction(dense(c)))
		}
		x, unbounded, err := work.Maximize(ctx, rows, ascent)
		s.result.BitModel, s.result.Stats.Iterations = (*BitModel)(&work), work.Steps
		if err != nil {
			return err
		}
		solved := refine.Solution{Status: oracle.Infeasible, Exact: oracle.Exact{Complete: !able || !unbounded, X: x}}
		cuts = nil
		if x != nil && able {
			if cuts, err = o.SeparateExact(ctx, x); err != nil {
				return fmt.Errorf("oracle: %w", err)
			}
		}
		if slices.ContainsFunc(cuts, func(c oracle.Cut) bool { return c.Validate(n) != nil || at(c, x).Sign() >= 0 }) {
			return fmt.Errorf("%w: an exact cut is malformed or not violated", oracle.ErrContract)
		}
		switch {
		case len(cuts) > 0:
			continue
		case unbounded && able:
			return fmt.Errorf("%w: with an oracle, the exact ellipsoid method needs a model that is bounded by itself", oracle.ErrInput)
		case unbounded:
			solved.Status = oracle.Unbounded
		case x != nil:
			solved.Status, solved.Objective = oracle.Optimal, at(objective, x)
		}
		solved.Apply(&s.result.Result, nil)
		return nil
	}
}
