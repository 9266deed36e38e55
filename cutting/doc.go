// Package cutting solves an [oracle.Problem] by the cutting-plane method.
//
// It keeps a master LP of the constraints and variables seen so far. Each round
// re-solves the master from its last basis, adds the cuts that the oracle finds
// at its optimum and the columns that the pricer finds at its duals, and drops
// those that have long been idle. The solve ends when neither finds anything.
//
// The loop watches its own progress, by counted work and never by the clock. When it tails off it
// stabilizes, by in-out separation for an oracle and by dual smoothing for a pricer. Of many cuts
// it takes the deepest and least parallel, and of many listed variables it holds only the
// promising ones. What it leaves out waits in a pool, which it searches before it asks.
// [Settings.Plain] turns all that off.
//
// A [Solver] can be changed and solved again. Its methods Relax, Probe, AddCuts, Save and Restore
// are for a search such as package branch.
package cutting
