package orbits

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"
	"sync"

	"github.com/sepopt/sepopt/polytope/internal/cone"
	"github.com/sepopt/sepopt/polytope/internal/group"
	"github.com/sepopt/sepopt/polytope/internal/skeleton"
)

// Graph is the graph of a cone's rays, held as the edges at one ray of each orbit.
type Graph struct {
	Orbits     []*Orbit
	edges      [][]edge // by orbit
	generators []group.Permutation
	degree     int // of those
	search     *Search
}

// edge leads to a ray of an orbit. Its set differs from the start's in the changed inequalities.
type edge struct {
	orbit   int
	changed []int32
}

// Graph returns the graph, given all orbits.
func (s *Search) Graph(ctx context.Context, all []*Orbit) (*Graph, error) {
	g := &Graph{
		Orbits: all, edges: make([][]edge, len(all)),
		generators: s.whole.group.Generators, degree: len(s.whole.rows), search: s,
	}
	numbers := map[string]int{}
	for k, o := range all {
		numbers[group.Key(o.Set)] = k
	}
	return g, s.each(ctx, len(all), func(k int) (err error) {
		g.edges[k], err = s.whole.edgesAt(ctx, all[k].Set, numbers)
		return err
	})
}

// edgesAt spreads the neighbours that the search visits by the ray's stabilizer.
func (f *face) edgesAt(ctx context.Context, set []int32, numbers map[string]int) ([]edge, error) {
	canonizer := f.group.NewCanonizer()
	canonizer.Canonical(set)
	fixing, _ := canonizer.Stabilizer()
	var edges []edge
	var mutex sync.Mutex
	seen := map[string]bool{}
	add := func(e edge) {
		if key := group.Key(e.changed); !seen[key] {
			seen[key], edges = true, append(edges, e)
		}
	}
	err := f.neighbours(ctx, set, func(neighbour []int32) error {
		mutex.Lock()
		defer mutex.Unlock()
		k := len(edges)
		add(edge{numbers[group.Key(canonizer.Canonical(neighbour))], toggled(set, neighbour)})
		for ; k < len(edges); k++ {
			if len(edges) > f.search.most {
				return cone.ErrTooManyRays
			}
			for _, p := range fixing {
				add(edge{edges[k].orbit, group.Image(p, edges[k].changed)})
			}
		}
		return nil
	})
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Or(a.orbit-b.orbit, slices.Compare(a.changed, b.changed)) })
	return edges, err
}

// toggled returns the members of just one of two sets, in order.
func toggled(a, b []int32) []int32 {
	both := slices.Concat(a, b)
	slices.Sort(both)
	var once []int32
	for k := 0; k < len(both); k++ {
		if k+1 < len(both) && both[k] == both[k+1] {
			k++
		} else {
			once = append(once, both[k])
		}
	}
	return once
}

// Counts returns the numbers of rays and of edges.
func (g *Graph) Counts() (rays, edges *big.Int) {
	rays, edges = new(big.Int), new(big.Int)
	for k, o := range g.Orbits {
		rays.Add(rays, o.Size)
		edges.Add(edges, new(big.Int).Mul(o.Size, big.NewInt(int64(len(g.edges[k])))))
	}
	return rays, edges.Rsh(edges, 1)
}

// Diameter is what is proven of one.
type Diameter struct {
	Lower, Upper int
	// Path has the sets along a shortest path of length Lower, if the whole graph has been searched.
	Path [][]int32
}

// Diameter searches the whole graph if it has at most that many rays. Otherwise, or with an error, it has bounds.
//
// Two rays are no nearer than their orbits are in the graph of orbits. And a way between them leads to the
// nearest rays of a core, which is a few orbits with many edges, and through that.
func (g *Graph) Diameter(ctx context.Context, most int) (Diameter, error) {
	quotient := skeleton.Graph{Lists: make([][]int32, len(g.Orbits))}
	for k, edges := range g.edges {
		for _, e := range edges {
			quotient.Lists[k] = append(quotient.Lists[k], int32(e.orbit))
		}
		quotient.Lists[k] = slices.Compact(quotient.Lists[k])
	}
	depth := func(roots []int32) int {
		tree := quotient.Search(roots, nil)
		return len(tree.PathFrom(tree.Farthest)) - 1
	}
	byDegree := group.Identity(len(g.Orbits))
	slices.SortStableFunc(byDegree, func(a, b int32) int { return len(g.edges[b]) - len(g.edges[a]) })
	d := Diameter{Upper: math.MaxInt}
	for k := 0; k < len(byDegree) && ctx.Err() == nil; k++ {
		d.Lower = max(d.Lower, depth(byDegree[k:k+1]))
	}
	for size := 1; size < len(byDegree) && d.Upper == math.MaxInt && g.fits(byDegree[:size], most); size *= 2 {
		path, connected, err := g.furthest(ctx, byDegree[:size])
		if err != nil {
			return d, err
		}
		if connected {
			d.Upper = len(path) - 1 + 2*depth(byDegree[:size])
		}
	}
	if !g.fits(byDegree, most) {
		return d, ctx.Err()
	}
	path, _, err := g.furthest(ctx, byDegree)
	d.Lower = max(d.Lower, len(path)-1)
	if err == nil {
		d.Upper, d.Path = d.Lower, path
	}
	return d, err
}

func (g *Graph) fits(orbits []int32, most int) bool {
	total := new(big.Int)
	for _, k := range orbits {
		total.Add(total, g.Orbits[k].Size)
	}
	return total.Cmp(big.NewInt(int64(min(most, math.MaxInt32/2)))) <= 0
}
