// Package pivot is a laboratory for the simplex method's path. It pivots exactly,
// in integers, on a dense dictionary, by a classical rule or by your own. It shares the
// pivot but not the loop with the solvers, whose choice of pivots is not the user's to see.
package pivot
