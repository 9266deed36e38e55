// Package ellipsoid is the ellipsoid method of Grötschel, Lovász and Schrijver,
// and the equivalence of separation and optimization that it gives.
//
// [Find] finds a point of a convex set, and [Solve] optimizes over one, both from
// a separation oracle. [Separator] goes the other way, from an optimizer to an
// oracle.
//
// In d dimensions a step takes O(d²) time, and each digit of accuracy up to
// 4.6·d² steps. That suits a few hundred dimensions. For polyhedra package
// cutting is far faster; this method has a polynomial guarantee, and is as good
// on curved bodies as on flat ones.
package ellipsoid
