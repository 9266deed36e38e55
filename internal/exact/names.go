package exact

import (
	"math"
	"math/big"
)

// Names lets floats stand for fractions, as an oracle.Problem's Fraction needs. Fractions that
// are too close for floating point to tell apart get neighbouring floats. The zero value is ready.
type Names struct {
	fractions map[float64]*big.Rat // by name, both positive
}

// Name returns a float near the number that stands for it alone. Negating the one negates
// the other, and 0, 1 and the infinities stand for themselves.
func (n *Names) Name(number Number) float64 {
	if number.Infinite() || number.Rat().Sign() == 0 {
		return number.Float
	}
	if n.fractions == nil {
		n.fractions = map[float64]*big.Rat{1: big.NewRat(1, 1)}
	}
	size := new(big.Rat).Abs(number.Rat())
	name := max(math.Abs(number.Float), math.SmallestNonzeroFloat64)
	for n.fractions[name] != nil && n.fractions[name].Cmp(size) != 0 {
		name = math.Nextafter(name, math.Inf(1))
	}
	n.fractions[name] = size
	return name * float64(number.Rat().Sign())
}

// Fraction returns what a finite float stands for: its shortest decimal, if it is no name.
func (n *Names) Fraction(name float64) *big.Rat {
	size := n.fractions[math.Abs(name)]
	switch {
	case size == nil:
		return Shortest(name)
	case name < 0:
		return new(big.Rat).Neg(size)
	default:
		return size
	}
}
