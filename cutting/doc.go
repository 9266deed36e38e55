// Package cutting solves an [oracle.Problem] by the cutting-plane method.
//
// It keeps a master LP of the constraints and variables seen so far. Each round
// re-solves the master from its last basis, adds the cuts that the oracle finds
// at its optimum and the columns that the pricer finds at its duals, and drops
// those that have long been idle. The solve ends when neither finds anything.
//
// It is fastest with an oracle that returns many sparse cuts at a time.
package cutting
