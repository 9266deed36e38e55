package branch

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/oracle"
)

// Settings tune a search. The zero value solves to optimality on all cores. Each callback that takes a
// context, and the problem's oracle and pricer, can see its node by [NodeOf].
type Settings struct {
	// Gap ends the search once a solution is within this relative distance of the bound.
	Gap float64
	// MaxNodes limits the nodes solved; 0 means no limit. To limit the time, give the context a deadline.
	MaxNodes int
	// MaxMemory limits the bytes that the open nodes take, as estimated; 0 means 2 GiB.
	MaxMemory int64
	// Threads limits the goroutines at work; 0 means one for each core.
	Threads int
	// Concurrent tells that the oracle, Tightener, Heuristic and Rule may be called by several goroutines at
	// once, and under RyanFoster or Originals the pricer too. Otherwise they take turns.
	Concurrent bool

	// Exact reads all numbers as fractions, and allows no tolerance in a solution or between it and the bound.
	// Unless a gap or a limit ends the search, the result then has its Exact. The problem's Fraction must let whole
	// numbers stand for themselves.
	Exact bool
	// Proof, if not nil, gets a certificate as the search goes, and implies Exact. [certificate.Program] checks it.
	// At a gap or a limit it proves the bound and the solution. After an error it is incomplete.
	Proof io.Writer

	// Start, if not nil, is a solution to begin with. A NaN in it is a value that the search is to find, as
	// it does for the continuous variables. It is an error if there is no such solution.
	Start []float64
	// Cuts are inequalities to begin with, which every solution meets.
	Cuts []oracle.Cut
	// Lazy asks the oracle only at points whose integer variables are whole. Otherwise it is asked at the
	// others too, for as long as the bound gains by it.
	Lazy bool
	// Tightener, if not nil, finds user cuts: inequalities that every solution meets and a fractional point
	// violates. It may miss some, and is shown the cuts that bind, which it may want to adapt but must
	// not change. It is asked at each node for as long as the bound gains by it.
	Tightener func(ctx context.Context, x []float64, binding []oracle.Cut) ([]oracle.Cut, error)
	// Heuristic, if not nil, may turn the fractional point x into a solution, or return nil. It is
	// called at the start of each dive, and between the root's rounds of cuts. What it proposes is checked.
	Heuristic func(ctx context.Context, x []float64) ([]float64, error)
	// Rule, if not nil, proposes ways to branch at x, of which strong branching picks one.
	// Of many, it tries those first that have done well at other nodes, and may leave the last untried.
	// If it returns none, the search picks a variable.
	Rule func(ctx context.Context, x []float64) ([]Split, error)
	// WholeObjective promises that every solution's objective, without the constant, is a whole number, so
	// that bounds can be rounded. The search sees that by itself only from the costs of listed integer variables.
	WholeObjective bool

	// IntegerColumns tells that the variables from the pricer must be integers. Unless one of the next two
	// rules finds a branch, the search then branches on such a variable. The pricer must never offer it
	// again, and must go on to the next best: that suits the edges of a graph, but not a knapsack's patterns.
	IntegerColumns bool
	// RyanFoster names rows that one column of a solution covers, with the entry 1, or none does. The search
	// branches on pairs of them, and the pricer must heed [Node.Pairs]. The columns are integers. Rows that
	// may be covered more often will do if any part of a column is one too, and costs no more.
	RyanFoster []int
	// Originals, if not nil, returns the original variables of which a column is made, as a path is of
	// arcs, with positive whole values. A solution's columns must add up to a whole number of each. The search
	// branches on those sums, and the pricer must heed [Node.Originals]. They are numbered as the user likes.
	Originals func(column oracle.Column) (index []int, value []float64)

	// Progress, if not nil, is called after each round at the root, and each batch of dives.
	Progress func(oracle.Summary)
	// Incumbent, if not nil, is called with each better solution, which it must not change.
	Incumbent func(oracle.Result)
}

// Split is a way to branch: at every solution, Σ Coef[k]·x[Index[k]] is at most Below or at least Above.
type Split struct {
	Index        []int
	Coef         []float64
	Below, Above float64
	// Original tells that Index has one of the variables of [Settings].Originals, with the coefficient 1.
	Original bool
}

func (s Settings) hasColumnRule() bool { return s.RyanFoster != nil || s.Originals != nil }

func (s Settings) validate(p oracle.Problem, integers []int) error {
	variables := len(p.Objective)
	known := slices.DeleteFunc(slices.Clone(s.Start), math.IsNaN)
	switch {
	case !(s.Gap >= 0) || min(s.MaxNodes, s.Threads) < 0 || s.MaxMemory < 0:
		return badInput("the gap, the limits and the threads must not be negative")
	case s.Start != nil && (len(s.Start) != variables || !wellFormed(known, len(known))):
		return badInput("the starting solution needs %d finite values, or NaN for some", variables)
	case s.Lazy && p.Oracle == nil:
		return badInput("Lazy is set, but the problem has no oracle")
	case s.hasColumnRule() && p.Pricer == nil:
		return badInput("RyanFoster and Originals branch on columns, but the problem has no pricer")
	}
	for _, j := range integers {
		if j < 0 || j >= variables {
			return badInput("the integer variable %d is outside [0, %d)", j, variables)
		}
	}
	for _, i := range s.RyanFoster {
		if i < 0 || i >= len(p.Rows) {
			return badInput("the row %d of RyanFoster is outside [0, %d)", i, len(p.Rows))
		}
		if row := p.Rows[i]; row.Upper != 1 && (row.Lower != 1 || row.Upper < 1) {
			return badInput("the row %d of RyanFoster has the sides %v and %v, and one must be 1", i, row.Lower, row.Upper)
		}
	}
	for k, c := range s.Cuts {
		if err := c.Validate(variables); err != nil {
			return badInput("the starting cut %d %w", k, err)
		}
	}
	return nil
}

func wellFormed(x []float64, variables int) bool {
	return len(x) == variables && floats.Norm(x, 1) <= math.MaxFloat64
}

func badInput(format string, args ...any) error {
	return fmt.Errorf("%w: %w", oracle.ErrInput, fmt.Errorf(format, args...))
}

func brokenContract(format string, args ...any) error {
	return fmt.Errorf("%w: %w", oracle.ErrContract, fmt.Errorf(format, args...))
}
