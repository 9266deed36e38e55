package branch

import (
	"context"
	"fmt"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/oracle"
)

// Points come from the user's Heuristic, from an oracle's Repair, and from rounding a node's optimum. None is
// trusted: each is a proposal, which solution.go completes and checks. The node then goes on from the state that it
// had.

// askHeuristic offers the user's heuristic's proposal, and returns the node's relaxation as it then stands.
func (w *worker) askHeuristic(ctx context.Context, r cutting.Relaxation) (cutting.Relaxation, error) {
	heuristic := w.search.settings.Heuristic
	if heuristic == nil || w.model.isWhole(r.X) {
		return r, nil
	}
	var proposal []float64
	var err error
	w.put(question{kind: alone, ask: func() {
		w.inHeuristic = true
		proposal, err = heuristic(ctx, slices.Clone(w.padded(r.X)))
		w.inHeuristic = false
		variables := len(w.model.Objective)
		if err != nil {
			err = fmt.Errorf("heuristic: %w", err)
		} else if proposal != nil && !wellFormed(proposal, variables) {
			err = brokenContract("the heuristic's point needs %d finite values", variables)
		}
		proposal = slices.Clone(proposal)
	}})
	if err != nil || proposal == nil {
		return r, err
	}
	return w.proposeAndResume(ctx, proposal, r)
}

// tryPoints offers what the oracle has repaired, and in a heuristic the rounded optimum, where that costs little.
func (w *worker) tryPoints(ctx context.Context, r cutting.Relaxation) (cutting.Relaxation, error) {
	proposal := w.repaired
	w.repaired = nil
	worthRounding := w.heuristic != nil && (!w.model.continuous || w.first == nil) && !w.model.isWhole(r.X)
	if proposal == nil && worthRounding {
		proposal = r.X
	}
	if proposal == nil {
		return r, nil
	}
	return w.proposeAndResume(ctx, proposal, r)
}

func (w *worker) proposeAndResume(ctx context.Context, x []float64, r cutting.Relaxation) (cutting.Relaxation, error) {
	disturbed, err := w.propose(ctx, x)
	switch {
	case err != nil:
		return r, err
	case w.node.bound >= w.best.cutoff:
		return cutting.Relaxation{Status: oracle.Infeasible}, nil
	case disturbed:
		return w.relax(ctx, false)
	}
	return r, nil
}

// proposeAt is propose for a worker that holds no node yet.
func (w *worker) proposeAt(ctx context.Context, n *node, x []float64) error {
	w.node = n
	if w.model.continuous {
		if err := w.enter(n, true); err != nil {
			return err
		}
	}
	_, err := w.propose(ctx, x)
	return err
}
