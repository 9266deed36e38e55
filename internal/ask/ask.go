// Package ask puts a solver's questions to an oracle, and distrusts the answers.
package ask

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sepopt/sepopt/internal/sparse"
	"github.com/sepopt/sepopt/oracle"
)

// Asker puts questions to an oracle, and counts and times them in Stats.
type Asker struct {
	Oracle oracle.Oracle // nil accepts every point
	Stats  *oracle.Stats
	point  []float64
}

// Separate returns the oracle's cuts at x. They are well formed, and if there
// are any, x violates at least one, if only by rounding.
func (a *Asker) Separate(ctx context.Context, x []float64) ([]oracle.Cut, error) {
	if a.Oracle == nil {
		return nil, nil
	}
	a.point = append(a.point[:0], x...)
	cuts, err := a.ask(ctx, len(x), func() ([]oracle.Cut, error) { return a.Oracle.Separate(ctx, a.point) })
	a.point = sparse.Recycled(a.point)
	if err != nil || len(cuts) == 0 {
		return nil, err
	}
	if !slices.ContainsFunc(cuts, func(c oracle.Cut) bool { return mayBeViolated(c, x) }) {
		return nil, fmt.Errorf("%w: the oracle returned no violated cut: the point satisfies %s, with slack %g",
			oracle.ErrContract, Name(0, cuts[0]), 0-cuts[0].Violation(x))
	}
	return cuts, nil
}

// ask returns well-formed cuts. An oracle that finds none after the context has ended
// may have given up its search, so that is the context's error and no acceptance.
func (a *Asker) ask(ctx context.Context, variables int, question func() ([]oracle.Cut, error)) ([]oracle.Cut, error) {
	start := time.Now()
	cuts, err := question()
	if !errors.Is(err, errors.ErrUnsupported) {
		a.Stats.OracleCalls++
	}
	a.Stats.Times.Separation += time.Since(start)
	if err != nil {
		return nil, fmt.Errorf("oracle: %w", err)
	}
	if len(cuts) == 0 {
		return nil, ctx.Err()
	}
	for k, c := range cuts {
		if err := c.Validate(variables); err != nil {
			return nil, fmt.Errorf("%w: %s %w", oracle.ErrContract, Name(k, c), err)
		}
	}
	return cuts, nil
}

// Name returns what an error calls the k-th cut of an answer.
func Name(k int, c oracle.Cut) string {
	if c.Tag == nil {
		return fmt.Sprintf("cut %d", k)
	}
	return fmt.Sprintf("cut %d (%.40s)", k, fmt.Sprint(c.Tag))
}

// Stopped returns what has ended a context, or nothing if it goes on.
func Stopped(ctx context.Context) oracle.Cause {
	switch {
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return oracle.TimeLimit
	case errors.Is(context.Cause(ctx), ErrMemory):
		return oracle.MemoryLimit
	case ctx.Err() != nil:
		return oracle.Cancellation
	}
	return ""
}

// WithGrace returns a context that ends a moment after the given one. It is for the work
// that turns what a stopped solve knows into its result.
func WithGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	const grace = 600 * time.Millisecond
	late, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return late, func() {
		stop()
		cancel()
	}
}

// ErrMemory is the cause with which a context is ended when memory runs short.
var ErrMemory = errors.New("memory ran short")

// InWords returns an error that wraps the given one, and tells of a context's end as its user would.
func InWords(err error) error { return worded{err} }

type worded struct{ error }

func (w worded) Unwrap() error { return w.error }

func (w worded) Error() string {
	return strings.NewReplacer(
		context.DeadlineExceeded.Error(), "the time limit was reached",
		context.Canceled.Error(), "the work was interrupted",
	).Replace(w.error.Error())
}
