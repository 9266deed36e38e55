package simplex

// Unless said otherwise these apply to the scaled LP, whose entries and costs
// are near 1.
const (
	// feasibilityTolerance is the bound violation that counts as none.
	feasibilityTolerance = 1e-8
	// optimalityTolerance is the wrong-signed reduced cost that counts as none.
	optimalityTolerance = 1e-8
	// tightestTolerance is as far as either is lowered for an answer that fails
	// its check.
	tightestTolerance = 1e-12
	// acceptedViolation is the most that a returned point violates a bound or
	// row, in the caller's units and relative to the terms involved.
	acceptedViolation = 5e-8
	// roundingShare is the part of a sum's terms that rounding may leave in it.
	roundingShare = 1e-14

	// zeroTolerance is the size below which an entry of the pivot row is noise.
	zeroTolerance = 1e-13
	// pivotTolerance is the least pivot.
	pivotTolerance = 1e-9
	// pivotAgreement is how far, relatively, the pivot from the row may be from
	// the pivot from the column before the factors are distrusted.
	pivotAgreement = 1e-7
	// rayTolerance is the share of its terms below which the product of a ray and a
	// line of A is noise.
	rayTolerance = 1e-9

	// initialPerturbation is the relative change to costs or bounds that breaks
	// ties. It is well above the tolerances, or ties would remain.
	initialPerturbation = 1e-6
	// strictPerturbation is as far above the tightest tolerance.
	strictPerturbation = 1e-10
	// leastWeight keeps rounding from making an edge weight vanish.
	leastWeight = 1e-6
)
