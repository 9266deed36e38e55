package branch

import (
	"cmp"
	"container/heap"
	"context"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
)

const (
	defaultMemory = 2 << 30
	// A batch has leastWidth dives, and one more for each nodesPerDive nodes solved, up to mostWidth. A
	// wide batch keeps many cores busy, but learns late of a better solution.
	leastWidth, mostWidth, nodesPerDive = 4, 128, 16
	// Once there is a solution, a dive has one node and one more for each nodesPerStep solved, up to
	// mostSteps. Until then it goes as deep as it may have to.
	mostSteps, nodesPerStep = 16, 64
	// diveShare is the share of the gap that a dive's bound may use up.
	diveShare = 0.5
	// latticeNodes is the number of nodes without a solution after which the equations are examined.
	latticeNodes = 300
)

// search is what all dives know. It changes only between batches.
type search struct {
	model    *model
	settings Settings
	started  time.Time
	turns    sync.Mutex // of the callbacks
	lanes    []*lane

	open   queue
	opened int
	bytes  int64
	best   solution
	// closed is the least bound of the nodes that have ended.
	closed float64
	ray    []float64 // of an unbounded relaxation
	// root has the root's reduced costs, which give the limits that hold everywhere.
	root       cutting.Relaxation
	everywhere *limits

	lazy, tight pool
	pseudocosts pseudocosts
	stats       oracle.Stats
	stoppedBy   oracle.Cause
}

func newSearch(problem oracle.Problem, integers []int, settings Settings) (*search, error) {
	if err := cmp.Or(problem.Validate(), settings.validate(len(problem.Objective))); err != nil {
		return nil, err
	}
	m, err := newModel(problem, integers, settings.IntegerColumns)
	if err != nil {
		return nil, err
	}
	s := &search{model: m, settings: settings, closed: math.Inf(1), started: time.Now(), best: noSolution()}
	s.lanes = make([]*lane, parallel.Workers(settings.Threads))
	if problem.Pricer != nil {
		s.lanes = s.lanes[:1]
	} else {
		s.lazy.room, s.tight.room = lazyRoom, tightRoom
	}
	root := &node{bound: math.Inf(-1)}
	if problem.Pricer == nil {
		root.bound, _ = audit.LP{Problem: m.Problem}.SafeBound(nil, 1)
	}
	s.push(root)
	return s, nil
}

func (s *search) push(n *node) {
	s.opened++
	n.number = s.opened
	s.bytes += n.bytes
	heap.Push(&s.open, n)
}

func (s *search) run(ctx context.Context) error {
	for !s.finished() {
		switch {
		case s.settings.MaxNodes > 0 && s.stats.Nodes >= s.settings.MaxNodes:
			s.stoppedBy = oracle.NodeLimit
			return nil
		case s.bytes > cmp.Or(s.settings.MaxMemory, defaultMemory):
			s.stoppedBy = oracle.MemoryLimit
			return nil
		}
		before := s.stats.Nodes
		if err := s.runBatch(ctx); err != nil {
			return err
		}
		inVain := s.best.x == nil && before < latticeNodes && s.stats.Nodes >= latticeNodes
		if inVain && s.model.Pricer == nil && s.model.lacksWholePoints(ctx) {
			s.open = nil
		}
		if s.settings.Progress != nil {
			s.settings.Progress(s.summary(s.best, s.bound()))
		}
	}
	return nil
}

func (s *search) finished() bool { return len(s.open) == 0 || s.withinGap(s.best, s.bound()) }

// bound returns the least bound of an open node.
func (s *search) bound() float64 {
	if len(s.open) == 0 {
		return math.Inf(1)
	}
	return s.open[0].bound
}

func (s *search) withinGap(best solution, bound float64) bool {
	return best.x != nil && s.settings.Gap > 0 && s.summary(best, bound).Gap() <= s.settings.Gap
}

// runBatch dives from the best nodes, and then takes in what the dives have found, in their order.
func (s *search) runBatch(ctx context.Context) error {
	dives := s.plan()
	_ = parallel.For(ctx, len(s.lanes), len(dives), func(worker, k int) { // a dive that is skipped keeps its node
		if s.lanes[worker] == nil {
			s.lanes[worker], dives[k].err = newLane(s)
		}
		if dives[k].err == nil {
			dives[k].err = s.lanes[worker].run(ctx, dives[k])
		}
	})
	before := s.best.value
	var err error
	for _, d := range dives {
		s.merge(d)
		err = cmp.Or(err, d.err)
	}
	s.lazy.trim()
	s.tight.trim()
	if s.best.value < before {
		s.prune()
	}
	return cmp.Or(err, ctx.Err())
}

func (s *search) plan() []*dive {
	width := min(leastWidth+s.stats.Nodes/nodesPerDive, mostWidth, len(s.open))
	steps := min(1+s.stats.Nodes/nodesPerStep, mostSteps)
	if s.best.x == nil {
		steps = mostSteps + len(s.model.integer)
	}
	if s.model.Pricer != nil {
		width = 1
	}
	if s.settings.MaxNodes > 0 {
		left := s.settings.MaxNodes - s.stats.Nodes
		width = min(width, left)
		steps = min(steps, left/width)
	}
	dives := make([]*dive, width)
	for k := range dives {
		dives[k] = &dive{closed: math.Inf(1), steps: steps, floor: s.bound(), best: s.best}
	}
	for k, d := range dives {
		if k == leastWidth-1 && s.best.x == nil { // among ties, the latest may lead away for ever
			d.next = s.open.takeOldest()
		} else {
			d.next = s.open.takeBest()
		}
		s.bytes -= d.next.bytes
	}
	return dives
}

func (s *search) merge(d *dive) {
	ask.AddWork(&s.stats, d.stats)
	if d.best.value < s.best.value {
		s.best = d.best
	}
	if d.root != nil {
		s.root = *d.root
	}
	for _, n := range append(d.opened, d.next) {
		if n != nil && !s.cutsOff(n) {
			s.push(n)
		}
	}
	s.closed = min(s.closed, d.closed)
	if d.ray != nil {
		s.ray = d.ray
	}
	for _, o := range d.observations {
		s.pseudocosts.add(o)
	}
	s.lazy.add(d.lazyCuts)
	s.tight.add(d.tightCuts)
}

// cutsOff reports whether the best solution ends a node, and notes its bound if so.
func (s *search) cutsOff(n *node) bool {
	if n.bound < s.best.cutoff {
		return false
	}
	s.closed = min(s.closed, n.bound)
	return true
}

// prune drops the nodes and the values of variables that the best solution rules out.
func (s *search) prune() {
	s.open = slices.DeleteFunc(s.open, s.cutsOff)
	heap.Init(&s.open)
	s.bytes = 0
	for _, n := range s.open {
		s.bytes += n.bytes
	}
	s.everywhere = &limits{list: s.model.fix(s.root, s.best.unbeaten(), s.model.Lower, s.model.Upper)}
}

func (s *search) summary(best solution, bound float64) oracle.Summary {
	summary := oracle.Summary{
		Objective: best.objective, Bound: s.model.reportedBound(min(bound, s.closed), best), Stats: s.stats,
	}
	summary.Stats.OpenNodes = len(s.open)
	summary.Stats.Times.Total = time.Since(s.started)
	return summary
}

func (s *search) result() oracle.Result {
	r := oracle.Result{Summary: s.summary(s.best, s.bound()), X: s.best.x}
	r.Stats.FinishedBy, r.Warning = "branch and cut", strings.Join(s.warnings(), "; ")
	switch {
	case !s.finished():
		r.StoppedBy, r.Stats.FinishedBy = s.stoppedBy, ""
	case r.X == nil:
		r.Status, r.Bound = oracle.Infeasible, math.NaN()
	default:
		r.Status = oracle.Optimal
	}
	for _, v := range s.model.tags {
		if v.Index < len(r.X) && r.X[v.Index] != 0 {
			r.Priced = append(r.Priced, v)
		}
	}
	return r
}

func (s *search) warnings() []string {
	warnings := slices.Clone(s.model.warnings)
	if s.best.warning != "" {
		warnings = append(warnings, s.best.warning)
	}
	if s.best.x != nil && max(math.Abs(s.best.value), math.Abs(s.best.objective)) > exactUpTo {
		warnings = append(warnings, "the objective is beyond 2^53, where floating point lacks whole numbers, "+
			"and is proven only to a relative 1e-9")
	}
	if s.model.Pricer != nil && s.closed < s.best.cutoff {
		warnings = append(warnings, "the pricer's rounding, or the columns that it withholds, keep the bound "+
			"from the objective; an oracle.ExactPricer would close the gap")
	}
	return warnings
}

// takeTurn waits until a callback may be called, and returns what ends the turn.
func (s *search) takeTurn() (end func()) {
	if s.settings.Concurrent {
		return func() {}
	}
	s.turns.Lock()
	return s.turns.Unlock
}
