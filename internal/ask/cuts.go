package ask

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sepopt/sepopt/oracle"
)

const (
	// StepTolerance is the violation, relative to a cut's largest coefficient, that a
	// floating-point step is sure to remove. It steers a solve, and decides no status.
	StepTolerance = 1e-7
	// roundingShare is the part of a sum's terms that rounding may leave in it.
	roundingShare = 2e-12
	// oracleTolerance is the most that an oracle is believed to overlook, relative to a
	// cut's terms and its largest coefficient.
	oracleTolerance = 1e-4
)

// mayBeViolated allows for an oracle that sums the terms in another order.
func mayBeViolated(c oracle.Cut, x []float64) bool {
	violation, _, terms := measure(c, x)
	return violation > 0 || violation > -roundingShare*terms
}

// ClearlyViolated reports whether x violates the cut by more than the StepTolerance.
func ClearlyViolated(c oracle.Cut, x []float64) bool {
	violation, largest, terms := measure(c, x)
	return violation > StepTolerance*largest+2*roundingShare*terms
}

func measure(c oracle.Cut, x []float64) (violation, largest, terms float64) {
	violation = c.RHS
	for k, j := range c.Index {
		term := c.Coef[k] * x[j]
		violation -= term
		terms += math.Abs(term)
		if size := math.Abs(c.Coef[k]); size > largest {
			largest = size
		}
	}
	return violation, largest, terms
}

// CheckCuts returns an error that wraps [oracle.ErrContract] and names the cut, if one
// removes a point that the oracle has accepted. Variables beyond the point's are 0.
func CheckCuts(cuts []oracle.BindingCut, accepted []float64, variables int) error {
	x := make([]float64, variables)
	copy(x, accepted)
	for _, c := range cuts {
		violation, largest, terms := measure(c.Cut, x)
		if violation > oracleTolerance*(largest+terms) {
			return fmt.Errorf("%w: the cut %s is invalid: it removes, by %g, a point that the oracle accepted",
				oracle.ErrContract, spell(c.Cut), violation)
		}
	}
	return nil
}

// spell writes out a cut's first few terms, and its tag.
func spell(c oracle.Cut) string {
	const shown = 6
	var terms []string
	for k, j := range c.Index[:min(len(c.Index), shown)] {
		terms = append(terms, fmt.Sprintf("%+g x[%d]", c.Coef[k], j))
	}
	if len(c.Index) > shown {
		terms = append(terms, "...")
	}
	text := fmt.Sprintf("%s >= %g", strings.Join(terms, " "), c.RHS)
	if c.Tag != nil {
		text += fmt.Sprintf(" (%.40s)", fmt.Sprint(c.Tag))
	}
	return text
}

// Clone returns a copy of the cut that shares no memory with the oracle's.
func Clone(c oracle.Cut) oracle.Cut {
	c.Index = slices.Clone(c.Index)
	c.Coef = slices.Clone(c.Coef)
	return c
}

// Fingerprint hashes a cut, whatever the order of its terms.
func Fingerprint(c oracle.Cut) uint64 {
	sum := mix(math.Float64bits(c.RHS))
	for k, j := range c.Index {
		sum += mix(mix(uint64(j)+1) + math.Float64bits(c.Coef[k]))
	}
	return sum
}

func mix(x uint64) uint64 {
	x = (x ^ x>>31) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>29) * 0x94d049bb133111eb
	return x ^ x>>32
}

// Admissible moves x within the problem's bounds, and reports whether it is then near
// enough to the rows for the oracle to be asked about it.
func Admissible(p oracle.Problem, x []float64) bool {
	for j, value := range x {
		if math.IsNaN(value) {
			return false
		}
		lower, upper := p.Bounds(j)
		x[j] = max(lower, min(value, upper))
	}
	return !slices.ContainsFunc(p.Rows, func(row oracle.Row) bool {
		return slices.ContainsFunc(row.Cuts(), func(c oracle.Cut) bool { return ClearlyViolated(c, x) })
	})
}
