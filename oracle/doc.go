// Package oracle is the vocabulary of sepopt: a linear program whose
// constraints are known only through a separation oracle, and the result of
// solving it.
//
// Describe the LP as a [Problem] and hand it to cutting.Solve or
// ellipsoid.Solve. Both return a [Result].
//
// # The contract
//
// An [Oracle] is asked only about points that satisfy the problem's bounds and
// explicit rows, the rows up to the tolerance of a floating-point step, about 1e-7.
// It answers with inequalities that hold on the whole feasible set and that the
// point violates. No answer means that the point is feasible, so a heuristic must
// fall back on an exact routine before it says so.
//
// The solvers check what they can. A malformed cut, or an answer in which no cut
// is violated, ends the solve with an error that wraps [ErrContract]. So does a
// cut that removes a point which the oracle has accepted, where that point beats the
// bound. Otherwise they cannot tell that a cut is invalid; package oracletest helps
// with that.
//
// When the variables too are more than can be listed, a [Pricer] supplies them
// on demand.
package oracle
