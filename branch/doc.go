// Package branch solves an [oracle.Problem] with integer variables, by branch and cut and branch and
// price on a [cutting.Solver]. The problem's oracle gives the lazy constraints: no point is a solution
// until the oracle has accepted it. Its pricer gives the columns, and learns of each branch by [NodeOf].
//
// The search takes the nodes with the best bounds and dives from them. It branches by reliability
// branching, or by one of the two rules for columns. It keeps cuts and columns in pools, fixes variables
// by their reduced costs, and rounds the bound where the objective is integral. Its heuristics need only
// the oracle and the pricer. A node is pruned only by a bound that is safe against rounding. There is no
// presolve: the search is for models whose difficulty lies in the oracle or the pricer.
//
// Dives run in batches on all cores. Each depends only on what was known when its batch began, and on
// the pricer's answers in a fixed order. So the result is the same at any thread count, if the oracle's
// answers depend only on the point.
package branch
