package refine

import (
	"context"
	"errors"
	"math"
	"math/big"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/exact"
)

const (
	// mostBits is the most that one step of refinement gains, and leastBits the least
	// that is worth going on for.
	mostBits, leastBits = 36, 4
	// foldBits is how many new bits are gathered before they join the long numerators.
	foldBits = 1024
	// errorUnits is the error, in the last place, of an expansion that counts as accurate.
	errorUnits = 4
)

// fractions is a vector over a positive common denominator.
type fractions struct {
	above exact.Vector
	below exact.Int
}

// errIllConditioned reports that lifting does not converge.
var errIllConditioned = errors.New("the floating-point factors do not serve")

// equations is an integer system M·x = rhs.
type equations struct {
	rhs      exact.Vector
	unknowns int
	subtract func(r, x exact.Vector) // takes M·x from r
	// guess solves M·x = r in floating point, and exactly does so in fractions.
	guess   func(r []float64) []float64
	exactly func(r []*big.Rat) []*big.Rat
}

// expansion is a vector n/2^bits to which binary places are appended.
type expansion struct {
	numerators []big.Int
	recent     exact.Vector // the last pending places, not yet in the numerators
	bits       int
	pending    int
	t          exact.Arithmetic
}

// shift multiplies v by 2^bits.
func (e *expansion) shift(v exact.Vector, bits int) {
	factor := exact.NewInt(1<<bits - 1)
	for k := range v {
		e.t.AddProduct(&v[k], v[k], factor)
	}
}

func (e *expansion) append(digits exact.Vector, bits int) {
	e.shift(e.recent, bits)
	for k, digit := range digits {
		e.t.AddProduct(&e.recent[k], digit, exact.NewInt(1))
	}
	e.bits += bits
	e.pending += bits
	if e.pending >= foldBits {
		e.fold()
	}
}

func (e *expansion) fold() {
	for k := range e.numerators {
		n := &e.numerators[k]
		if n.Sign() != 0 || e.recent[k].Sign() != 0 {
			n.Add(n.Lsh(n, uint(e.pending)), e.recent[k].Big())
			e.recent[k] = exact.Int{}
		}
	}
	e.pending = 0
}

// lift solves the equations exactly, by iterative refinement on a floating-point
// solver. It keeps 2^k·rhs = M·n + r with r small, so that n/2^k gains digits at
// every step, until continued fractions give an x that is exact. Twice the bits of
// the determinant are enough for that.
func lift(ctx context.Context, e equations, determinantBits int) (fractions, error) {
	residual := e.rhs.Clone()
	x := expansion{numerators: make([]big.Int, e.unknowns), recent: make(exact.Vector, e.unknowns)}
	digits := make(exact.Vector, e.unknowns)
	step, nextTry, lastSize := mostBits, mostBits, math.Inf(1)
	for ctx.Err() == nil {
		guess, exponent := approximate(residual)
		guess = e.guess(guess)
		size := math.Ldexp(floats.Norm(append(guess, 0), math.Inf(1)), exponent)
		accurate := size <= errorUnits
		if !accurate && !(size < lastSize/2) { // the last step was too bold
			step = step * 2 / 3
		}
		lastSize = size
		hopeless := step < leastBits || x.bits > 4*(determinantBits+mostBits)
		if hopeless || floats.HasNaN(guess) || math.IsInf(size, 0) {
			return fractions{}, errIllConditioned
		}

		due := x.bits >= nextTry || residual.IsZero()
		if accurate && due {
			x.fold()
			candidate, ok := reconstruct(x.numerators, x.bits, residual.IsZero())
			if ok && e.solvedBy(candidate) {
				return candidate, nil
			}
			nextTry = x.bits + x.bits/2
		}

		gain := max(step-max(math.Ilogb(size+1), 0), 0)
		for k, g := range guess {
			digits[k] = nearestInteger(g, exponent+gain)
		}
		x.append(digits, gain)
		x.shift(residual, gain)
		e.subtract(residual, digits)
	}
	return fractions{}, ctx.Err()
}

func (e equations) solvedBy(x fractions) bool {
	var t exact.Arithmetic
	residual := make(exact.Vector, len(e.rhs))
	for i := range residual {
		t.AddProduct(&residual[i], e.rhs[i], x.below)
	}
	e.subtract(residual, x.above)
	return residual.IsZero()
}

// approximate returns the vector as floats times 2^exponent.
func approximate(v exact.Vector) (x []float64, exponent int) {
	x, exponents := make([]float64, len(v)), make([]int, len(v))
	for k := range v {
		x[k], exponents[k] = v[k].Float()
		exponent = max(exponent, exponents[k])
	}
	for k := range x {
		x[k] = math.Ldexp(x[k], exponents[k]-exponent)
	}
	return x, exponent
}

func nearestInteger(x float64, exponent int) exact.Int {
	scaled := math.Ldexp(x, exponent)
	if math.Abs(scaled) < 1<<62 {
		return exact.NewInt(int64(math.Round(scaled)))
	}
	value := big.NewFloat(x)
	integer, _ := value.SetMantExp(value, exponent).Int(nil)
	return exact.FromBig(integer)
}

// reconstruct guesses the fractions that numerators/2^bits approximate within a
// few units. Most share a denominator with an earlier one, and need no work.
func reconstruct(numerators []big.Int, bits int, precise bool) (x fractions, ok bool) {
	const errorBits = 4
	one := new(big.Int).Lsh(big.NewInt(1), uint(bits))
	below := big.NewInt(1)
	half := new(big.Int).Rsh(one, 1)
	scaled := new(big.Int)
	whole := new(big.Int)
	rest := new(big.Int)
	round := func(n *big.Int) {
		scaled.Mul(n, below)
		whole.Rsh(whole.Add(scaled, half), uint(bits))
		rest.Abs(rest.Sub(scaled, rest.Lsh(whole, uint(bits))))
	}
	negligible := func(remainder *big.Int, denominatorBits int) bool {
		if precise {
			return remainder.Sign() == 0
		}
		return remainder.BitLen() <= denominatorBits+below.BitLen()+errorBits
	}
	for k := range numerators {
		round(&numerators[k])
		if negligible(rest, 0) {
			continue
		}
		// Follow the convergents of rest/2^bits until one is as near as the error allows.
		a, b := new(big.Int).Set(one), new(big.Int).Set(rest)
		q := big.NewInt(1)
		before := big.NewInt(0)
		quotient := new(big.Int)
		for !negligible(b, q.BitLen()) {
			quotient.QuoRem(a, b, a)
			before.Add(before, quotient.Mul(quotient, q))
			a, b = b, a
			q, before = before, q
		}
		below.Mul(below, q)
		if !precise && below.BitLen()+q.BitLen()+2*errorBits > bits {
			return x, false
		}
	}
	x = fractions{make(exact.Vector, len(numerators)), exact.FromBig(below)}
	for k := range numerators {
		if numerators[k].Sign() != 0 {
			round(&numerators[k])
			x.above[k] = exact.FromBig(whole)
		}
	}
	return x, true
}
