// Package graphs has what separation oracles are made of: components, cuts, flows and shortest
// paths, on weights that are floats. [Cuts.Subtours] and [Cuts.Blossoms] are whole oracles for routing models.
//
// Nodes are numbered from 0. [Cuts], [Network] and [Paths] are workspaces: their zero values are
// ready, they keep their memory from one graph to the next, and each serves one goroutine. A bad node
// or weight is an error that wraps [oracle.ErrInput].
package graphs
