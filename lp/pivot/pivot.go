package pivot

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/lp"
	"github.com/sepopt/sepopt/oracle"
)

// maxCells limits the rows times the columns of a model.
const maxCells = 4_000_000

// Settings tune a solve. The zero value is the two-phase primal method with Bland's rule.
type Settings struct {
	Rule Rule
	// Dual runs the dual simplex method, as the primal one on the dual's dictionary.
	// That is what the rule sees, with each variable named as its complement.
	Dual bool
	// MaxIterations limits the pivots; 0 means no limit.
	MaxIterations int
	// Step, if not nil, is called with each dictionary, the first and last of each
	// phase included.
	Step func(Step)
}

// Step is a dictionary on the way. It is valid only during the call.
type Step struct {
	// Phase is 1 while a feasible dictionary is sought, and then 2.
	Phase      int
	Dictionary *Dictionary
	// X is the model's basic solution.
	X []*big.Rat
}

// Pivot is one exchange of variables.
type Pivot struct {
	Phase             int
	Entering, Leaving string
}

// Result is the outcome of a solve.
type Result struct {
	// Status is Limit if the solve was stopped, or the rule cycles.
	Status oracle.Status
	// Objective and X are set at an optimum.
	Objective *big.Rat
	X         []*big.Rat
	// Path lists the pivots.
	Path []Pivot
	// Cycle, if positive, is the number of last pivots that led back to their first basis.
	Cycle int
}

type run struct {
	Result
	settings    Settings
	translation translation
	d           *Dictionary
	columns     int // of the primal dictionary
}

// Solve follows the simplex method from the basis of all slacks. Numbers are the
// fractions that [lp.Model.Fraction] gives.
func Solve(ctx context.Context, m *lp.Model, settings Settings) (Result, error) {
	if err := m.CheckExact(); err != nil {
		return Result{}, err
	}
	if rows, columns := len(m.Constraints), len(m.Variables); (rows+columns)*columns > maxCells {
		return Result{}, fmt.Errorf(
			"%w: the model is too large for a dense dictionary; use the simplex method",
			oracle.ErrInput,
		)
	}
	s, t := standardize(m)
	r := &run{settings: settings, translation: t, columns: len(s.rows[0]) - 1}
	var err error
	if settings.Dual {
		err = r.solveDual(ctx, s)
	} else {
		err = r.twoPhases(ctx, s)
	}
	if r.Status == oracle.Optimal {
		r.X, r.Objective = r.point(), r.d.Objective()
		if m.Maximize == settings.Dual {
			r.Objective.Neg(r.Objective)
		}
	}
	return r.Result, err
}

// solveDual solves the dual, and turns its status into the model's.
func (r *run) solveDual(ctx context.Context, s standard) error {
	err := r.twoPhases(ctx, s.dual())
	if r.Status == oracle.Infeasible {
		// Without its objective the dual is feasible, and tells whether the model is.
		for _, cost := range s.rows[len(s.rows)-1] {
			cost.SetInt64(0)
		}
		err = r.twoPhases(ctx, s.dual())
		if r.Status == oracle.Optimal {
			r.Status = oracle.Unbounded
			return err
		}
	}
	if r.Status == oracle.Unbounded {
		r.Status = oracle.Infeasible
	}
	return err
}

// point returns the model's basic solution: the values, or the dual's costs.
func (r *run) point() []*big.Rat {
	d := r.d
	return r.translation.point(func(column int) *big.Rat {
		if !r.settings.Dual {
			if i := slices.Index(d.table.Basic, int32(column+1)); i >= 0 {
				return d.Value(i)
			}
		} else if j := slices.Index(d.table.NonBasic, int32(len(d.names)-2-r.columns+column+1)); j >= 0 {
			return new(big.Rat).Neg(d.entry(d.rows, j))
		}
		return new(big.Rat)
	})
}

func (r *run) twoPhases(ctx context.Context, s standard) error {
	d, feasible := s.dictionary()
	r.d = d
	if !feasible {
		artificial, lowest := int32(len(d.names)), 0
		for i := range d.rows {
			if d.Value(i).Cmp(d.Value(lowest)) < 0 {
				lowest = i
			}
		}
		r.pivot(1, lowest, d.Columns()-1)
		if err := r.phase(ctx, 1); err != nil || r.Status != oracle.Optimal {
			return err
		}
		if d.Objective().Sign() < 0 {
			r.Status = oracle.Infeasible
			return nil
		}
		if i := slices.Index(d.table.Basic, artificial); i >= 0 {
			r.pivot(1, i, slices.IndexFunc(d.table.Row(i)[1:], func(x exact.Int) bool { return x.Sign() != 0 }))
		}
		d.table = d.table.Select(func(v int32) bool { return v < artificial })
	}
	return r.phase(ctx, 2)
}

func (r *run) pivot(phase, row, column int) {
	p := Pivot{phase, r.d.Name(r.d.NonBasic(column)), r.d.Name(r.d.Basic(row))}
	if r.settings.Dual {
		p.Entering, p.Leaving = p.Leaving, p.Entering
	}
	r.Path = append(r.Path, p)
	r.d.table.Pivot(row, column+1)
}

func (r *run) phase(ctx context.Context, phase int) error {
	d, rule := r.d, r.settings.Rule
	d.firstBasic = slices.Clone(d.table.Basic[:d.rows])
	d.firstNonBasic = slices.Clone(d.table.NonBasic[1:])
	seen := map[string]int{} // the bases since the objective last rose
	r.Status = oracle.Limit
	for {
		if r.settings.Step != nil {
			r.settings.Step(Step{phase, d, r.point()})
		}
		columns := d.Improving()
		if len(columns) == 0 {
			r.Status = oracle.Optimal
			return nil
		}
		basis := fmt.Sprint(slices.Sorted(slices.Values(d.table.NonBasic)))
		if before, again := seen[basis]; again && !rule.Randomized {
			r.Cycle = len(r.Path) - before
		}
		spent := r.settings.MaxIterations > 0 && len(r.Path) >= r.settings.MaxIterations
		if r.Cycle > 0 || spent || ctx.Err() != nil {
			return nil //nolint:nilerr // a limit is no error
		}
		seen[basis] = len(r.Path)

		column := columns[0]
		if rule.Entering != nil {
			column = rule.Entering(d)
			if !slices.Contains(columns, column) {
				return fmt.Errorf("%w: the rule chose column %d, which does not improve", oracle.ErrContract, column)
			}
		}
		rows := d.Blocking(column)
		if len(rows) == 0 {
			r.Status = oracle.Unbounded
			return nil
		}
		row := rows[0]
		if rule.Leaving != nil {
			row = rule.Leaving(d, column)
			if !slices.Contains(rows, row) {
				return fmt.Errorf("%w: the rule chose row %d, which does not block", oracle.ErrContract, row)
			}
		}
		if d.table.At(row, 0).Sign() > 0 {
			clear(seen)
		}
		r.pivot(phase, row, column)
	}
}
