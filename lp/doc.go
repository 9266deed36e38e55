// Package lp solves explicit linear programs, by every classical method, and
// reads and writes them as MPS and CPLEX LP files.
//
// Build a [Model] or [Read] one, and [Solve] it. To solve again after a change,
// pass the last result's Basis in the settings. An oracle may add constraints that
// the model does not list. Package pivot follows the simplex method step by step.
package lp
