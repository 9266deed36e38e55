// Package sepopt solves linear programs that are too large to write down. It
// has no code of its own: start with package oracle, which describes a problem,
// and package cutting, which solves one.
package sepopt
