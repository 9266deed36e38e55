package branch

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/oracle"
)

// The primal heuristics are scouts: short depth-first searches on a part of the problem, by the tree's own
// workers, whose nodes are thrown away. So they need nothing but the oracle and the pricer, and their cuts and
// columns serve the tree. They differ in the part, and in how they branch:
//
//   - Diving rounds a variable up at each node; see diving.go.
//   - RINS fixes the variables on which a node's optimum and the best solution agree (Danna, Rothberg and
//     Le Pape, 2005).
//   - The restricted master takes only the pool's columns.
//
// Each also rounds the points that it meets. They get a share of the tree's work that follows their success.

const (
	// The scouts' work may be scoutShare of the tree's, times the share of scouts that have succeeded, and
	// at least leastScoutShare. It is lastStepShare where a dive on columns may well end the search.
	scoutShare, leastScoutShare, lastStepShare = 0.2, 0.02, 2
	// A scout solves up to scoutNodes, and a dive backtrackNodes after its first leaf.
	scoutNodes, backtrackNodes = 60, 20
	// A scout may do as much work as the tree has so far, and leastScoutWork more.
	leastScoutWork = 1000
	// ownHeuristicNodes is the size of the tree up to which a user's Heuristic is left to itself.
	ownHeuristicNodes = 200
)

// scout tells how a heuristic searches.
type scout struct {
	// It ends after that many nodes, or that much work.
	nodes, work int
	// dives tells that it rounds variables up, and does not look for good splits.
	dives    bool
	poolOnly bool
	// proposal, if not nil, is a point to offer first.
	proposal []float64
	random   *rand.Rand
	// exhausted tells that it has searched all of its part.
	exhausted bool
}

// scouting is the record of the scouts.
type scouting struct {
	runs, successes     int
	treeWork, scoutWork int
	// latest is the last sample that the tree has given.
	latest *sample
}

func (s *scouting) note(d *dive, improves bool) {
	if d.scout == nil {
		s.treeWork += workOf(d.stats)
		if d.first != nil {
			s.latest = d.first
		}
		return
	}
	s.scoutWork += workOf(d.stats)
	if improves {
		s.successes++
	}
}

// workOf returns the work in pivots. A round of an LP, with its questions, counts as several.
func workOf(stats oracle.Stats) int {
	const pivotsPerRound = 10
	return stats.Pivots + pivotsPerRound*stats.Iterations
}

// planScouts returns those that are due.
func (s *search) planScouts() (dives []*dive) {
	record := &s.scouting
	ownHeuristic := s.settings.Heuristic != nil && s.best.x != nil && s.stats.Nodes < ownHeuristicNodes
	if record.latest == nil || ownHeuristic {
		return nil
	}
	share := max(scoutShare*float64(record.successes+1)/float64(record.runs+1), leastScoutShare)
	if s.model.integerColumns && s.model.Pricer != nil && s.lastStep() {
		share = lastStepShare
	}
	if float64(record.scoutWork) > share*float64(record.treeWork) {
		return nil
	}
	const atOnce = 2
	for range atOnce {
		dives = append(dives, s.nextScout())
	}
	return dives
}

// lastStep reports whether any better solution would be optimal, as it mostly is in a tight LP.
func (s *search) lastStep() bool {
	if s.model.step == nil || s.best.x == nil {
		return s.best.x == nil
	}
	step, _ := s.model.step.Float64()
	return s.best.cutoff-s.bound() <= step
}

func (s *search) nextScout() *dive {
	m, record := s.model, &s.scouting
	record.runs++
	d, start := s.newDive(), record.latest.node
	random := rand.New(rand.NewPCG(uint64(record.runs), 1))
	d.next = &start
	d.scout = &scout{nodes: scoutNodes, work: leastScoutWork + record.treeWork, random: random}
	const restrictedEvery = 8
	ofColumns := m.Pricer != nil && m.integerColumns
	switch {
	case m.Pricer != nil && record.runs%restrictedEvery == 4:
		start, d.scout.poolOnly = s.root.node, true
	case s.best.x != nil && record.runs%2 == 0 && !ofColumns:
		start = s.neighbourhood(random)
	default:
		d.scout.dives, d.scout.nodes = true, len(m.integer)+backtrackNodes
		if ofColumns { // it is worth nothing before its first leaf
			d.scout.work = math.MaxInt
		}
	}
	return d
}

// neighbourhood returns the node that RINS searches. A few of the variables that agree stay free.
func (s *search) neighbourhood(random *rand.Rand) node {
	m, latest := s.model, s.scouting.latest
	start := latest.node
	if start.hasRows {
		start = s.root.node
	}
	var agreeing []limit
	var differing int
	for j, value := range s.best.x[:m.listed] {
		switch {
		case !m.integer[j]:
		case math.Abs(latest.X[j]-value) > integerTolerance:
			differing++
		default:
			agreeing = append(agreeing, limit{j, value, value})
		}
	}
	const leastFree = 12
	freed := float64(leastFree-differing) / float64(len(agreeing))
	agreeing = slices.DeleteFunc(agreeing, func(limit) bool { return random.Float64() < freed })
	start.bound, start.decisions = s.root.node.bound, &decisions{limits: agreeing}
	return start
}

// explore is a scout's search. What would be an error in the tree only ends it, unless it is a user's.
func (w *worker) explore(ctx context.Context) error {
	err := w.searchDepthFirst(ctx)
	if errors.Is(err, oracle.ErrNumerical) || errors.Is(err, ask.ErrMarginal) || errors.Is(err, errUnbounded) {
		return nil
	}
	return err
}

func (w *worker) searchDepthFirst(ctx context.Context) error {
	sc, stack, jump := w.scout, []*node{w.next}, true
	if sc.proposal != nil {
		if err := w.proposeAt(ctx, w.next, sc.proposal); err != nil || sc.nodes == 0 {
			return err
		}
	}
	for left := sc.nodes; left > 0 && len(stack) > 0 && workOf(w.stats) <= sc.work; {
		n := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if n.bound >= w.best.cutoff {
			jump = true
			continue
		}
		if err := w.enter(n, jump); err != nil {
			return err
		}
		children, err := w.solveNode(ctx, false)
		if err != nil {
			return err
		}
		left--
		if jump = len(children) == 0; jump && sc.dives {
			left = min(left, backtrackNodes)
		}
		if w.best.x != nil && !sc.dives {
			left = min(left, scoutNodes)
		}
		slices.Reverse(children)
		stack = append(stack, children...)
	}
	sc.exhausted = len(stack) == 0
	return nil
}
