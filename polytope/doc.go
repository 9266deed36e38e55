// Package polytope converts polyhedra between inequalities and generators, builds
// their graphs, and checks the Hirsch bound on their diameters. All of it is exact.
//
// Start from a [Representation]. [Analyze] gives the other one and the counts,
// [NewGraph] the graph, without the facets if they would be many, and [Hirsch] the
// verdict. [FindOrbits] and [NewOrbitGraph] work up to symmetry, on far larger ones.
//
// Counts are modulo the lineality space. The empty polyhedron has dimension -1. A
// cone's apex is a vertex, the face at infinity is no facet, and the graph has the
// bounded edges only.
package polytope
