// Package sweep checks the Hirsch bound on a whole family of polyhedra. A sweep
// can be split into shards, stopped at any time, and resumed from its last state.
package sweep
