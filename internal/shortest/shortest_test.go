package shortest_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/shortest"
	"github.com/sepopt/sepopt/internal/testkit"
)

func TestDistancesAreBellmanAndFords(t *testing.T) {
	testkit.ForSeeds(t, 300, func(random *rand.Rand) {
		n := 2 + random.IntN(12)
		noThrough := make([]bool, n)
		noThrough[random.IntN(n)] = true
		var links []shortest.Link
		var lengths []float64
		var whole []int
		for arc := range int32(random.IntN(4 * n)) {
			links = append(links, shortest.Link{From: random.Int32N(int32(n)), To: random.Int32N(int32(n)), Arc: arc})
			whole = append(whole, random.IntN(6))
			lengths = append(lengths, float64(whole[arc]))
		}
		want := slices.Repeat([]float64{math.Inf(1)}, n)
		want[0] = 0
		for range n {
			for _, l := range links {
				if l.From == 0 || !noThrough[l.From] {
					want[l.To] = min(want[l.To], want[l.From]+lengths[l.Arc])
				}
			}
		}

		g := shortest.NewGraph(noThrough, links)
		g.SetLengths(lengths)
		search, tree := g.NewSearch(), g.ExactTree(0, exact.VectorOf(whole...))
		for v := range int32(n) {
			search.Run(0, []int32{v})
			require.Equal(t, want[v], search.Distance(v))
			distance, reached := tree.Distance(v)
			require.Equal(t, !math.IsInf(want[v], 1), reached)
			if !reached {
				continue
			}
			require.Equal(t, want[v], math.Ldexp(distance.Float()))
			at, length := v, 0.0
			for _, arc := range search.AppendPath(nil, v) {
				require.Equal(t, at, links[arc].To)
				at = links[arc].From
				length += lengths[arc]
			}
			require.Zero(t, at)
			require.Equal(t, want[v], length)
		}
	})
}

func TestAKeptTreeChangesNoDistance(t *testing.T) {
	testkit.ForSeeds(t, 200, func(random *rand.Rand) {
		n := 2 + random.Int32N(60)
		noThrough := make([]bool, n)
		noThrough[random.Int32N(n)] = true
		var links []shortest.Link
		for arc := range 3 * n {
			links = append(links, shortest.Link{From: random.Int32N(n), To: random.Int32N(n), Arc: arc})
		}
		g, lengths := shortest.NewGraph(noThrough, links), slices.Repeat([]float64{3}, len(links))
		fresh, kept := g.NewSearch(), g.NewSearch()
		var tree shortest.Tree
		for range 30 {
			for range random.IntN(5) {
				lengths[random.IntN(len(links))] = []float64{0, 1, 2, 7, math.Inf(1)}[random.IntN(5)]
			}
			g.SetLengths(lengths)
			targets := []int32{random.Int32N(n), random.Int32N(n), random.Int32N(n)}
			fresh.Run(0, nil)
			kept.Rerun(0, targets, &tree)
			for _, v := range targets {
				require.Equal(t, fresh.Distance(v), kept.Distance(v))
				var length float64
				for _, arc := range kept.AppendPath(nil, v) {
					length += lengths[arc]
				}
				require.True(t, length == kept.Distance(v) || math.IsInf(kept.Distance(v), 1))
			}
		}
	})
}
