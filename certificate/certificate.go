package certificate

import (
	"errors"
	"fmt"
	"math/big"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
)

// maxDigits is the length of the longest fraction, and of a common denominator.
const maxDigits = 200_000

// ErrRejected is wrapped by the error for a certificate that is no proof.
var ErrRejected = errors.New("certificate rejected")

func reject(format string, args ...any) error {
	return fmt.Errorf("%w: %w", ErrRejected, fmt.Errorf(format, args...))
}

// Certificate proves the status of an instance, and its optimum or a bound.
type Certificate struct {
	// Problem is "lp", "tsp" or "flow", and names the proof that is set.
	Problem string `json:"problem"`
	// Instance is a digest of the instance's content.
	Instance string `json:"instance"`
	Status   string `json:"status"`
	// Value is the optimum. With the status "limit" it is a bound, or absent.
	Value Fraction `json:"value,omitzero"`
	LP    *Linear  `json:"lp,omitempty"`
	TSP   *Subtour `json:"tsp,omitempty"`
	Flow  *Flow    `json:"flow,omitempty"`
}

// Fraction is written as "p" or "p/q". The zero value is absent, and counts as 0.
type Fraction struct{ Rat *big.Rat }

func (f Fraction) value() *big.Rat {
	if f.Rat == nil {
		return new(big.Rat)
	}
	return f.Rat
}

// MarshalText writes the fraction in lowest terms.
func (f Fraction) MarshalText() ([]byte, error) { return []byte(f.value().RatString()), nil }

// UnmarshalText reads a fraction, and refuses an absurdly long one unread.
func (f *Fraction) UnmarshalText(text []byte) error {
	if len(text) > maxDigits {
		return fmt.Errorf("a number is longer than the limit of %d digits", maxDigits)
	}
	above, below, divided := strings.Cut(string(text), "/")
	p, ok := new(big.Int).SetString(above, 10)
	if ok && !divided {
		f.Rat = new(big.Rat).SetInt(p)
		return nil
	}
	q, whole := new(big.Int).SetString(below, 10)
	if !ok || !whole || q.Sign() <= 0 {
		return fmt.Errorf("%s is no fraction", textfile.Quote(string(text)))
	}
	f.Rat = new(big.Rat).SetFrac(p, q)
	return nil
}

// integers returns the fractions times a common denominator, and that.
func integers(fractions []Fraction) ([]*big.Int, *big.Int, error) {
	unit, factor := big.NewInt(1), new(big.Int)
	for _, f := range fractions {
		if x := f.value(); !x.IsInt() && factor.Rem(unit, x.Denom()).Sign() != 0 {
			if unit.Mul(unit, factor.Quo(x.Denom(), factor.GCD(nil, nil, unit, x.Denom()))); unit.BitLen() > 4*maxDigits || unit.BitLen()*len(fractions) > 1<<34 {
				return nil, nil, reject("the numbers' common denominator is beyond the limit")
			}
		}
	}
	scaled := make([]*big.Int, len(fractions))
	for k, f := range fractions {
		scaled[k] = new(big.Int).Mul(f.value().Num(), factor.Quo(unit, f.value().Denom()))
	}
	return scaled, unit, nil
}
