package exact

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/testkit"
)

// edgy returns an integer at or near a power of two that matters, or of any size.
func edgy(random *rand.Rand) *big.Int {
	x := new(big.Int).Lsh(big.NewInt(1), []uint{0, 5, 30, 31, 32, 62, 63, 64, 128, 300}[random.IntN(10)])
	x.Add(x, big.NewInt(random.Int64N(3)-1))
	if random.IntN(3) == 0 {
		x.Rsh(x.Mul(x, new(big.Int).SetUint64(random.Uint64())), 40)
	}
	if random.IntN(2) == 0 {
		x.Neg(x)
	}
	return x
}

func TestArithmeticAgreesWithBigInt(t *testing.T) {
	var arithmetic Arithmetic
	var z Int
	testkit.ForSeeds(t, 30_000, func(random *rand.Rand) {
		a := edgy(random)
		b := edgy(random)
		c := edgy(random)
		d := edgy(random)
		divisor := big.NewInt(1)
		if factor := edgy(random); factor.Sign() > 0 {
			divisor = factor
			a.Mul(a, factor)
			d.Mul(d, factor)
		}
		ab, cd := new(big.Int).Mul(a, b), new(big.Int).Mul(c, d)
		require.Equal(t, ab.Cmp(cd), arithmetic.CrossSign(FromBig(a), FromBig(b), FromBig(c), FromBig(d)))
		require.Equal(t, a.Cmp(b), FromBig(a).Cmp(FromBig(b)))
		require.Equal(
			t,
			new(big.Int).Add(ab, cd).String(),
			arithmetic.Dot(Vector{FromBig(a), FromBig(c)}, Vector{FromBig(b), FromBig(d)}).String(),
		)
		arithmetic.Cross(&z, FromBig(a), FromBig(b), FromBig(c), FromBig(d), FromBig(divisor))
		require.Equal(t, ab.Quo(ab.Sub(ab, cd), divisor).String(), z.String())
	})
}
