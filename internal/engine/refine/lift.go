package refine

import (
	"context"
	"fmt"
	"math"
	"math/big"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

const (
	// mostBits is the most that one step of refinement gains, and leastBits the least
	// that is worth going on for.
	mostBits, leastBits = 36, 4
	// foldBits is how many new bits are gathered before they join the long numerators.
	foldBits = 1024
)

// fractions is a vector over a positive common denominator.
type fractions struct {
	above exact.Vector
	below exact.Int
}

// lift solves an integer system M·x = b exactly, by iterative refinement on a
// floating-point solver. It keeps 2^k·b = M·n + r with r small, so that n/2^k
// gains digits at every step, until continued fractions give an x that is exact.
// subtract takes M·x from its first argument.
func lift(ctx context.Context, b exact.Vector, unknowns int, subtract func(r, x exact.Vector), solve func(r []float64) []float64) (fractions, error) {
	var t exact.Arithmetic
	residual, numerators, recent := b.Clone(), make([]big.Int, unknowns), make(exact.Vector, unknowns)
	bits, pending, step, nextTry, lastSize := 0, 0, mostBits, mostBits, math.Inf(1)
	for ctx.Err() == nil {
		guess, exponent := approximate(residual)
		guess = solve(guess)
		size := math.Ldexp(floats.Norm(append(guess, 0), math.Inf(1)), exponent)
		if size > 4 && !(size < lastSize/2) { // the last step was too bold
			if step = step * 2 / 3; step < leastBits {
				return fractions{}, fmt.Errorf("%w: the basis is too ill-conditioned to be solved exactly", oracle.ErrNumerical)
			}
		}
		lastSize = size
		if size <= 4 && (bits >= nextTry || residual.IsZero()) || pending >= foldBits {
			for k := range numerators {
				if n := &numerators[k]; n.Sign() != 0 || recent[k].Sign() != 0 {
					n.Add(n.Lsh(n, uint(pending)), recent[k].Big())
					recent[k] = exact.Int{}
				}
			}
			pending = 0
		}
		if size <= 4 && (bits >= nextTry || residual.IsZero()) {
			if x, ok := reconstruct(numerators, bits, residual.IsZero()); ok {
				check := make(exact.Vector, len(b))
				for i := range check {
					t.AddProduct(&check[i], b[i], x.below)
				}
				if subtract(check, x.above); check.IsZero() {
					return x, nil
				}
			}
			nextTry = bits + bits/2
		}

		gain := max(step-max(math.Ilogb(size+1), 0), 0)
		factor, digits := exact.NewInt(1<<gain-1), make(exact.Vector, unknowns)
		for k, g := range guess {
			digits[k] = nearestInteger(g, exponent+gain)
			t.AddProduct(&recent[k], recent[k], factor)
			t.AddProduct(&recent[k], digits[k], exact.NewInt(1))
		}
		for i := range residual {
			t.AddProduct(&residual[i], residual[i], factor)
		}
		subtract(residual, digits)
		bits, pending = bits+gain, pending+gain
	}
	return fractions{}, ctx.Err()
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
	if scaled := math.Ldexp(x, exponent); math.Abs(scaled) < 1<<62 || math.IsNaN(x) || math.IsInf(x, 0) {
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
	one, below := new(big.Int).Lsh(big.NewInt(1), uint(bits)), big.NewInt(1)
	half, scaled, whole, rest := new(big.Int).Rsh(one, 1), new(big.Int), new(big.Int), new(big.Int)
	round := func(n *big.Int) {
		scaled.Mul(n, below)
		whole.Rsh(whole.Add(scaled, half), uint(bits))
		rest.Abs(rest.Sub(scaled, rest.Lsh(whole, uint(bits))))
	}
	for k := range numerators {
		if round(&numerators[k]); rest.Sign() == 0 || !precise && rest.BitLen() <= below.BitLen()+errorBits {
			continue
		}
		// Follow the convergents of rest/2^bits until one is as near as the error allows.
		a, b, q, before, quotient := new(big.Int).Set(one), new(big.Int).Set(rest), big.NewInt(1), big.NewInt(0), new(big.Int)
		for b.Sign() != 0 && (precise || b.BitLen() > q.BitLen()+below.BitLen()+errorBits) {
			quotient.QuoRem(a, b, a)
			a, b, q, before = b, a, before.Add(before, quotient.Mul(quotient, q)), q
		}
		if below.Mul(below, q); !precise && below.BitLen()+q.BitLen()+2*errorBits > bits {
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
