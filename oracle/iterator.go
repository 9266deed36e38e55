package oracle

// Iterator is a weighted directed graph on the vertices 0 to Order()-1, with the
// methods that github.com/yourbasic/graph gives that name. The problem packages
// build instances from one, and a polytope's graph is one.
type Iterator interface {
	// Order returns the number of vertices.
	Order() int
	// Visit calls do for each edge from v, with its other end and its cost, until
	// do returns true. It reports whether that happened.
	Visit(v int, do func(w int, c int64) (skip bool)) (aborted bool)
}
