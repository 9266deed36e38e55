package tsp

import (
	"cmp"
	"math"
	"slices"

	"github.com/sepopt/sepopt/branch"
	"github.com/sepopt/sepopt/problems/tsp/internal/combs"
)

// A tour crosses a set an even number of times, so either twice or at least four times (Clochard and Naddef, 1993).
// On a set that the point crosses about three times, both sides of that branch move the bound, where fixing an edge
// to 0 hardly does.

// Strong branching chooses from setSplits sets, and from an edge for each pivotsPerEdgeSplit that the root's cuts
// have taken, within limits: the probes of many pay only in a large tree.
const (
	setSplits                       = 10
	pivotsPerEdgeSplit              = 500
	leastEdgeSplits, mostEdgeSplits = 5, 60
)

// rankedSplit is a way to branch, with a guess at its worth.
type rankedSplit struct {
	branch.Split
	worth float64
}

// splits proposes sets that a tour crosses twice or at least four times, and edges. Those that the point
// leaves most open, and with the longest edges, come first.
func (m *model) splits(x []float64, rootPivots int) []branch.Split {
	var sets, edges []rankedSplit
	member := make([]bool, m.cities)
	for _, set := range combs.OddSets(m.cities, m.supportOf(x)) {
		if len(set) > 2 {
			sets = append(sets, m.splitOnSet(set, x, member))
		}
	}
	const leastFraction = 0.05
	for j, value := range x {
		if fraction := min(value, 1-value); fraction > leastFraction {
			split := branch.Split{Index: []int{j}, Coef: []float64{1}, Above: 1}
			edges = append(edges, rankedSplit{split, fraction * fraction * math.Abs(m.cost(j))})
		}
	}
	edgeSplits := min(max(rootPivots/pivotsPerEdgeSplit, leastEdgeSplits), mostEdgeSplits)
	return append(worthiest(sets, setSplits), worthiest(edges, edgeSplits)...)
}

func (m *model) cost(variable int) float64 {
	return m.source.weight(m.edges[variable].from, m.edges[variable].to)
}

// splitOnSet takes members that are all false, and leaves them so.
func (m *model) splitOnSet(set []int32, x []float64, member []bool) rankedSplit {
	split := branch.Split{Below: 2, Above: 4}
	var crossing, length float64
	for _, v := range set {
		member[v] = true
	}
	for _, v := range set {
		for _, i := range m.incident.At(v) {
			if j := int(i.variable); !member[i.other] {
				split.Index, split.Coef = append(split.Index, j), append(split.Coef, 1)
				crossing += x[j]
				length += x[j] * math.Abs(m.cost(j))
			}
		}
	}
	for _, v := range set {
		member[v] = false
	}
	fraction := min(crossing-split.Below, split.Above-crossing)
	return rankedSplit{split, fraction * fraction * length}
}

// worthiest returns that many of the best splits.
func worthiest(ranked []rankedSplit, count int) []branch.Split {
	slices.SortStableFunc(ranked, func(a, b rankedSplit) int { return cmp.Compare(b.worth, a.worth) })
	var splits []branch.Split
	for _, r := range ranked[:min(count, len(ranked))] {
		splits = append(splits, r.Split)
	}
	return splits
}
