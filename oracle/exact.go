package oracle

import (
	"context"
	"math/big"
	"strconv"
)

// ExactOracle is an Oracle that can take part in an exact solve. All its cuts must
// be valid when their numbers are read as the Problem's Fraction reads them, so
// integers serve best.
type ExactOracle interface {
	Oracle
	// SeparateExact is Separate without any tolerance. It must not change x. A wrapper
	// whose own oracle lacks the method returns [errors.ErrUnsupported].
	SeparateExact(ctx context.Context, x []*big.Rat) ([]Cut, error)
}

type fractionKey struct{}

// WithFraction returns a context that tells the oracle of [FromRows] how a Problem's
// Fraction reads numbers. A solver passes it to SeparateExact.
func WithFraction(ctx context.Context, fraction func(float64) *big.Rat) context.Context {
	return context.WithValue(ctx, fractionKey{}, fraction)
}

func fractionOf(ctx context.Context) func(float64) *big.Rat {
	fraction, _ := ctx.Value(fractionKey{}).(func(float64) *big.Rat)
	if fraction != nil {
		return fraction
	}
	return func(x float64) *big.Rat {
		shortest, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
		return shortest
	}
}

// ExactPricer is a Pricer that can take part in an exact solve.
type ExactPricer interface {
	Pricer
	// PriceExact is Price without any tolerance, for the duals whose exact values
	// are given. It must not change them. A wrapper whose own pricer lacks the method
	// returns [errors.ErrUnsupported].
	PriceExact(ctx context.Context, duals Duals, values []*big.Rat) (Pricing, error)
}

// Exact is a result in exact arithmetic. Its fields are those of the Result.
// Equal fractions may share memory, so do not change them.
type Exact struct {
	// Complete tells that the status holds for the whole problem. Otherwise the
	// oracle or pricer has no exact method, and it holds for the LP of the cuts and
	// columns found: without a pricer, Objective is then a proven bound, given the cuts.
	Complete bool
	// Objective is nil unless the status is Optimal.
	Objective *big.Rat
	X, Ray    []*big.Rat
	// CutDuals has the dual of each of the Result's Cuts.
	RowDuals, CutDuals []*big.Rat
}
