package branch

import (
	"context"
	"iter"
	"slices"

	"github.com/sepopt/sepopt/internal/parallel"
)

// Without a pricer the dives of a batch are independent, and callbacks at most wait for their turn. With one
// they share more: each new column becomes the next variable of all, and needs its entry in every cut. So the
// dives go in lockstep. Each is a coroutine that runs, in parallel with the others, until it has a question.
// The questions are then answered kind by kind, and the answers enter the pools in the order of the dives.
//
// So the pools change only while no dive runs, no cut is written while a column is, and the numbering of
// the variables does not depend on the threads.

// questionKind orders the questions of a round.
type questionKind int

const (
	aboutCuts questionKind = iota
	aboutColumns
	// alone is for a callback that must be the only one at work.
	alone
)

// question is a call of a user's function.
type question struct {
	kind questionKind
	// ask may run beside others of its kind. record, which may be nil, may change the pools.
	ask, record func()
}

// put has a question answered.
func (w *worker) put(q question) {
	if w.yield != nil {
		w.yield(q)
		return
	}
	s := w.search
	if !s.settings.Concurrent {
		s.turns.Lock()
		defer s.turns.Unlock()
	}
	q.ask()
	q.finish()
}

func (q question) finish() {
	if q.record != nil {
		q.record()
	}
}

// runDives runs each dive until it ends or fails. One that the context's end skips keeps its node.
func (s *search) runDives(ctx context.Context, dives []*dive) {
	if s.model.Pricer != nil {
		s.runInLockstep(ctx, dives)
		return
	}
	s.cuts.Index(s.model.listed)
	workers := s.hire(s.threads)
	_ = parallel.For(ctx, s.threads, len(dives), func(worker, k int) { dives[k].err = workers[worker].run(ctx, dives[k]) })
}

// hire returns that many workers.
func (s *search) hire(count int) []*worker {
	for len(s.workers) < count {
		s.workers = append(s.workers, &worker{search: s, model: s.model})
	}
	return s.workers[:count]
}

// coroutine is a dive that can wait for an answer.
type coroutine struct {
	resume func() (question, bool)
	question
	waits bool
}

func (s *search) runInLockstep(ctx context.Context, dives []*dive) {
	var running []*coroutine
	for k, w := range s.hire(len(dives)) {
		resume, stop := iter.Pull(func(yield func(question) bool) {
			w.yield = yield
			dives[k].err = w.run(ctx, dives[k])
		})
		defer stop()
		running = append(running, &coroutine{resume: resume})
	}
	always := context.WithoutCancel(ctx) // a dive notices the end by itself
	for len(running) > 0 {
		_ = parallel.For(always, s.threads, len(running), func(_, k int) {
			running[k].question, running[k].waits = running[k].resume()
		})
		running = slices.DeleteFunc(running, func(c *coroutine) bool { return !c.waits })
		for kind := aboutCuts; kind <= alone; kind++ {
			s.answer(always, kind, running)
		}
	}
}

// answer deals with the questions of one kind.
func (s *search) answer(ctx context.Context, kind questionKind, running []*coroutine) {
	var questions []question
	for _, c := range running {
		if c.kind == kind {
			questions = append(questions, c.question)
		}
	}
	atOnce := s.settings.Concurrent && (kind == aboutCuts || kind == aboutColumns && s.settings.hasColumnRule())
	if atOnce {
		_ = parallel.For(ctx, s.threads, len(questions), func(_, k int) { questions[k].ask() })
	}
	for _, q := range questions {
		if !atOnce {
			q.ask()
		}
		q.finish()
	}
}
