package sweep

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/polytope"
)

const (
	// batchSize is the number of members between two states.
	batchSize = 256
	// keptTightest is the number of tightest cases that a state keeps.
	keptTightest = 5
)

// Family is a sequence of polyhedra that is the same on every machine.
type Family struct {
	// ID tells the family from all others. States of different families do not mix.
	ID string
	// Members yields a way to make each one, so that a shard pays only for its own.
	Members iter.Seq[Member]
}

// Member makes one polyhedron of a family, with its name.
type Member func() (name string, r *polytope.Representation, err error)

// Settings tune a sweep.
type Settings struct {
	// Threads limits the goroutines at work; 0 means one for each core.
	Threads int
	// Checkpoint, if not nil, is called with the state after each batch of members.
	// An error from it ends the sweep.
	Checkpoint func(*State) error
}

// Run advances a state to the end of its shard. If the context ends first, it
// returns an error that wraps [polytope.ErrLimit], and the state can be run again.
func Run(ctx context.Context, family Family, state *State, settings Settings) error {
	if state.Family != family.ID {
		return fmt.Errorf("%w: the state is of the family %q, not %q", oracle.ErrInput, state.Family, family.ID)
	}
	if err := state.validate(); err != nil || state.Done {
		return err
	}
	var batch []numbered
	var index int64
	for member := range family.Members {
		if index >= state.Next && int(index%int64(state.Shards))+1 == state.Shard {
			batch = append(batch, numbered{index, member})
		}
		index++
		if len(batch) == batchSize || ctx.Err() != nil {
			if err := state.advance(ctx, batch, false, settings); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	return state.advance(ctx, batch, true, settings)
}

type numbered struct {
	index  int64
	member Member
}

type checked struct {
	Case
	r   *polytope.Representation
	err error
}

func check(ctx context.Context, n numbered, threads int) *checked {
	c := &checked{Case: Case{Index: n.index}}
	c.Name, c.r, c.err = n.member()
	if c.err != nil {
		return c
	}
	var v polytope.Verdict
	v, c.err = polytope.Hirsch(ctx, c.r, polytope.Settings{Threads: threads})
	c.Dim = v.Dim
	c.Facets = v.Facets
	c.FacetsAtLeast = v.AtLeast
	c.Diameter = v.Diameter
	c.Slack = v.HirschBound() - v.Diameter
	return c
}

// advance checks a batch, and counts its members up to the first that was not.
func (s *State) advance(ctx context.Context, batch []numbered, last bool, settings Settings) error {
	workers := parallel.Workers(settings.Threads)
	results := make([]*checked, len(batch))
	err := parallel.For(
		ctx,
		workers,
		len(batch),
		func(_, k int) { results[k] = check(ctx, batch[k], max(workers/len(batch), 1)) },
	)
	if err != nil {
		err = fmt.Errorf("%w: %w", polytope.ErrLimit, ask.InWords(err))
	}
	for _, c := range results {
		if c == nil {
			break
		}
		if c.err != nil {
			err = fmt.Errorf("%s: %w", c.Name, c.err)
			break
		}
		s.count(c)
	}
	s.Done = last && err == nil
	if settings.Checkpoint != nil {
		return cmp.Or(settings.Checkpoint(s), err)
	}
	return err
}

func (s *State) count(c *checked) {
	s.Next, s.Polytopes = c.Index+1, s.Polytopes+1
	s.ByDiameter[c.Diameter]++
	// A mere bound on the facets does not tell how tight a case is.
	ranks := len(s.Tightest) < keptTightest || tighter(c.Case, s.Tightest[keptTightest-1]) < 0
	tight := ranks && !c.FacetsAtLeast
	if !tight && c.Slack >= 0 {
		return
	}
	var text strings.Builder
	_ = c.r.Write(&text) // a Builder cannot fail
	c.Polyhedron = text.String()
	if c.Slack < 0 {
		s.Counterexamples = append(s.Counterexamples, c.Case)
		s.Violations++
	}
	s.keepTightest(c.Case)
}

// tighter orders by slack, and then prefers the larger diameter.
func tighter(a, b Case) int {
	return cmp.Or(a.Slack-b.Slack, b.Diameter-a.Diameter, cmp.Compare(a.Index, b.Index))
}

func (s *State) keepTightest(cases ...Case) {
	s.Tightest = append(s.Tightest, cases...)
	slices.SortFunc(s.Tightest, tighter)
	s.Tightest = s.Tightest[:min(len(s.Tightest), keptTightest)]
}
