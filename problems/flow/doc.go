// Package flow solves flow LPs in their path formulation, for one commodity or
// for many.
//
// That LP has a variable for every path. Its dual has a length for every arc and
// a constraint for every path, which a shortest path separates; the duals of the
// binding constraints are the path flows. [Solve] returns both sides, and [Dual]
// offers the dual to any method that takes an oracle.
//
// Build a [Network] with a [Builder], from a graph, or with [Read].
package flow
