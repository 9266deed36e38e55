package oracle

import (
	"context"
	"errors"
	"math/big"
	"sync/atomic"
	"time"
)

// Meter is an Oracle that counts and times the calls of another. It is safe for
// concurrent use if that one is.
type Meter struct {
	Oracle            Oracle
	calls, cuts, time atomic.Int64
}

// Separate asks the metered oracle.
func (m *Meter) Separate(ctx context.Context, x []float64) ([]Cut, error) {
	return m.measure(func() ([]Cut, error) { return m.Oracle.Separate(ctx, x) })
}

// SeparateRay asks the metered oracle, or returns [errors.ErrUnsupported] if that
// is no [RayOracle].
func (m *Meter) SeparateRay(ctx context.Context, ray []float64) ([]Cut, error) {
	return m.measure(func() ([]Cut, error) { return separateRay(ctx, m.Oracle, ray) })
}

// SeparateExact asks the metered oracle, or returns [errors.ErrUnsupported] if that
// is no [ExactOracle].
func (m *Meter) SeparateExact(ctx context.Context, x []*big.Rat) ([]Cut, error) {
	return m.measure(func() ([]Cut, error) { return separateExact(ctx, m.Oracle, x) })
}

// Repair asks the metered oracle, if that is a [RepairOracle]. It is not counted.
func (m *Meter) Repair(ctx context.Context, x []float64) ([]float64, error) {
	return repair(ctx, m.Oracle, x)
}

func (m *Meter) measure(call func() ([]Cut, error)) ([]Cut, error) {
	start := time.Now()
	cuts, err := call()
	if !errors.Is(err, errors.ErrUnsupported) {
		m.time.Add(int64(time.Since(start)))
		m.calls.Add(1)
		m.cuts.Add(int64(len(cuts)))
	}
	return cuts, err
}

// Calls returns the number of calls so far.
func (m *Meter) Calls() int { return int(m.calls.Load()) }

// Cuts returns the number of cuts returned so far.
func (m *Meter) Cuts() int { return int(m.cuts.Load()) }

// Elapsed returns the time that the calls have taken.
func (m *Meter) Elapsed() time.Duration { return time.Duration(m.time.Load()) }
