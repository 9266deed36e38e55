package matrix_test

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/polytope/internal/matrix"
)

func TestProductsAreExactAtEverySize(t *testing.T) {
	testkit.ForSeeds(t, 300, func(random *rand.Rand) {
		width := random.IntN(6)
		vector := func(bits int) (v exact.Vector) {
			for range width {
				x := big.NewInt(random.Int64() - random.Int64())
				v = append(v, exact.FromBig(x.Rsh(x.Lsh(x, uint(bits)).Add(x, big.NewInt(1)), 63)))
			}
			return v
		}
		bits := random.IntN(70)
		rows, v := []exact.Vector{vector(bits), vector(bits)}, vector(max(48+random.IntN(10)-bits, 2))
		var m matrix.Multiplier
		want := exact.Vector{m.Dot(rows[0], v), m.Dot(rows[1], v)}
		require.Zero(t, exact.Compare(want, m.Times(nil, matrix.New(rows, width), v)))
	})
}
