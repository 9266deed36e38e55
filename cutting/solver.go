package cutting

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/cutpool"
	"github.com/sepopt/sepopt/oracle"
)

// Solver holds a problem that can be changed and solved again. It keeps its basis, cuts and
// columns, so a re-solve is a warm start. The oracle's cuts must stay valid under the changes.
// It is not safe for concurrent use.
type Solver struct {
	settings Settings
	master   *master
	pool     cutpool.Pool
	stock    stock
	// crossing is a guess with a point, and with duals for all the master's rows, until the first solve.
	crossing *Guess
	// last is the last solve's feasible point, which the next may start from.
	last       []float64
	sharesRows bool // with a State
}

// NewSolver returns a solver for a copy of the problem. The rows' terms are shared, so do not change those.
func NewSolver(problem oracle.Problem, settings Settings) (*Solver, error) {
	if err := problem.Validate(); err != nil {
		return nil, err
	}
	own := problem
	own.Objective = slices.Clone(problem.Objective)
	own.Rows = slices.Clone(problem.Rows)
	own.Known = slices.Clone(problem.Known)
	own.Lower = make([]float64, len(problem.Objective))
	own.Upper = make([]float64, len(problem.Objective))
	for j := range problem.Objective {
		own.Lower[j], own.Upper[j] = problem.Bounds(j)
	}
	return newSolver(own, settings)
}

func newSolver(problem oracle.Problem, settings Settings) (*Solver, error) {
	if err := cmp.Or(problem.Validate(), settings.Guess.validate(problem)); err != nil {
		return nil, err
	}
	if !(settings.Gap >= 0) || settings.MaxIterations < 0 {
		return nil, badInput("the gap and the iteration limit must not be negative")
	}
	if settings.Exact {
		settings.Gap = 0
	}
	maySift := !settings.Plain && !settings.Exact && !settings.Center && settings.Guess == nil
	m := newMaster(problem, settings.Guess, maySift)
	m.poolsColumns = !settings.Plain && problem.Oracle == nil && m.catalog == nil
	s := &Solver{settings: settings, master: m}
	if settings.Guess != nil {
		s.startFrom(*settings.Guess)
	}
	return s, nil
}

// Solve solves the problem as it now stands. If the context ends first, the status is
// [oracle.Limit] and the result holds the best point and the best valid bound. The
// statistics are this call's.
func (s *Solver) Solve(ctx context.Context) (oracle.Result, error) {
	l := s.newLoop()
	err := l.solve(ctx)
	s.last = slices.Clone(l.result.X)
	return l.result, err
}

func (s *Solver) checkVariable(variable int) error {
	if n := len(s.master.point); variable < 0 || variable >= n {
		return badInput("the variable %d is outside [0, %d)", variable, n)
	}
	if s.master.columnOf[variable] == dropped {
		return badInput("the priced variable %d has been dropped", variable)
	}
	return nil
}

func checkBounds(lower, upper float64) error {
	if !(lower < math.Inf(1) && upper > math.Inf(-1)) {
		return badInput("the bounds [%v, %v] leave no number", lower, upper)
	}
	return nil
}

// SetBounds changes the bounds of a variable. One from the pricer is then kept for good.
func (s *Solver) SetBounds(variable int, lower, upper float64) error {
	if err := cmp.Or(s.checkVariable(variable), checkBounds(lower, upper)); err != nil {
		return err
	}
	s.master.setBounds(variable, lower, upper)
	return nil
}

// SetCost changes a listed variable's coefficient in the objective.
func (s *Solver) SetCost(variable int, cost float64) error {
	m := s.master
	if variable < 0 || variable >= m.listed() || !(math.Abs(cost) <= math.MaxFloat64) {
		return badInput("want a listed variable and a finite cost, not %d and %v", variable, cost)
	}
	m.problem.Objective[variable] = cost
	if column := m.columnOf[variable]; column >= 0 {
		m.lp.SetCost(int(column), m.sense*cost)
	}
	m.stage = outdated
	return nil
}

// SetRowBounds changes the sides of one of the problem's rows.
func (s *Solver) SetRowBounds(row int, lower, upper float64) error {
	m := s.master
	if row < 0 || row >= len(m.problem.Rows) {
		return badInput("the row %d is outside [0, %d)", row, len(m.problem.Rows))
	}
	if err := checkBounds(lower, upper); err != nil {
		return err
	}
	s.ownRows()
	m.problem.Rows[row].Lower, m.problem.Rows[row].Upper = lower, upper
	m.lp.SetRowBounds(row, lower, upper)
	m.stage = outdated
	return nil
}

// AddRow appends a copy of a row on the listed variables, and returns its index. A pricer's
// columns must have their entries in it from then on.
func (s *Solver) AddRow(row oracle.Row) (int, error) {
	m := s.master
	if err := (oracle.Problem{Objective: m.problem.Objective, Rows: []oracle.Row{row}}).Validate(); err != nil {
		return 0, err
	}
	row.Index, row.Coef = slices.Clone(row.Index), slices.Clone(row.Coef)
	m.addRow(row)
	return len(m.problem.Rows) - 1, nil
}

// Variable is a variable to be added to a problem.
type Variable struct {
	Cost, Lower, Upper float64
	// Index and Coef are its entries in the problem's rows.
	Index []int
	Coef  []float64
	// InCut returns its coefficient in one of the oracle's earlier cuts. If it is nil, those
	// may no longer be valid, and are forgotten.
	InCut func(oracle.Cut) float64
}

// AddVariable appends a listed variable, and returns its index. It fails if there is a pricer,
// which numbers the further variables itself.
func (s *Solver) AddVariable(v Variable) (int, error) {
	m := s.master
	if m.problem.Pricer != nil {
		return 0, badInput("a problem with a pricer gets its further variables from that")
	}
	if err := (oracle.Cut{Index: v.Index, Coef: v.Coef, RHS: v.Cost}).Validate(len(m.problem.Rows)); err != nil {
		return 0, badInput("the variable's column %w", err)
	}
	if err := checkBounds(v.Lower, v.Upper); err != nil {
		return 0, err
	}
	var inCuts []float64
	if v.InCut == nil {
		m.forgetCuts()
	}
	for _, c := range m.cuts {
		inCuts = append(inCuts, v.InCut(c.Cut))
		if !(math.Abs(inCuts[len(inCuts)-1]) <= math.MaxFloat64) {
			return 0, badInput("the variable has the coefficient %v in a cut", inCuts[len(inCuts)-1])
		}
	}
	s.pool, s.last = cutpool.Pool{}, nil
	s.ownRows()
	return m.addListed(v, inCuts), nil
}
