package lp

import (
	"context"

	"github.com/sepopt/sepopt/certificate"
	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/engine/refine"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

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
