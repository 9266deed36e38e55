package generate

import (
	"math/big"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/formats/polyfile"
)

// Size is an argument of a family of polytopes. Its limit keeps the file moderate.
type Size struct {
	Name        string
	Least, Most int
}

// Polytope is a family of polytopes.
type Polytope struct {
	Name, About string
	Sizes       []Size
	Make        func(sizes []int) *polyfile.Data
}

func ofOne(name, about string, size Size, f func(int) *polyfile.Data) Polytope {
	return Polytope{name, about, []Size{size}, func(sizes []int) *polyfile.Data { return f(sizes[0]) }}
}

// Polytopes returns the families that need no seed.
func Polytopes() []Polytope {
	dim := func(most int) Size { return Size{"DIM", 1, most} }
	return []Polytope{
		ofOne("cube", "The unit cube", dim(1000), cube),
		ofOne("simplex", "The standard simplex", dim(1000), simplex),
		ofOne("cross", "The cross-polytope", dim(1000), cross),
		ofOne("klee-minty", "The Klee-Minty cube with ε = 1/3", dim(1000), kleeMinty),
		ofOne("permutahedron", "The permutahedron of N items", Size{"N", 2, 16}, permutahedron),
		ofOne("birkhoff", "The doubly stochastic N×N matrices", Size{"N", 1, 40}, birkhoff),
		ofOne(
			"matchings",
			"The perfect matchings of the complete graph on 2·PAIRS nodes",
			Size{"PAIRS", 1, 7},
			matchings,
		),
		ofOne("trees", "The spanning trees of the complete graph", Size{"NODES", 2, 7}, trees),
		ofOne("stable", "The stable sets of a cycle", Size{"NODES", 3, 24}, stableSets),
		ofOne("cuts", "The cuts of the complete graph", Size{"NODES", 2, 16}, cuts),
		ofOne("tours", "The tours of the complete graph", Size{"CITIES", 3, 10}, tours),
		ofOne("subtour", "The subtour polytope", Size{"CITIES", 3, 16}, subtour),
		{"cyclic", "The cyclic polytope", []Size{{"POINTS", 1, 10_000}, dim(100)}, cyclic},
		{
			"hypersimplex",
			"The 0/1 points with K ones in N places",
			[]Size{{"N", 1, 1000}, {"K", 0, 1000}},
			hypersimplex,
		},
	}
}

// vector returns the first entry, and then f of 0 to n-1.
func vector(first, n int, f func(j int) int) exact.Vector {
	v := exact.VectorOf(first)
	for j := range n {
		v = append(v, exact.NewInt(int64(f(j))))
	}
	return v
}

func one(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func orthant(n int) *polyfile.Data {
	d := &polyfile.Data{Width: n + 1}
	for i := range n {
		d.Rows = append(d.Rows, vector(0, n, func(j int) int { return one(i == j) }))
	}
	return d
}

func cube(n int) *polyfile.Data {
	d := orthant(n)
	for i := range n {
		d.Rows = append(d.Rows, vector(1, n, func(j int) int { return -one(i == j) }))
	}
	return d
}

func simplex(n int) *polyfile.Data {
	d := orthant(n)
	d.Rows = append(d.Rows, vector(1, n, func(int) int { return -1 }))
	return d
}

func cross(n int) *polyfile.Data {
	d := &polyfile.Data{Generators: true, Width: n + 1}
	for i := range 2 * n {
		d.Rows = append(d.Rows, vector(1, n, func(j int) int { return one(i == 2*j) - one(i == 2*j+1) }))
	}
	return d
}

func kleeMinty(n int) *polyfile.Data {
	d := &polyfile.Data{Width: n + 1}
	for i := range n {
		d.Rows = append(d.Rows,
			vector(0, n, func(j int) int { return 3*one(j == i) - one(j == i-1) }),
			vector(3, n, func(j int) int { return -3*one(j == i) - one(j == i-1) }))
	}
	return d
}

func permutahedron(n int) *polyfile.Data {
	d := &polyfile.Data{Width: n + 1}
	for set := 1; set < 1<<n; set++ {
		k := bits.OnesCount(uint(set))
		d.Rows = append(d.Rows, vector(-k*(k+1)/2, n, func(j int) int { return set >> j & 1 }))
	}
	d.Rows, d.Linearity = d.Rows[:len(d.Rows)-1], d.Rows[len(d.Rows)-1:]
	return d
}

func birkhoff(n int) *polyfile.Data {
	d := orthant(n * n)
	for i := range n {
		d.Linearity = append(
			d.Linearity,
			vector(
				-1,
				n*n,
				func(j int) int { return one(j/n == i) },
			),
			vector(-1, n*n, func(j int) int { return one(j%n == i) }),
		)
	}
	return d
}

func cyclic(sizes []int) *polyfile.Data {
	d := &polyfile.Data{Generators: true, Width: sizes[1] + 1}
	for t := range int64(sizes[0]) {
		var row exact.Vector
		for power := range int64(d.Width) {
			row = append(row, exact.FromBig(new(big.Int).Exp(big.NewInt(t+1), big.NewInt(power), nil)))
		}
		d.Rows = append(d.Rows, row)
	}
	return d
}

func hypersimplex(sizes []int) *polyfile.Data {
	d := cube(sizes[0])
	d.Linearity = []exact.Vector{vector(-sizes[1], sizes[0], func(int) int { return 1 })}
	return d
}

// edgeVector returns the first entry, and then whether each edge of the complete
// graph on n nodes is chosen.
func edgeVector(first, n int, chosen func(u, v int) bool) exact.Vector {
	edges := combin.Combinations(n, 2)
	return vector(first, len(edges), func(j int) int { return one(chosen(edges[j][0], edges[j][1])) })
}

func cutVector(first, n, set int) exact.Vector {
	return edgeVector(first, n, func(u, v int) bool { return set>>u&1 != set>>v&1 })
}

// subgraphs is the hull of subgraphs that are given by a successor for each node.
type subgraphs struct{ polyfile.Data }

func (s *subgraphs) add(next []int) {
	s.Rows = append(s.Rows, edgeVector(1, len(next), func(u, v int) bool { return next[u] == v || next[v] == u }))
	s.Generators, s.Width = true, len(s.Rows[0])
}

func matchings(pairs int) *polyfile.Data {
	var s subgraphs
	var match func(mate []int)
	match = func(mate []int) {
		u := slices.Index(mate, -1)
		if u < 0 {
			s.add(mate)
			return
		}
		for v := u + 1; v < len(mate); v++ {
			if mate[v] < 0 {
				mate[u], mate[v] = v, u
				match(mate)
				mate[u], mate[v] = -1, -1
			}
		}
	}
	match(slices.Repeat([]int{-1}, 2*pairs))
	return &s.Data
}

func trees(n int) *polyfile.Data {
	var s subgraphs
	for _, choice := range combin.Cartesian(slices.Repeat([]int{n}, n-1)) {
		parent := append([]int{0}, choice...)
		cut := func(v int) bool { // from the root
			for range n {
				v = parent[v]
			}
			return v != 0
		}
		if !slices.ContainsFunc(parent, cut) {
			s.add(parent)
		}
	}
	return &s.Data
}

func tours(n int) *polyfile.Data {
	var s subgraphs
	for _, order := range combin.Permutations(n-1, n-1) {
		if order[0] < order[n-2] {
			next := make([]int, n)
			for k, city := range append(order, n-1) {
				next[city] = append(order, n-1)[(k+1)%n]
			}
			s.add(next)
		}
	}
	return &s.Data
}

func stableSets(n int) *polyfile.Data {
	d := &polyfile.Data{Generators: true, Width: n + 1}
	for set := range 1 << n {
		if set&(set>>1|set<<(n-1)) == 0 {
			d.Rows = append(d.Rows, vector(1, n, func(j int) int { return set >> j & 1 }))
		}
	}
	return d
}

func cuts(n int) *polyfile.Data {
	d := &polyfile.Data{Generators: true, Width: n*(n-1)/2 + 1}
	for set := range 1 << (n - 1) {
		d.Rows = append(d.Rows, cutVector(1, n, set))
	}
	return d
}

func subtour(n int) *polyfile.Data {
	d := orthant(n * (n - 1) / 2)
	for set := 1; set < 1<<(n-1); set++ {
		if size := bits.OnesCount(uint(set)); size == 1 || size == n-1 {
			d.Linearity = append(d.Linearity, cutVector(-2, n, set))
		} else {
			d.Rows = append(d.Rows, cutVector(-2, n, set))
		}
	}
	return d
}

// RandomPoints returns points, perhaps with repeats, whose coordinates are
// uniform from 0 to the side.
func RandomPoints(dim, count, side int, seed uint64) [][]int {
	random, points := newSource(seed), make([][]int, count)
	for k := range points {
		for range dim {
			points[k] = append(points[k], random.below(side+1))
		}
	}
	return points
}
