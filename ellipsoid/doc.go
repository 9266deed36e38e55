// Package ellipsoid is the ellipsoid method of Grötschel, Lovász and Schrijver,
// and the equivalence of separation and optimization that it gives.
//
// [Find] finds a point of a convex set, and [Solve] optimizes over one, both from
// a separation oracle. [Separator] goes the other way, from an optimizer to an
// oracle.
//
// # The method
//
// Start with an ellipsoid that holds the set, and ask the oracle about its centre.
// If that is outside, the oracle's cut leaves the set in one half of the ellipsoid.
// Go on with the least ellipsoid around that half. The example Textbook is all of it.
//
// The volume lemma: in d dimensions the new ellipsoid's volume is
//
//	d/(d+1) · (d²/(d²-1))^((d-1)/2)  <  exp(-1/(2(d+1)))
//
// times the old one's, whatever the cut. A cut beyond the centre takes more.
//
// The bound on steps: let the set lie in a ball of radius R, and hold one of radius r.
// Each ellipsoid holds the small ball, so its volume cannot have fallen by more than
// (R/r)^d. Some centre is therefore inside within
//
//	2·(d+1)·d·ln(R/r)
//
// steps, however many constraints the set has. If none is, no ball of radius r fits.
//
// # Optimization reduces to feasibility
//
// The minimum of c·x is at most γ just if the set has a point with c·x ≤ γ, and that
// is one more constraint to separate. So bisection on γ finds the minimum to within ε
// of its range in log₂(1/ε) searches; [Settings].Bisect does that. One search is enough:
// when a centre z is feasible, cut with c·x ≤ c·z, which loses no better point. The least
// c·x on the ellipsoid is then a bound, and it closes on the best point as the volume falls.
//
// # Cost
//
// A step takes O(d²) time, and each digit of accuracy up to 4.6·d² steps. That suits a
// few hundred dimensions. For polyhedra package cutting is far faster; this method has a
// polynomial guarantee, and is as good on curved bodies as on flat ones.
package ellipsoid
