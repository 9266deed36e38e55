package polytope

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/polytope/internal/cone"
	"github.com/sepopt/sepopt/polytope/internal/symmetry"
)

// ErrLimit is wrapped by the error of a computation that the context or a size
// limit stopped. The message tells what was known by then.
var ErrLimit = errors.New("stopped at a limit")

// Method is a way to find the vertices, facets or edges.
type Method int

// The methods.
const (
	// Automatic chooses by the input.
	Automatic Method = iota
	// Pivoting walks the graph. It wins on nearly simple or very symmetric input.
	Pivoting
	// DoubleDescription adds one row at a time. It wins on degenerate input.
	DoubleDescription
	// PairTests finds the graph of a set of points by one LP for each pair, without
	// the facets. Where facets are needed it means Automatic.
	PairTests
)

// Settings tune a computation. The zero value suits most inputs.
type Settings struct {
	Method Method
	// NoSymmetry turns off the search for coordinate permutations that preserve
	// the input.
	NoSymmetry bool
	// MaxSize limits the vertices and rays, or facets, that a conversion may hold;
	// 0 means 20 million.
	MaxSize int
	// Threads limits the goroutines at work; 0 means one for each core. The
	// result does not depend on it.
	Threads int
	// Progress, if not nil, is called with the size of a conversion so far.
	Progress func(size int)
}

const (
	defaultMaxSize = 20_000_000
	// smallInput is the number of rows up to which the search for symmetry costs
	// more than it can save, if the dimension is below smallWidth too.
	smallInput = 32
	smallWidth = 8
)

func (s Settings) workers() int { return parallel.Workers(s.Threads) }

// symmetry returns the group on the rows that preserves them and the linearities.
func (s Settings) symmetry(ctx context.Context, rows, linearities []exact.Vector) symmetry.Group {
	narrow := len(rows) == 0 || len(rows[0]) < smallWidth
	small := narrow && len(rows) <= smallInput
	if s.NoSymmetry || small {
		return symmetry.Group{Order: 1}
	}
	var both []exact.Vector
	for _, l := range linearities {
		both = append(both, l, l.Negated())
	}
	slices.SortFunc(both, exact.Compare)
	both = slices.CompactFunc(both, func(a, b exact.Vector) bool { return exact.Compare(a, b) == 0 })
	kinds := append(make([]int, len(rows)), slices.Repeat([]int{1}, len(both))...)
	group := symmetry.Find(ctx, slices.Concat(rows, both), kinds)
	for k, generator := range group.Generators {
		group.Generators[k] = generator[:len(rows)]
	}
	return group
}

func (s Settings) forCone(group symmetry.Group) cone.Settings {
	c := cone.Settings{
		Workers:  s.workers(),
		MaxRays:  cmp.Or(s.MaxSize, defaultMaxSize),
		Symmetry: group,
		Progress: s.Progress,
	}
	c.Method = map[Method]cone.Method{Pivoting: cone.Pivoting, DoubleDescription: cone.DoubleDescription}[s.Method]
	if c.Progress == nil {
		c.Progress = func(int) {}
	}
	return c
}

// stopped marks the error of a step, all of which fail only at a limit.
func stopped(step string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w while %s: %w", ErrLimit, step, ask.InWords(err))
}
