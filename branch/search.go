package branch

import (
	"cmp"
	"container/heap"
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/ask"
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
)

// search is what all dives know. It changes only between batches.
type search struct {
	model    *model
	settings Settings
	constant float64
	started  time.Time
	turns    sync.Mutex // of the callbacks
	lanes    []*lane

	open   queue
	opened int
	bytes  int64
	best   solution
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
	m, err := newModel(problem, integers)
	if err != nil {
		return nil, err
	}
	s := &search{model: m, settings: settings, constant: problem.Constant, started: time.Now(), best: noSolution()}
	s.lanes = make([]*lane, parallel.Workers(settings.Threads))
	if problem.Pricer != nil {
		s.lanes = s.lanes[:1]
	} else {
		s.lazy.room, s.tight.room = lazyRoom, tightRoom
	}
	s.push(&node{bound: math.Inf(-1)})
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
		if err := s.runBatch(ctx); err != nil {
			return err
		}
		if s.settings.Progress != nil {
			s.settings.Progress(s.summary(s.best, s.bound()))
		}
	}
	return nil
}

func (s *search) finished() bool { return len(s.open) == 0 || s.withinGap(s.best, s.bound()) }

// bound returns the least value that a solution can have.
func (s *search) bound() float64 {
	if len(s.open) == 0 {
		return s.best.value
	}
	return min(s.best.value, s.model.roundUp(s.open[0].bound))
}

func (s *search) withinGap(best solution, bound float64) bool {
	return best.x != nil && s.summary(best, bound).Gap() <= s.settings.Gap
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
		dives[k] = &dive{steps: steps, floor: s.bound(), best: s.best}
	}
	for _, d := range dives {
		d.next = s.open.takeBest()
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
		if n != nil && n.bound < s.best.cutoff {
			s.push(n)
		}
	}
	for _, o := range d.observations {
		s.pseudocosts.add(o)
	}
	s.lazy.add(d.lazyCuts)
	s.tight.add(d.tightCuts)
}

// prune drops the nodes and the values of variables that the best solution rules out.
func (s *search) prune() {
	s.open = slices.DeleteFunc(s.open, func(n *node) bool { return n.bound >= s.best.cutoff })
	heap.Init(&s.open)
	s.bytes = 0
	for _, n := range s.open {
		s.bytes += n.bytes
	}
	s.everywhere = &limits{list: s.model.fix(s.root, s.best.cutoff, s.model.Lower, s.model.Upper)}
}

func (s *search) summary(best solution, bound float64) oracle.Summary {
	inProblemTerms := func(value float64) float64 {
		if math.IsInf(value, 0) {
			return math.NaN()
		}
		return withoutSign(s.model.sense*value + s.constant)
	}
	summary := oracle.Summary{
		Objective: inProblemTerms(best.value), Bound: inProblemTerms(min(bound, best.value)),
		Stats: s.stats, Warning: best.warning,
	}
	summary.Stats.OpenNodes = len(s.open)
	summary.Stats.Times.Total = time.Since(s.started)
	return summary
}

func (s *search) result() oracle.Result {
	r := oracle.Result{Summary: s.summary(s.best, s.bound()), X: s.best.x}
	r.Stats.FinishedBy = "branch and cut"
	switch {
	case !s.finished():
		r.StoppedBy, r.Stats.FinishedBy = s.stoppedBy, ""
	case r.X == nil:
		r.Status = oracle.Infeasible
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

// takeTurn waits until a callback may be called, and returns what ends the turn.
func (s *search) takeTurn() (end func()) {
	if s.settings.Concurrent {
		return func() {}
	}
	s.turns.Lock()
	return s.turns.Unlock
}
