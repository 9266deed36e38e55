// Package pivot is a laboratory for the simplex method's path. It pivots exactly,
// in integers, on a dense dictionary, by a classical rule or by your own.
package pivot
