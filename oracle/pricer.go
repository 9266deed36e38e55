package oracle

import "context"

// Pricer supplies the variables that a Problem does not list.
//
// Each column that it returns becomes the next variable: the first has the index
// len(Objective), and an index is never used again. Points given to the Oracle
// cover all variables so far, and its cuts must name their coefficients on all
// of them. An oracle and a pricer that share this knowledge serve one solve.
type Pricer interface {
	// Price returns columns of which at least one improves on the duals, or no
	// columns if no absent one does. It must not change or keep the duals.
	Price(ctx context.Context, duals Duals) (Pricing, error)
}

// PricerFunc is a Pricer given by a function.
type PricerFunc func(ctx context.Context, duals Duals) (Pricing, error)

// Price calls f.
func (f PricerFunc) Price(ctx context.Context, duals Duals) (Pricing, error) { return f(ctx, duals) }

// Duals are the prices of the constraints that the solver holds at present. They are the
// master LP's own, or a stabilized mix of those and earlier ones.
//
// A column with entries a has the reduced cost CostWeight·cost - Values·a. It
// improves if that is below -Tolerance, or above Tolerance when maximizing.
type Duals struct {
	// Values has the duals of the problem's Rows, followed by those of Cuts.
	Values []float64
	// Cuts are as the oracle wrote them, without the columns added since.
	Cuts []Cut
	// CostWeight is 1, or 0 while the columns so far admit no feasible point.
	// Values then proves that, and an improving column is one that spoils the proof.
	CostWeight float64
	// Tolerance is 0 when a search wants a bound that no column escapes. The duals have then been moved
	// such that rounding does not make a column look improving that the solver holds.
	Tolerance float64
	// Objective is the value of the master LP, or NaN while it is infeasible.
	Objective float64
	// Actual, if not nil, has the master's own duals, while Values has been held near a
	// cutting.Guess. A column that does not improve on both may then be left out.
	Actual []float64
	// Dropped lists the priced variables that the solver has given up since the
	// last call. They stay at 0, and may be offered again as new columns.
	Dropped []int
}

// Column is a variable that lies between 0 and Upper.
type Column struct {
	Cost float64
	// Upper is the upper bound; 0 means none.
	Upper float64
	// Index and Coef are its entries in all constraints of the Duals, whatever
	// their dual, indexed like Duals.Values. An index may repeat.
	Index []int
	Coef  []float64
	// Tag is the pricer's own name for the column. It comes back in the Result.
	Tag any
}

// Pricing is a Pricer's answer.
type Pricing struct {
	Columns []Column
	// Cuts are valid inequalities to add along with the columns, violated or not.
	// They may name the new variables, and save a round if those would violate them.
	Cuts []Cut
	// Gain, if positive, limits how far all absent columns, returned or not, can
	// improve on the present optimum. The total of |reduced cost|·Upper over the
	// improving ones is such a limit. It gives the solver a valid bound before
	// pricing has ended. With no columns, it is what those that are withheld may gain.
	// 0 means unknown, or with no columns, nothing.
	Gain float64
}
