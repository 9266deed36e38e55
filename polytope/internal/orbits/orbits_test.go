package orbits

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/generate"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/polytope/internal/cone"
	"github.com/sepopt/sepopt/polytope/internal/group"
	"github.com/sepopt/sepopt/polytope/internal/symmetry"
)

// symmetricPoints returns orbits of 0/1 points under a random group of the cube's symmetries.
func symmetricPoints(random *rand.Rand) (rows []exact.Vector) {
	dim := 4 + random.IntN(4)
	var moves []func(int) int
	for range 1 + random.IntN(2) {
		order, flips := random.Perm(dim), random.IntN(1<<dim)*random.IntN(2)
		moves = append(moves, func(point int) (image int) {
			for from, to := range order {
				image |= point >> from & 1 << to
			}
			return image ^ flips
		})
	}
	points := random.Perm(1 << dim)[:1+random.IntN(5)]
	for k := 0; k < len(points); k++ {
		for _, move := range moves {
			if image := move(points[k]); !slices.Contains(points, image) {
				points = append(points, image)
			}
		}
		row := exact.VectorOf(1)
		for j := range dim {
			row = append(row, exact.NewInt(int64(points[k]>>j&1)))
		}
		rows = append(rows, row)
	}
	return rows
}

func TestRecursionFindsTheOrbitsOfDoubleDescription(t *testing.T) {
	remembered := 0
	testkit.ForSeeds(t, testkit.Seeds(100), func(random *rand.Rand) {
		rows := symmetricPoints(random)
		c, err := cone.New(t.Context(), len(rows[0]), rows, nil)
		require.NoError(t, err)
		_, sets, err := c.Describe(t.Context(), math.MaxInt)
		require.NoError(t, err)
		symmetries := symmetry.Find(t.Context(), c.Vectors(), math.MaxInt)
		s, err := New(t.Context(), c.Vectors().Rows, symmetries, 3, math.MaxInt)
		require.NoError(t, err)
		s.mostDescribed = 0
		found, err := s.Rays(t.Context(), nil, nil)
		require.NoError(t, err)

		var want, got []string
		for _, set := range sets {
			want = append(want, group.Key(slices.Sorted(slices.Values(set))))
		}
		for _, o := range found {
			images, _ := group.SetOrbit(len(rows), symmetries.Generators, o.Set)
			require.Len(t, images, int(o.Size.Int64()))
			for _, image := range images {
				got = append(got, group.Key(image))
			}
		}
		slices.Sort(want)
		slices.Sort(got)
		require.Equal(t, want, got)
		for range s.solved.Range {
			remembered++
		}
	})
	require.Positive(t, remembered)
}

// The facets of the tour polytope of 6 cities are 40 of its subtour LP and 60 combs, which are the least degenerate. If
// the combs were missing, the search must not take the others for all.
func TestTheCriterionSeesAMissingOrbit(t *testing.T) {
	all := generate.Polytopes()
	rows := all[slices.IndexFunc(all, func(p generate.Polytope) bool { return p.Name == "tours" })].Make([]int{6}).Rows
	c, err := cone.New(t.Context(), len(rows[0]), rows, nil)
	require.NoError(t, err)
	s, err := New(t.Context(), c.Vectors().Rows, symmetry.Find(t.Context(), c.Vectors(), math.MaxInt), 1, math.MaxInt)
	require.NoError(t, err)
	found, err := s.Rays(t.Context(), nil, nil)
	require.NoError(t, err)
	w := s.whole.newWalk()
	dual, _, err := w.openCone(t.Context(), found[1:])
	require.NoError(t, err)
	facets, err := dual.Rays(t.Context(), nil, nil)
	require.NoError(t, err)
	for _, combsAreDone := range []bool{false, true} {
		w.orbits = []*Orbit{{Set: found[0].Set, Done: combsAreDone}}
		complete, err := w.touchDoneRays(t.Context(), dual, facets)
		require.NoError(t, err)
		require.Equal(t, combsAreDone, complete)
	}
}
