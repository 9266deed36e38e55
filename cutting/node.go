package cutting

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/engine/refine"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

// pricerMargin is the relative amount by which a bound is weakened for the columns that a pricer may
// have passed over within its tolerance.
const pricerMargin = 1e-9

// Relaxation is the outcome of [Solver.Relax].
type Relaxation struct {
	// Status is Infeasible also if no point is better than the cutoff.
	Status oracle.Status
	// X is the master's optimum, which the oracle has accepted, and Objective its value. It meets
	// the constraints only to the simplex method's tolerance.
	X         []float64
	Objective float64
	// Bound is computed from the duals with directed rounding, or in fractions. It is NaN at a limit.
	Bound float64
	// ReducedCosts are rounded towards 0, and signed as for a minimization: a point whose variable j
	// is t above its lower bound, or for a negative one below its upper, is worse than Bound by at
	// least t·|ReducedCosts[j]|. They may be nil.
	ReducedCosts []float64
	// Binding has the cuts with a dual, whose terms must not be changed.
	Binding []oracle.Cut
	Stats   oracle.Stats
}

// nodeGoal is what a search wants of a solve. Its values are the master's.
type nodeGoal struct {
	cutoff  float64
	bound   float64
	reduced []float64
}

func (g *nodeGoal) reaches(value float64) bool { return g != nil && value >= g.cutoff }

// Relax is Solve for a node of a search. It spares the audit, gives a bound that is safe against rounding,
// and stops once that has reached the cutoff, which may be NaN for none. From then on the solver
// keeps all columns of a pricer.
func (s *Solver) Relax(ctx context.Context, cutoff float64) (Relaxation, error) {
	m, l := s.master, s.newLoop()
	m.keepsColumns, s.last = true, nil
	l.node = &nodeGoal{cutoff: m.sense * (cutoff - m.problem.Constant), bound: math.Inf(1)}
	err := l.solve(ctx)
	r := Relaxation{Status: l.result.Status, Objective: math.NaN(), Bound: math.NaN(), Stats: l.result.Stats}
	if err != nil || r.Status == oracle.Limit || r.Status == oracle.Unbounded {
		return r, err
	}
	if r.Status == oracle.Optimal && math.IsInf(l.node.bound, 0) { // the audit has concluded
		l.node.bound, l.node.reduced = m.safeBound(1)
	}
	if math.IsInf(l.node.bound, -1) {
		l.node.bound = m.exactBound(ctx)
	}
	r.Bound, r.ReducedCosts = m.inProblemTerms(l.node.bound), l.node.reduced
	if m.problem.Constant != 0 && !math.IsInf(r.Bound, 0) {
		r.Bound = math.Nextafter(r.Bound, -m.sense*math.Inf(1))
	}
	if r.Status == oracle.Optimal {
		r.X, r.Objective = slices.Clone(m.point), m.inProblemTerms(m.value)
		for k, dual := range m.duals[len(m.problem.Rows):] {
			if dual != 0 {
				r.Binding = append(r.Binding, m.cuts[k].Cut)
			}
		}
	}
	return r, nil
}

// cutOff ends a node's solve if the master, to which no column can be added, is no better than the cutoff.
func (l *loop) cutOff() bool {
	if !l.node.reaches(l.master.dualValue) {
		return false
	}
	bound, _ := l.master.safeBound(1)
	if bound < l.node.cutoff {
		return false
	}
	l.node.bound = bound
	l.result.Status = oracle.Infeasible
	return true
}

// concludeNode ends a node's solve on the master's solution, if its duals prove it.
func (l *loop) concludeNode() bool {
	switch m := l.master; m.status {
	case oracle.Optimal:
		l.node.bound, l.node.reduced = m.safeBound(1)
	case oracle.Infeasible:
		if proof, _ := m.safeBound(0); proof <= 0 {
			return false
		}
	default:
		return false
	}
	l.result.Status = l.master.status
	return true
}

// safeBound returns the bound of the master's duals, and the reduced costs by variable.
func (m *master) safeBound(costWeight float64) (bound float64, reduced []float64) {
	lp := m.stated()
	if m.problem.Pricer != nil {
		lp = m.audited()
	}
	bound, reduced = lp.SafeBound(m.duals, costWeight)
	if reduced == nil { // slightly smaller duals leave a variable with a cost a reduced cost of that sign
		const shrink = 1 - 1e-11
		bound, reduced = lp.SafeBound(floats.ScaleTo(make([]float64, len(m.duals)), shrink, m.duals), costWeight)
	}
	if m.problem.Pricer != nil && reduced != nil {
		return bound - pricerMargin*math.Abs(bound), m.byVariable(reduced)
	}
	return bound, reduced
}

// exactBound returns the optimum of the master with all its variables, rounded down, or -Inf.
func (m *master) exactBound(ctx context.Context) float64 {
	m.admitAll()
	p := m.audited().Stated()
	p.Constant = 0
	solved := refine.Solve(ctx, exact.Reading(p.Fraction).LP(p), &m.lp)
	switch solved.Status {
	case oracle.Optimal:
		optimum, _ := solved.Objective.Float64()
		return math.Nextafter(m.sense*optimum, math.Inf(-1))
	case oracle.Infeasible:
		return math.Inf(1)
	default:
		return math.Inf(-1)
	}
}

// AddCuts adds copies of valid inequalities, which then age as the oracle's do.
func (s *Solver) AddCuts(cuts []oracle.Cut) error {
	for k, c := range cuts {
		if err := c.Validate(len(s.master.point)); err != nil {
			return badInput("cut %d %w", k, err)
		}
	}
	m := s.master
	if m.stage != outdated && !s.settings.Plain {
		s.keep(m.dropIdle(0))
	}
	owned := s.pool.own(cuts)
	m.addCuts(owned)
	m.cover(owned)
	return nil
}

// Probe estimates the optimum with a further row, or other bounds if that is one variable with the
// coefficient 1. It takes up to that many pivots from the last solve's optimum, asks neither oracle
// nor pricer, and changes nothing: that is strong branching. The estimate proves nothing.
func (s *Solver) Probe(ctx context.Context, row oracle.Row, pivots int) (float64, error) {
	m := s.master
	if err := cmp.Or(
		oracle.Cut{Index: row.Index, Coef: row.Coef}.Validate(len(m.point)),
		checkBounds(row.Lower, row.Upper),
	); err != nil {
		return 0, badInput("the row to probe: %w", err)
	}
	single := len(row.Index) == 1 && row.Coef[0] == 1 && m.columnOf[row.Index[0]] >= 0
	if single {
		lower, upper := m.bounds(row.Index[0])
		row.Lower, row.Upper = max(row.Lower, lower), min(row.Upper, upper)
	}
	var value float64
	switch {
	case row.Lower > row.Upper:
		value = math.Inf(1)
	case single:
		value = m.lp.Trial(ctx, int(m.columnOf[row.Index[0]]), row.Lower, row.Upper, pivots)
	default:
		value = m.lp.TrialRow(ctx, row.Lower, row.Upper, m.pack(row.Index, row.Coef), pivots)
	}
	return m.inProblemTerms(value), nil
}
