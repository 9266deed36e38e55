// Package certificate is the format of sepopt's proofs, and their checker.
//
// [Verify] reads the instance itself and uses exact arithmetic only. It shares the
// file readers with the solvers, but none of their algorithms. The format is
// described in docs/certificates.md, so that anyone can write another checker.
package certificate

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strings"

	"github.com/sepopt/sepopt/internal/textfile"
	"github.com/sepopt/sepopt/oracle"
)

const (
	formatName    = "sepopt-certificate"
	formatVersion = 1
	// maxDigits is the length of the longest fraction, and of a common denominator.
	maxDigits = 200_000
)

// ErrRejected is wrapped by the error for a certificate that is no proof.
var ErrRejected = errors.New("certificate rejected")

func reject(format string, args ...any) error {
	return fmt.Errorf("%w: %w", ErrRejected, fmt.Errorf(format, args...))
}

// Certificate proves the status of an instance, and its optimum or a bound.
type Certificate struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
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

// New returns a certificate that is yet to get its proof.
func New(problem, instance string, status oracle.Status, value *big.Rat) *Certificate {
	return &Certificate{Format: formatName, Version: formatVersion, Problem: problem, Instance: instance, Status: status.String(), Value: Fraction{value}}
}

// Fraction is written as "p" or "p/q". The zero value is absent, and counts as 0.
type Fraction struct{ Rat *big.Rat }

// Fractions wraps a list of fractions.
func Fractions(values []*big.Rat) []Fraction {
	wrapped := make([]Fraction, len(values))
	for k, x := range values {
		wrapped[k].Rat = x
	}
	return wrapped
}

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

// Write writes the certificate as JSON.
func (c *Certificate) Write(w io.Writer) error { return json.NewEncoder(w).Encode(c) }

// Read reads a certificate, which may be gzipped.
func Read(r io.Reader) (*Certificate, error) {
	file, err := textfile.Read(r)
	if err != nil {
		return nil, reject("%s", err.Error())
	}
	c := &Certificate{}
	if err := json.Unmarshal([]byte(file.Text), c); err != nil && c.Version <= formatVersion {
		return nil, reject("%s is cut off or malformed: %w", file.Name, err)
	}
	return c, c.checkHead()
}

func (c *Certificate) checkHead() error {
	switch {
	case c == nil || c.Format != formatName:
		return reject("this is no certificate")
	case c.Version != formatVersion:
		return reject("it has version %d, and this program reads %d", c.Version, formatVersion)
	}
	return nil
}
