package certificate

import (
	"math"
	"math/big"
	"math/bits"
	"slices"
)

// Theorem (local cuts; Applegate, Bixby, Chvátal and Cook, 2001). Divide the cities into parts, none of them empty, with
// distances between the parts that meet the triangle inequality. Count each edge as the distance between its ends' parts.
// A tour of the cities is a closed walk through all parts, and skipping repeats makes it no longer. So its count is at
// least the length of the shortest tour of the parts, which is found here by dynamic programming.
//
// The last part is the rest. Each other one is a set whose weight is its distance from that. An edge between two such
// sets is then counted too high, by the detour through the rest, which is refunded.

const (
	// mostParts limits those beside the rest, as the time doubles with each.
	mostParts = 16
	// distanceLimit keeps the length of a tour within 31 bits.
	distanceLimit = 1 << 26
)

// readDistances reads the number of sets, and the distances of each part to those before it.
func (w witness) readDistances() [][]int32 {
	distances := make([][]int32, w.Index("number of parts", mostParts+1)+1)
	for i := range distances {
		distances[i] = make([]int32, len(distances))
		for j := range i {
			distances[i][j] = int32(w.Index("distance", distanceLimit))
			distances[j][i] = distances[i][j]
		}
	}
	return distances
}

func (w witness) checkLocal(q *inequality) {
	d, rest := q.distances, len(q.sets)
	cities := slices.Concat(q.sets...)
	slices.Sort(cities)
	disjoint := len(slices.Compact(cities)) == len(cities)
	hasEmpty := slices.ContainsFunc(q.sets, func(set []int32) bool { return len(set) == 0 })
	if len(d) != rest+1 || !disjoint || hasEmpty || !w.isProper(len(cities)) {
		w.Fail("the sets and the rest do not divide the cities into %d parts", len(d))
		return
	}
	for i := range d {
		for j := range d {
			for via := range d {
				if d[i][j] > d[i][via]+d[via][j] {
					w.Fail("the parts %d and %d are nearer by way of %d", i, j, via)
					return
				}
			}
		}
	}
	for part := range q.sets {
		q.weights[part] = int64(d[part][rest])
	}
	q.rhs = int64(shortestTour(d))
}

// shortestTour finds the shortest path from the last part through each set of the others, for each end in the set.
func shortestTour(d [][]int32) int32 {
	last := len(d) - 1
	paths := make([][mostParts]int32, 1<<last)
	shortestTo := func(end int, through uint) int32 {
		if through == 0 {
			return d[last][end]
		}
		least := int32(math.MaxInt32)
		for left := through; left != 0; left &= left - 1 {
			before := bits.TrailingZeros(left)
			least = min(least, paths[through][before]+d[end][before])
		}
		return least
	}
	for set := range uint(len(paths)) {
		for left := set; left != 0; left &= left - 1 {
			end := bits.TrailingZeros(left)
			paths[set][end] = shortestTo(end, set&^(1<<end))
		}
	}
	return shortestTo(last, uint(len(paths)-1))
}

// localCut is one with its dual, whose sets are the subsets from first on.
type localCut struct {
	distances [][]int32
	dual      *big.Int
	first     int32
}

// refundDetours corrects the price of an edge that crosses those subsets. Two of one local cut are next to each other there.
func (p *prices) refundDetours(price *big.Int, crossed []int32) {
	for k := 1; k < len(crossed) && p.localOf != nil; k++ {
		cut := p.localOf[crossed[k]]
		if cut == nil || crossed[k-1] < cut.first {
			continue
		}
		d, rest := cut.distances, len(cut.distances)-1
		i, j := crossed[k-1]-cut.first, crossed[k]-cut.first
		detour := big.NewInt(int64(d[i][rest] + d[rest][j] - d[i][j]))
		price.Sub(price, detour.Mul(detour, cut.dual))
	}
}
