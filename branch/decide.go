package branch

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

// A node ends in one of two ways: its bound reaches the cutoff, or it is split. Both are sound whatever the
// rounding, since bounds are safe and any split covers the node. A point that looks integral ends nothing
// by itself. It is offered as a solution, whose value mostly meets the bound. If it does not, or if rounding
// is all that keeps a bound from the cutoff, the node goes on in fractions, as in Cook, Koch, Steffy and
// Wolter's hybrid search (2013).

const (
	// integerTolerance is the distance from an integer within which a point is worth rounding.
	integerTolerance = 1e-6
	// noiseTolerance is the distance beyond which a variable is worth a branch, if rounding has failed.
	noiseTolerance = 1e-9
	// blurShare is the share of the least improvement from which a bound's safety margin is in the way.
	blurShare = 0.1
)

// solveNode raises the node's bound, and returns its children, the more promising first, or none.
func (l *lane) solveNode(ctx context.Context, n *node, startsDive bool) ([]*node, error) {
	r, err := l.tighten(ctx, n)
	if err == nil && startsDive && l.search.settings.Heuristic != nil && l.isFractional(r) {
		if err = l.tryHeuristic(ctx, r.X); err == nil && l.model.continuous && n.bound < l.best.cutoff {
			r, err = l.relax(ctx, n, false)
		}
	}
	for rounds := 0; err == nil && r.Status == oracle.Optimal && n.bound < l.best.cutoff; rounds++ {
		var split *choice
		switch {
		case rounds > mostExactRounds && r.Exact != nil:
			return nil, errUndecided
		case r.Exact != nil:
			split, err = l.splitExactly(r.Exact.X)
		case l.isFractional(r) && !l.isBlurred(r):
			split, err = l.choose(ctx, r, l.model.fractional(r.X, integerTolerance))
		}
		if split == nil && err == nil {
			r, split, err = l.settle(ctx, n, r)
		}
		if split != nil && err == nil {
			return l.children(n, r, *split), nil
		}
	}
	if err == nil {
		l.closed = min(l.closed, n.bound)
	}
	return nil, err
}

func (l *lane) isFractional(r cutting.Relaxation) bool {
	return len(l.model.fractional(r.X, integerTolerance)) > 0
}

// isBlurred reports whether the exact bound may well reach the cutoff.
func (l *lane) isBlurred(r cutting.Relaxation) bool {
	margin := math.Abs(r.Objective - r.Bound)
	return l.model.sense*r.Objective+margin >= l.best.cutoff && margin > blurShare*(l.best.value-l.best.cutoff)
}

// settle deals with a relaxation that has no clear split. It returns a split after all, or the next
// relaxation, whose status is Infeasible if the node has ended.
func (l *lane) settle(ctx context.Context, n *node, r cutting.Relaxation) (cutting.Relaxation, *choice, error) {
	ended := cutting.Relaxation{Status: oracle.Infeasible}
	if l.isFractional(r) && r.Exact == nil {
		r, err := l.relax(ctx, n, true)
		return r, nil, err
	}
	before := l.stats.Cuts
	cuts, err := l.offer(ctx, r.X, r.Exact != nil)
	if err == nil {
		err = l.addCuts(cuts)
	}
	if err != nil || n.bound >= l.best.cutoff {
		return ended, nil, err
	}
	if slight := l.model.fractional(r.X, noiseTolerance); len(slight) > 0 && r.Exact == nil {
		split := l.foretell(slight[0], r.X[slight[0]])
		return r, &split, nil
	}
	if r.Exact != nil && l.stats.Cuts == before { // the point is the node's optimum
		return ended, nil, l.checkTaken(r)
	}
	clear := slices.ContainsFunc(cuts, func(c oracle.Cut) bool { return ask.ClearlyViolated(c, r.X) })
	r, err = l.relax(ctx, n, !clear || r.Exact != nil)
	return r, nil, err
}

// checkTaken makes sure that a node's exact optimum has not been lost on its way to being a solution.
func (l *lane) checkTaken(r cutting.Relaxation) error {
	optimum, _ := r.Exact.Objective.Float64()
	if l.best.cutoff > l.model.sense*optimum+optimalityShare*math.Abs(optimum) {
		return fmt.Errorf("%w: a node's exact optimum is no solution in floating point", oracle.ErrNumerical)
	}
	return nil
}

// splitExactly returns the split on the integer variable that is furthest from whole, or nil.
func (l *lane) splitExactly(x []*big.Rat) (*choice, error) {
	chosen, furthest := -1, -1.0
	for j, value := range x {
		if !l.model.integer[j] {
			continue
		}
		if size, _ := value.Float64(); math.Abs(size) >= exactUpTo {
			return nil, fmt.Errorf("%w: the integer variable %d reaches %g, beyond the whole numbers of floating point",
				oracle.ErrNumerical, j, size)
		}
		if value.IsInt() {
			continue
		}
		part, _ := new(big.Rat).Sub(value, new(big.Rat).SetInt(exact.Floor(value))).Float64()
		if distance := min(part, 1-part); distance > furthest {
			chosen, furthest = j, distance
		}
	}
	if chosen < 0 {
		return nil, nil
	}
	below := float64(exact.Floor(x[chosen]).Int64())
	return &choice{Split: Split{Index: []int{chosen}, Coef: []float64{1}, Below: below, Above: below + 1}}, nil
}
