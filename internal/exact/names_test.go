package exact_test

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/testkit"
)

func TestNamesTellApartWhatFloatsCannot(t *testing.T) {
	testkit.ForSeeds(t, 20, func(random *rand.Rand) {
		var names exact.Names
		given := map[float64]*big.Rat{1: big.NewRat(1, 1)}
		for range 50 {
			x := big.NewRat(1<<60+random.Int64N(20), 1<<60)
			if random.IntN(2) == 0 {
				x.Neg(x)
			}
			name := names.Name(exact.FromRat(x))
			require.InDelta(t, x.Sign(), name, 1e-13)
			if earlier := given[name]; earlier != nil {
				require.Zero(t, earlier.Cmp(x))
			}
			given[name] = x
		}
		for name, x := range given {
			require.Zero(t, names.Fraction(name).Cmp(x))
		}
	})
}
