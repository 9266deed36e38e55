package group_test

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/polytope/internal/group"
)

func TestCanonicalImagesAndStabilizersAgainstAllElements(t *testing.T) {
	testkit.ForSeeds(t, testkit.Seeds(200), func(random *rand.Rand) {
		degree := 1 + random.IntN(10)
		var generators []group.Permutation
		for range random.IntN(3) {
			p, split := group.Identity(degree), min(random.IntN(6), degree)
			for _, part := range [][]int32{p[:split], p[max(split, degree-4):]} {
				random.Shuffle(len(part), func(i, j int) { part[i], part[j] = part[j], part[i] })
			}
			generators = append(generators, p)
		}
		elements := closure(degree, generators)
		g, err := group.New(t.Context(), degree, generators, big.NewInt(int64(len(elements))), nil)
		require.NoError(t, err)
		set := slices.DeleteFunc(group.Identity(degree), func(int32) bool { return random.IntN(2) == 0 })
		c := g.NewCanonizer()
		canonical := group.Key(c.Canonical(set))
		require.Equal(t, canonical, group.Key(group.Image(c.Mapping(), set)))
		fixing, order := c.Stabilizer()
		var want []group.Permutation
		for _, p := range elements {
			require.Equal(t, canonical, group.Key(c.Canonical(group.Image(p, set))))
			if slices.Equal(set, group.Image(p, set)) {
				want = append(want, p)
			}
		}
		require.Len(t, want, int(order.Int64()))
		require.Equal(t, want, closure(degree, fixing))
	})
}

// closure returns all elements, in order.
func closure(degree int, generators []group.Permutation) []group.Permutation {
	elements := []group.Permutation{group.Identity(degree)}
	seen := map[string]bool{group.Key(elements[0]): true}
	for k := 0; k < len(elements); k++ {
		for _, p := range generators {
			if product := group.Apply(nil, p, elements[k]); !seen[group.Key(product)] {
				seen[group.Key(product)], elements = true, append(elements, product)
			}
		}
	}
	slices.SortFunc(elements, slices.Compare)
	return elements
}
