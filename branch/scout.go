package branch

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/oracle"
)

// The heuristics are scouts: short depth-first searches on a part of the problem, by the tree's own workers,
// whose nodes are thrown away. So they need nothing but the oracle and the pricer, and their cuts, columns and
// pseudocosts serve the tree. They differ in the part, and in how they branch:
//
//   - Diving rounds one variable up at each node (Berthold, 2006). With integer columns it never rounds down,
//     which the pricer would undo, but backtracks to the next best column (Sadykov, Vanderbeck, Pessoa, Tahiri
//     and Uchoa, 2019).
//   - RINS fixes the variables on which a node's optimum and the best solution agree (Danna, Rothberg and
//     Le Pape, 2005).
//   - The restricted master takes only the pool's columns.
//
// Each also rounds the points that it meets. They get a share of the tree's work that follows their success.

const (
	// The scouts' rounds of LPs may number scoutShare of the tree's, times the share of scouts that have
	// succeeded, and at least leastScoutShare.
	scoutShare, leastScoutShare = 0.5, 0.02
	// A scout solves up to scoutNodes, and a dive that many after its first leaf.
	scoutNodes, backtrackNodes = 60, 20
	// startNodes may be spent on a partial start.
	startNodes = 2000
	// columnChoices is the number of columns that a dive tries at a node.
	columnChoices = 2
	// ownHeuristicNodes is the size of the tree up to which a user's Heuristic is left to itself.
	ownHeuristicNodes = 200
)

// scout tells how a heuristic searches.
type scout struct {
	nodes int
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
		s.treeWork += d.stats.Iterations
		if d.first != nil {
			s.latest = d.first
		}
		return
	}
	s.scoutWork += d.stats.Iterations
	if improves {
		s.successes++
	}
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
		share = 1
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
	d.next, d.scout = &start, &scout{nodes: scoutNodes, random: rand.New(rand.NewPCG(uint64(record.runs), 1))}
	const restrictedEvery = 8
	ofColumns := m.Pricer != nil && m.integerColumns
	switch {
	case m.Pricer != nil && record.runs%restrictedEvery == 4:
		start, d.scout.poolOnly = s.root.node, true
	case s.best.x != nil && record.runs%4 != 1 && !ofColumns:
		start = s.neighbourhood(d.scout.random)
	default:
		d.scout.dives, d.scout.nodes = true, len(m.integer)+backtrackNodes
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
	freed := float64(max(leastFree-differing, 0)) / float64(len(agreeing))
	agreeing = slices.DeleteFunc(agreeing, func(limit) bool { return random.Float64() < freed })
	start.bound, start.decisions = s.root.node.bound, &decisions{limits: agreeing}
	return start
}

// begin takes the points that the search is given.
func (s *search) begin(ctx context.Context) error {
	m, start := s.model, s.settings.Start
	if m.Known != nil && len(m.fractional(m.Known, integerTolerance)) == 0 {
		d := s.newDive()
		d.next, d.scout = &node{bound: math.Inf(-1)}, &scout{proposal: m.Known}
		if err := s.runBatch(ctx, []*dive{d}); err != nil {
			return err
		}
	}
	if start == nil {
		return nil
	}
	var given []limit
	partial := m.Pricer != nil && m.integerColumns
	for j, value := range start {
		if m.integer[j] && math.IsNaN(value) {
			partial = true
		} else if m.integer[j] {
			given = append(given, limit{j, math.Round(value), math.Round(value)})
		}
	}
	d := s.newDive()
	d.best, d.next = noSolution(), &node{bound: math.Inf(-1)}
	d.scout = &scout{proposal: withoutNaN(start), exhausted: !partial}
	if partial {
		d.next.decisions, d.scout.nodes = &decisions{limits: given}, startNodes
	}
	if len(m.fractional(d.scout.proposal, integerTolerance)) > 0 {
		return badInput("the starting solution is fractional")
	}
	if err := s.runBatch(ctx, []*dive{d}); err != nil || d.best.x != nil {
		return err
	}
	if d.scout.exhausted {
		return badInput("the starting solution is none: it breaks a bound, a row or a cut of the oracle")
	}
	m.warnings = append(m.warnings, "the partial start could not be completed, and is not used")
	return nil
}

func withoutNaN(x []float64) []float64 {
	known := slices.Clone(x)
	for j, value := range known {
		if math.IsNaN(value) {
			known[j] = 0
		}
	}
	return known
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
		if err := w.proposeAt(ctx, w.next, sc.proposal); err != nil || w.best.x != nil || sc.nodes == 0 {
			return err
		}
	}
	for left := sc.nodes; left > 0 && len(stack) > 0; {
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
		slices.Reverse(children)
		stack = append(stack, children...)
	}
	sc.exhausted = len(stack) == 0
	return nil
}

// roundings returns the children of a dive: the variable that is nearest to its next whole value is rounded up.
func (w *worker) roundings(r cutting.Relaxation) []*node {
	m := w.model
	fractional := m.fractional(r.X, integerTolerance)
	const jitter = 0.1 // so that the next dive goes another way
	lack := make(map[int]float64, len(fractional))
	for _, j := range fractional {
		lack[j] = math.Ceil(r.X[j]) - r.X[j] + jitter*w.scout.random.Float64()
	}
	slices.SortStableFunc(fractional, func(a, b int) int { return cmp.Compare(lack[a], lack[b]) })
	if j := fractional[0]; j < m.listed {
		return w.children(r, splitOnVariable(j, r.X[j]))
	}
	shared := w.child(r)
	var children []*node
	for _, j := range fractional[:min(len(fractional), columnChoices)] {
		child := shared
		child.decisions = child.decisions.with(limit{j, math.Ceil(r.X[j]), math.Inf(1)})
		children = append(children, &child)
	}
	return children
}
