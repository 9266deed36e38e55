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
//   - RINS and exchanges search near the best solution; see neighbourhood.go.
//   - The restricted master takes only the pool's columns.
//
// Each also rounds the points that it meets. They get a share of the tree's work that follows their success.

const (
	// The heuristics' work may be heuristicShare of the tree's, times the share of them that have succeeded,
	// and at least leastHeuristicShare.
	heuristicShare, leastHeuristicShare = 0.2, 0.02
	// A search with a wide gap will likely be stopped, and then its solution is all that it has. So the share
	// grows with the gap's square, and is 1 at wideGap. These were tuned on routing and location models.
	wideGap, mostShare = 0.1, 2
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
	dives     bool
	poolOnly  bool
	exchanges bool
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
	// exchanged is the number of variables that an exchange gives up.
	exchanged float64
	// latest is the last sample that the tree has given.
	latest *sample
}

func (r *heuristicRecord) note(d *dive, improves bool) {
	if d.heuristic == nil {
		r.treeWork += d.work()
		if d.first != nil {
			r.latest = d.first
		}
		return
	}
	r.heuristicWork += max(d.work(), pivotsPerRound) // or a young tree could wait for ever on ones that end at once
	if improves {
		r.successes++
	} else if d.heuristic.exchanges {
		r.resizeExchange(d.heuristic.exhausted)
	}
}

// pivotsPerRound is the work that a round of an LP counts as, with its questions.
const pivotsPerRound = 10

// work is counted in pivots.
func (d *dive) work() int {
	return d.stats.Pivots + pivotsPerRound*d.stats.Iterations + d.probeWork/2
}

// planHeuristics returns those that are due beside a batch of that width.
func (s *search) planHeuristics(width int) (dives []*dive) {
	record := &s.heuristics
	ownHeuristic := s.settings.Heuristic != nil && s.best.x != nil && s.stats.Nodes < ownHeuristicNodes
	if record.latest == nil || ownHeuristic || float64(record.heuristicWork) > s.dueShare()*float64(record.treeWork) {
		return nil
	}
	const divesPerHeuristic = 16
	count := 1 + width/divesPerHeuristic
	if s.model.Pricer == nil { // its nodes are cheaper
		count++
	}
	for range count {
		dives = append(dives, s.nextHeuristic())
	}
	return dives
}

// dueShare returns the work that the heuristics may do, as a share of the tree's.
func (s *search) dueShare() float64 {
	record := &s.heuristics
	share := max(heuristicShare*float64(record.successes+1)/float64(record.runs+1), leastHeuristicShare)
	switch {
	case s.model.pricesIntegers() && s.lastStep(), s.best.x == nil && s.model.Pricer == nil:
		return mostShare
	case s.best.x == nil:
		return share
	}
	if width := s.summary(s.best, s.bound()).Gap() / wideGap; width*width > share {
		return min(width*width, mostShare)
	}
	return share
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
	const turns = 8
	turn := record.runs % turns
	ofColumns := m.pricesIntegers()
	switch {
	case m.Pricer != nil && turn == 4:
		start, d.heuristic.poolOnly = s.root.node, true
	case s.best.x != nil && !ofColumns && turn == 2:
		start = s.agreement(random)
	case s.best.x != nil && !ofColumns && turn != 1:
		start, d.heuristic.exchanges = s.exchange(random), true
	default:
		d.heuristic.dives, d.heuristic.nodes = true, len(m.integer)+backtrackNodes
		if ofColumns || m.Pricer == nil && s.best.x == nil { // it is worth nothing before its first leaf
			d.heuristic.work = math.MaxInt
		}
	}
	return d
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
