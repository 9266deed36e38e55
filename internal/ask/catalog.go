package ask

import "github.com/sepopt/sepopt/oracle"

// Catalog is the pricer that a search gives its solvers. It keeps all columns and cuts itself, and tags
// each with its own name for it. So a solver may drop them, and its saved state needs only the tags.
type Catalog interface {
	oracle.Pricer
	// Reload returns an LP anew, with the priced variables numbered from the start.
	Reload(saved Tags) Reloaded
}

// Tags name the priced columns and the cuts of an LP.
type Tags struct {
	Columns, Cuts []any
	Basic         []bool // by column
}

// Reloaded has some of the saved columns and cuts, in their order, and perhaps more after them. The Rows begin
// with the saved LP's, and are on the listed variables. The Columns have their entries in the Rows alone.
type Reloaded struct {
	Rows    []oracle.Row
	Columns []oracle.Column
	Cuts    []oracle.Cut
}
