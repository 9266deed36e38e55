package ask

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

// SeparateExact returns the oracle's cuts at x, of which x violates at least one exactly.
// answered is false if the oracle has no exact method.
func (a *Asker) SeparateExact(
	ctx context.Context, x []*big.Rat, read exact.Reading,
) (cuts []oracle.Cut, answered bool, err error) {
	o, able := a.Oracle.(oracle.ExactOracle)
	if !able {
		return nil, a.Oracle == nil, nil
	}
	cuts, err = a.ask(ctx, len(x), func() ([]oracle.Cut, error) {
		return o.SeparateExact(oracle.WithFraction(ctx, read), x)
	})
	if errors.Is(err, errors.ErrUnsupported) {
		return nil, false, nil
	}
	violated := func(c oracle.Cut) bool { return read.Violation(c, x).Sign() > 0 }
	if len(cuts) > 0 && !slices.ContainsFunc(cuts, violated) {
		return nil, false, fmt.Errorf("%w: the oracle returned no cut that is violated exactly", oracle.ErrContract)
	}
	return cuts, err == nil, err
}
