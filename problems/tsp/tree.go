package tsp

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/branch"
	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/oracle"
)

const (
	// mostListed is the number of edges up to which the tree lists all that the root could not eliminate.
	mostListed = 2_000_000
	// A dive starts with a kick for each citiesPerKick.
	citiesPerKick = 20
	// nodePasses is the effort of a search for combs.
	nodePasses = 15
)

// tree is the branch and cut on the edges that can be in a better tour. Its methods may run at once.
type tree struct {
	*root
	// listed is the model on those edges, and forks has copies of it with their own memory.
	listed *model
	forks  sync.Pool
}

func (s *tourSearch) solveTree(ctx context.Context, r *root) error {
	longest := s.length
	if s.exact(longest) {
		longest--
	}
	edges, all, err := r.proof.survivors(ctx, longest, s.mostEdges)
	if err != nil {
		return err
	}
	listed, problem := newModel(s.in, s.model.source, appendTour(edges, s.tour), 1)
	t := &tree{root: r, listed: listed}
	problem.Oracle = t
	if !all {
		problem.Pricer = listed
	}
	integers := make([]int, len(listed.edges))
	for j := range integers {
		integers[j] = j
	}
	cuts, err := listed.rewrite(ctx, r.duals.Cuts)
	if err != nil {
		return err
	}
	settings := branch.Settings{
		Gap: s.settings.Gap, Threads: s.workers, Concurrent: true, IntegerColumns: true,
		Cuts: cuts, Tightener: t.tighten, Heuristic: t.findTour,
	}
	if all {
		settings.Rule = listed.splits
	}
	if s.tour != nil {
		settings.Start = listed.point(s.tour)
	}
	rootStats := s.stats
	take := func(found oracle.Summary) {
		s.stats = rootStats
		ask.AddWork(&s.stats, found.Stats)
		s.stats.OpenNodes = found.Stats.OpenNodes
		s.raise(found.Bound)
	}
	if s.settings.Progress != nil {
		settings.Progress = func(found oracle.Summary) {
			take(found)
			summary := s.summary()
			summary.Objective = found.Objective
			s.settings.Progress(summary)
		}
	}
	result, err := branch.Solve(ctx, problem, integers, settings)
	if result.X != nil {
		s.offer(r.guide.follow(result.X, listed.edges))
	}
	take(result.Summary)
	s.closed = result.Status != oracle.Limit && result.Stats.OpenNodes == 0
	s.stoppedBy = result.StoppedBy
	return err
}

// rewrite returns another model's cuts on this one's edges.
func (m *model) rewrite(ctx context.Context, cuts []oracle.Cut) ([]oracle.Cut, error) {
	var rewritten []oracle.Cut
	combWriter := m.newCombWriter()
	for _, cut := range cuts {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		switch tag := cut.Tag.(type) {
		case *subset:
			rewritten = append(rewritten, m.writers[0].write(m, tag.cities))
		case *comb:
			rewritten = append(rewritten, combWriter.write(tag.Inequality))
		}
	}
	return rewritten, nil
}

// fork returns the listed model with memory of its own, which goes back to the forks after use.
func (t *tree) fork() *model {
	fork, pooled := t.forks.Get().(*model)
	if !pooled {
		fork = &model{source: t.listed.source, cities: t.listed.cities, workers: 1, writers: make([]cutWriter, 1)}
	}
	fork.edges, fork.incident = t.listed.edges, t.listed.incident
	return fork
}

// Separate refuses every point of whole numbers that is no tour.
func (t *tree) Separate(ctx context.Context, x []float64) ([]oracle.Cut, error) {
	fork := t.fork()
	defer t.forks.Put(fork)
	return fork.cutsBelow(ctx, x, grossThreshold)
}

func (t *tree) tighten(ctx context.Context, x []float64, binding []oracle.Cut) ([]oracle.Cut, error) {
	fork := t.fork()
	defer t.forks.Put(fork)
	return fork.tighten(ctx, x, binding, t.effort(nodePasses, 1))
}

func (t *tree) findTour(ctx context.Context, x []float64) ([]float64, error) {
	search := t.guide.NewSearch(t.guide.follow(x, t.listed.edges), math.Float64bits(floats.Dot(x, x)))
	search.Run(ctx, t.listed.cities/citiesPerKick)
	return t.listed.point(search.Tour()), nil
}
