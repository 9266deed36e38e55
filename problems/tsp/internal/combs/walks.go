package combs

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/sepopt/sepopt/oracle"
)

// A shortest closed walk through all nodes is a shortest tour under the distances of shortest paths. But the LP's
// lengths are mostly 0, and the walks that are shortest under them stray, and make weak cuts. Those that matter pass
// each node once. So local search first seeks them under lengths that are nearly equal, which saves nine rounds of
// ten, and then under the LP's own. Only if that fails does dynamic programming decide (Bellman; Held and Karp, 1962).
const (
	mostNodes = chunkParts + 1
	// The oracle measures in whole numbers, with walkUnit for 1. Twice far still fits, and no walk is as long.
	walkUnit, far = 1 << 22, 1 << 29
	// evenShare is that of the equal lengths in the first search.
	evenShare = 0.7
	// searchStarts is the number of random tours that a search shortens.
	searchStarts = 20
	// slightShortfall is that of a walk which counts as long enough.
	slightShortfall = 3e-5
)

// metric has the shortest paths of a connected chunk.
type metric struct {
	nodes    int
	distance [mostNodes][mostNodes]int32
	// firstEdge is that of the path from one node to another.
	firstEdge [mostNodes][mostNodes]int32
}

// walkOracle separates lengths on a chunk's edges from those under which no walk is shorter than 1.
type walkOracle struct {
	*graph
	metric
	table  *pathTable
	random *rand.Rand
}

// measure finds the paths under the lengths, which it limits to 1, scales and rounds. That is Floyd's algorithm.
func (o *walkOracle) measure(lengths []float64, scale float64) {
	o.nodes = len(o.cities)
	for u := range o.nodes {
		for v := range o.nodes {
			o.distance[u][v] = far
		}
		o.distance[u][u] = 0
	}
	for k, e := range o.edges {
		length := int32(math.Round(scale * min(max(lengths[k], 0), 1)))
		o.distance[e.From][e.To], o.distance[e.To][e.From] = length, length
		o.firstEdge[e.From][e.To], o.firstEdge[e.To][e.From] = int32(k), int32(k)
	}
	for via := range o.nodes {
		for u := range o.nodes {
			for v := range o.nodes {
				if through := o.distance[u][via] + o.distance[via][v]; through < o.distance[u][v] {
					o.distance[u][v], o.firstEdge[u][v] = through, o.firstEdge[u][via]
				}
			}
		}
	}
}

func (o *walkOracle) Separate(_ context.Context, lengths []float64) ([]oracle.Cut, error) {
	for _, guide := range [][]float64{o.evened(lengths), lengths} {
		o.measure(guide, walkUnit)
		tours := make([][]int, searchStarts)
		for k := range tours {
			tours[k] = o.random.Perm(o.nodes)
			o.shorten(tours[k])
		}
		if cuts := o.tooShort(tours, lengths); cuts != nil {
			return cuts, nil
		}
	}
	o.table.fill(&o.metric)
	return o.tooShort(o.table.shortestTours(&o.metric), lengths), nil
}

// evened mixes lengths with those under which a walk is 1 long if it passes each node but the rest once.
func (o *walkOracle) evened(lengths []float64) []float64 {
	rest := len(o.cities) - 1
	mixed := make([]float64, len(lengths))
	for k, e := range o.edges {
		even := 1 / float64(rest)
		if e.To == rest {
			even /= 2
		}
		mixed[k] = evenShare*even + (1-evenShare)*lengths[k]
	}
	return mixed
}

// tooShort returns the constraints of those tours' walks that the lengths violate.
func (o *walkOracle) tooShort(tours [][]int, lengths []float64) (cuts []oracle.Cut) {
	for _, tour := range tours {
		if cut := o.walk(tour); cut.Violation(lengths) > slightShortfall {
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

// walk returns the constraint of the walk that follows a tour.
func (o *walkOracle) walk(tour []int) oracle.Cut {
	uses := make([]float64, len(o.edges))
	at := tour[len(tour)-1]
	for _, next := range tour {
		for at != next {
			k := o.firstEdge[at][next]
			uses[k]++
			at = o.edges[k].From + o.edges[k].To - at
		}
	}
	cut := oracle.Cut{RHS: 1}
	for k, count := range uses {
		if count > 0 {
			cut.Index, cut.Coef = append(cut.Index, k), append(cut.Coef, count)
		}
	}
	return cut
}

// shorten reverses runs of a tour, and moves their last nodes to their fronts or the converse, while that gains.
func (m *metric) shorten(tour []int) {
	d, n := &m.distance, len(tour)
	for gains := true; gains; {
		gains = false
		for i := 1; i < n; i++ {
			for j := i + 1; j < n; j++ {
				run := tour[i : j+1]
				before, first, last, after := tour[i-1], tour[i], tour[j], tour[(j+1)%n]
				second, lastButOne := tour[i+1], tour[j-1]
				ends := d[before][first] + d[last][after]
				switch {
				case d[before][last]+d[first][after] < ends:
					slices.Reverse(run)
				case d[before][second]+d[last][first]+d[first][after] < ends+d[first][second]:
					copy(run, run[1:])
					tour[j] = first
				case d[before][last]+d[last][first]+d[lastButOne][after] < ends+d[lastButOne][last]:
					copy(run[1:], run)
					tour[i] = last
				default:
					continue
				}
				gains = true
			}
		}
	}
}

// pathTable has the length of the shortest path from the last node through each set of the others, by its end in the set.
type pathTable [][chunkParts]int32

// fill returns the length of the shortest tour.
func (t *pathTable) fill(m *metric) int32 {
	home := m.nodes - 1
	all := uint(1)<<home - 1
	*t = slices.Grow((*t)[:0], int(all)+1)[:all+1]
	paths := *t
	for set := uint(1); set <= all; set++ {
		for ends := set; ends != 0; ends &= ends - 1 {
			end := bits.TrailingZeros(ends)
			earlier, toEnd := set&^(1<<end), &m.distance[end]
			least, lengths := int32(far), &paths[earlier]
			if earlier == 0 {
				least = toEnd[home]
			}
			for ; earlier != 0; earlier &= earlier - 1 {
				v := bits.TrailingZeros(earlier)
				least = min(least, lengths[v]+toEnd[v])
			}
			paths[set][end] = least
		}
	}
	shortest := int32(far)
	for end := range home {
		shortest = min(shortest, paths[all][end]+m.distance[end][home])
	}
	return shortest
}

// shortestTours returns one for each node that may follow the last. The table must be filled.
func (t *pathTable) shortestTours(m *metric) (tours [][]int) {
	home := m.nodes - 1
	all := uint(1)<<home - 1
	paths := *t
	for end := range home {
		tour := []int{home, end}
		for set, at := all, end; set != 1<<at; {
			length, earlier := paths[set][at], set&^(1<<at)
			v := 0
			for earlier>>v&1 == 0 || paths[earlier][v]+m.distance[v][at] != length {
				v++
			}
			tour, set, at = append(tour, v), earlier, v
		}
		tours = append(tours, tour)
	}
	return tours
}
