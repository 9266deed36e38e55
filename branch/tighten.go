package branch

import (
	"context"
	"math"
	"time"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/oracle"
)

// Rounds of cuts gain ever less, and at some point a branch gains more. A bound has tailed off when its last
// few rounds have together closed less than a share of the gap (Padberg and Rinaldi, 1991). Without a
// solution, what the rounds have gained in all stands in for the gap.
const (
	rootRounds, rootShare     = 8, 0.05
	nodeRounds, nodeShare     = 2, 0.1
	oracleRounds, oracleShare = 2, 0.1
	// listingShare is the root's share while its pricer may yet list the columns, after which rounds are cheaper.
	listingShare = 0.2
)

// tighten solves the node's LP, and adds user cuts until those run out or the bound tails off. At the root
// it takes turns with the heuristic, whose solutions tell what is left of the gap.
func (w *worker) tighten(ctx context.Context, startsDive bool) (cutting.Relaxation, error) {
	var values []float64 // by round
	for {
		w.asked = w.asked[:0]
		r, err := w.relax(ctx, false)
		if err != nil || r.Status != oracle.Optimal {
			return r, err
		}
		values = append(values, w.model.sense*r.Objective)
		if len(values) == 1 {
			w.observe(w.node.cause, values[0]-w.node.parentValue)
		}
		var asked bool
		if w.atRoot() {
			w.reportRoot(unknown().Summary)
			asked = len(values)%rootRounds == 1 && (len(values) > 1 || !w.search.listed)
		}
		if asked {
			if r, err = w.askHeuristic(ctx, r); err != nil || r.Status != oracle.Optimal {
				return r, err
			}
		}
		added, err := w.addUserCuts(ctx, r, values)
		if err == nil && !added && startsDive && !asked {
			return w.askHeuristic(ctx, r)
		}
		if err != nil || !added {
			return r, err
		}
	}
}

// addUserCuts reports whether it has added any.
func (w *worker) addUserCuts(ctx context.Context, r cutting.Relaxation, values []float64) (bool, error) {
	rounds, share := nodeRounds, nodeShare
	if w.atRoot() {
		rounds, share = rootRounds, rootShare
	}
	if w.atRoot() && w.search.listsEarly() {
		share = listingShare
	}
	pointless := w.search.settings.Tightener == nil || w.search.withinGap(w.best, w.node.bound)
	if pointless || w.tailsOff(values, rounds, share) || w.model.isWhole(r.X) {
		return false, nil
	}
	if w.atRoot() && w.model.Pricer != nil && r.Exact == nil {
		w.search.keepOnlyCuts(w.lastDuals.Cuts)
	}
	started := time.Now()
	cuts, err := w.userCuts(ctx, r.X, r.Binding)
	w.stats.Times.Separation += time.Since(started)
	if err != nil {
		return false, err
	}
	return len(cuts) > 0, w.addCuts(cuts)
}

func (w *worker) tailsOff(values []float64, rounds int, share float64) bool {
	last := len(values) - 1
	if last < rounds {
		return false
	}
	gap := values[last] - values[0]
	if w.best.x != nil {
		gap = w.best.cutoff - values[last]
	}
	noise := optimalityShare * math.Abs(values[last])
	return values[last]-values[last-rounds] <= max(share*gap, noise)
}
