package polytope

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"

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
	// NoSymmetry turns off the search for affine symmetries.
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

// symmetry returns a group of affine symmetries on the rows of a cone, as they are given. It gives up on one that is hard to find.
func (s Settings) symmetry(ctx context.Context, c *cone.Cone, rows []exact.Vector, kind Kind) symmetry.Group {
	const work = 50_000_000
	narrow := len(rows) == 0 || len(rows[0]) < smallWidth
	small := narrow && len(rows) <= smallInput
	if s.NoSymmetry || small {
		return symmetry.Trivial()
	}
	return symmetry.Find(ctx, affine(c, rows, kind), work)
}

// affine returns a cone's rows such that their symmetries keep what is at infinity: points are scaled to begin
// with 1, and they and the inequality 1 ≥ 0 are kinds of their own.
func affine(c *cone.Cone, rows []exact.Vector, kind Kind) symmetry.Vectors {
	v := c.Vectors()
	v.Kinds = make([]int, len(rows))
	for i, row := range rows {
		scale := big.NewRat(1, 1)
		if kind == H && isOrigin(row) {
			v.Kinds[i] = 1
		}
		if kind == V && isPoint(row) {
			v.Kinds[i], scale = 1, exact.NewInt(1).Over(row[0])
		}
		v.Scales = append(v.Scales, scale)
	}
	return v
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
