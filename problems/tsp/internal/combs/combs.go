// Package combs finds inequalities beyond the subtour cuts that all tours meet: Letchford's
// domino-parity inequalities, which include blossoms and combs, Fleischmann's stars, and local cuts.
package combs

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sepopt/sepopt/graphs"
	"github.com/sepopt/sepopt/internal/parallel"
)

// leastViolation is what a comb must be violated by to be worth a row.
const leastViolation = 1e-3

// fewCombs is the number from the heuristics below which exact blossoms are worth their time.
const fewCombs = 5

const seedsPerTask = 32

// found is a violated inequality.
type found struct {
	Inequality
	// merit stands in for its distance from the point.
	merit float64
}

func merit(violation float64, teeth int) float64 { return violation / math.Sqrt(float64(teeth)) }

// fade returns a pass's noise, which falls geometrically. After many rounds a point is nearly a tour, mixed with
// small shares of others. Noise that suits the first rounds would drown those shares, so a search takes all scales.
func fade(first, last float64, pass, passes int) float64 {
	return first * math.Pow(last/first, float64(pass)/float64(max(passes-1, 1)))
}

// Effort is how hard a search tries.
type Effort struct {
	// Passes is the number of random passes, for dominoes and again for combs of them.
	Passes int
	// Most limits the combs returned.
	Most int
	// Partitions divide the cities into groups. A further search for each takes a group as one node.
	Partitions [][][]int32
	Workers    int
}

// Separate returns inequalities that a point violates, given its support and some that bind there, which it
// tries to adapt. It returns some if a blossom is clearly violated; the rest is heuristic. The answer does not
// depend on the workers.
func Separate(
	ctx context.Context, cities int, support []graphs.Edge, binding []Inequality, effort Effort,
) ([]Inequality, error) {
	whole := newGraph(cities, support)
	all, err := whole.oddComponents()
	if err != nil {
		return nil, err
	}
	regions := whole.shrunk().regions()
	for _, groups := range effort.Partitions {
		regions = append(regions, whole.contracted(groups).shrunk().regions()...)
	}
	var teeth []Domino
	for _, in := range binding {
		if c, isComb := in.(Comb); isComb {
			teeth = append(teeth, c.Teeth...)
		}
	}
	seeds := slices.Collect(slices.Chunk(binding, seedsPerTask))
	more, err := parallel.Collect(ctx, effort.Workers, len(regions)+len(seeds), 1, func(_, k, _ int) []found {
		if k < len(regions) {
			return regions[k].parityCuts(ctx, teeth, effort)
		}
		return whole.adapt(seeds[k-len(regions)])
	})
	all = append(all, more...)
	if len(all) < fewCombs && err == nil {
		more, err = whole.blossoms(ctx)
		all = append(all, more...)
	}
	slices.SortStableFunc(all, func(a, b found) int { return cmp.Compare(b.merit, a.merit) })
	best := make([]Inequality, min(len(all), effort.Most))
	for k := range best {
		best[k] = all[k].Inequality
	}
	return best, err
}

// OddSets returns sets of cities that a point crosses about three times, as no tour does.
func OddSets(cities int, support []graphs.Edge) [][]int32 {
	const passes, slack = 2, 0.6
	var sets [][]int32
	seen := map[uint64]bool{}
	g := newGraph(cities, support).shrunk()
	c := g.newClustering()
	c.visit = func(a, b *cluster, weight float64) {
		key := min(a.key+b.key, c.allKeys-a.key-b.key)
		if math.Abs(a.cut+b.cut-2*weight-3) < slack && !seen[key] {
			seen[key] = true
			sets = append(sets, g.expand(c.appendNodes(c.appendNodes(nil, a), b)))
		}
	}
	c.run(passes)
	return sets
}
