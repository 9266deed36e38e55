// Package branch solves an [oracle.Problem] with integer variables, by branch and cut on a
// [cutting.Solver]. The problem's oracle gives the lazy constraints: no point is a solution until
// the oracle has accepted it.
//
// The search takes the nodes with the best bounds and dives from them. It branches by reliability
// branching, shares cuts in a pool, fixes variables by their reduced costs, and rounds the bound
// where the objective is integral. A node is pruned only by a bound that is safe against rounding.
// It has no presolve, general cuts or heuristics of its own: it is for models whose difficulty
// lies in the oracle.
//
// Dives run in batches on all cores. Each depends only on what was known when its batch began, so
// the result is the same at any thread count, if the callbacks' answers depend only on the point.
//
// A pricer works if its columns stay valid when variables get other bounds, and it never offers one that the
// solver holds, as with the edges of a graph. The search then uses one core, and branches only on
// variables. That is not general branch and price, which would have to tell the pricer of each branch.
package branch
