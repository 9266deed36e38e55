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

// The primal heuristics are short depth-first searches on a part of the problem, by the tree's own workers, whose
// nodes are thrown away. So they need nothing but the oracle and the pricer, and their cuts and columns serve the
// tree. They differ in the part, and in how they branch:
//
//   - Diving rounds a variable up at each node; see diving.go.
//   - RINS fixes the variables on which a node's optimum and the best solution agree (Danna, Rothberg and
//     Le Pape, 2005).
//   - The restricted master takes only the pool's columns.
//
// Each also rounds the points that it meets. They get a share of the tree's work that follows their success.

const (
	// The heuristics' work may be heuristicShare of the tree's, times the share of heuristics that have succeeded, and
	// at least leastHeuristicShare. It is lastStepShare where a dive on columns may well end the search.
	heuristicShare, leastHeuristicShare, lastStepShare = 0.2, 0.02, 2
	// A heuristic solves up to heuristicNodes, and a dive backtrackNodes after its first leaf.
	heuristicNodes, backtrackNodes = 60, 20
	// A heuristic may do as much work as the tree has so far, and leastHeuristicWork more.
	leastHeuristicWork = 1000
	// ownHeuristicNodes is the size of the tree up to which a user's Heuristic is left to itself.
	ownHeuristicNodes = 200
)

// heuristic tells how one of them searches.
type heuristic struct {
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

// heuristicRecord is the record of the heuristics.
type heuristicRecord struct {
	runs, successes         int
	treeWork, heuristicWork int
	// latest is the last sample that the tree has given.
	latest *sample
}

func (s *heuristicRecord) note(d *dive, improves bool) {
	if d.heuristic == nil {
		s.treeWork += d.work()
		if d.first != nil {
			s.latest = d.first
		}
		return
	}
	s.heuristicWork += d.work()
	if improves {
		s.successes++
	}
}

// work is counted in pivots. A round of an LP, with its questions, counts as several.
func (d *dive) work() int {
	const pivotsPerRound = 10
	return d.stats.Pivots + pivotsPerRound*d.stats.Iterations + d.probeWork/2
}

// planHeuristics returns those that are due.
func (s *search) planHeuristics() (dives []*dive) {
	record := &s.heuristics
	ownHeuristic := s.settings.Heuristic != nil && s.best.x != nil && s.stats.Nodes < ownHeuristicNodes
	if record.latest == nil || ownHeuristic {
		return nil
	}
	share := max(heuristicShare*float64(record.successes+1)/float64(record.runs+1), leastHeuristicShare)
	if s.model.pricesIntegers() && s.lastStep() {
		share = lastStepShare
	}
	if float64(record.heuristicWork) > share*float64(record.treeWork) {
		return nil
	}
	dives = append(dives, s.nextHeuristic())
	if s.model.Pricer == nil { // where nodes are cheap, a second one pays
		dives = append(dives, s.nextHeuristic())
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

func (s *search) nextHeuristic() *dive {
	m, record := s.model, &s.heuristics
	record.runs++
	d, start := s.newDive(), record.latest.node
	random := rand.New(rand.NewPCG(uint64(record.runs), 1))
	d.next = &start
	d.heuristic = &heuristic{nodes: heuristicNodes, work: leastHeuristicWork + record.treeWork, random: random}
	const restrictedEvery = 8
	ofColumns := m.pricesIntegers()
	switch {
	case m.Pricer != nil && record.runs%restrictedEvery == 4:
		start, d.heuristic.poolOnly = s.root.node, true
	case s.best.x != nil && record.runs%2 == 0 && !ofColumns:
		start = s.neighbourhood(random)
	default:
		d.heuristic.dives, d.heuristic.nodes = true, len(m.integer)+backtrackNodes
		if ofColumns || m.Pricer == nil && s.best.x == nil { // it is worth nothing before its first leaf
			d.heuristic.work = math.MaxInt
		}
	}
	return d
}

// neighbourhood returns the node that RINS searches. A few of the variables that agree stay free.
func (s *search) neighbourhood(random *rand.Rand) node {
	m, latest := s.model, s.heuristics.latest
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

// explore is a heuristic's search. What would be an error in the tree only ends it, unless it is a user's.
func (w *worker) explore(ctx context.Context) error {
	err := w.searchDepthFirst(ctx)
	if errors.Is(err, oracle.ErrNumerical) || errors.Is(err, ask.ErrMarginal) || errors.Is(err, errUnbounded) {
		return nil
	}
	return err
}

func (w *worker) searchDepthFirst(ctx context.Context) error {
	h, stack, jump := w.heuristic, []*node{w.next}, true
	if h.proposal != nil {
		if err := w.proposeAt(ctx, w.next, h.proposal); err != nil || h.nodes == 0 {
			return err
		}
	}
	for left := h.nodes; left > 0 && len(stack) > 0 && w.work() <= h.work; {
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
		if jump = len(children) == 0; jump && h.dives {
			left = min(left, backtrackNodes)
		}
		if w.best.x != nil && !h.dives {
			left = min(left, heuristicNodes)
		}
		slices.Reverse(children)
		stack = append(stack, children...)
	}
	h.exhausted = len(stack) == 0
	return nil
}
