package textfile

import (
	"slices"
	"strings"
)

// The roles that all lists of edges share.
var (
	From = Role{
		Name: "from", Required: true,
		Titles: []string{
			"from", "source", "origin", "tail", "fromnode", "initnode", "src", "start", "u", "node1", "city1", "anode",
		},
		Words: []string{"from", "source", "origin", "tail", "src", "start"},
	}
	To = Role{
		Name: "to", Required: true,
		Titles: []string{
			"to", "target", "destination", "head", "sink", "tonode", "termnode", "dst", "dest", "end",
			"v", "node2", "city2", "bnode",
		},
		Words: []string{"to", "target", "destination", "head", "dst", "dest", "end"},
	}
	// Directions are the roles that tell whether an edge may be used both ways.
	Directions = []Role{
		{
			Name: "undirected",
			Titles: []string{
				"undirected",
				"twoway",
				"bidirectional",
				"bidirected",
				"bidir",
				"bothways",
				"istwoway",
				"symmetric",
			},
			Words: []string{"undirected", "bidirectional", "twoway"},
		},
		{Name: "directed", Titles: []string{"directed", "oneway", "isoneway"}, Words: []string{"directed", "oneway"}},
		{Name: "direction", Titles: []string{"direction", "dir", "type", "edgetype"}},
	}
)

var (
	bothWays = []string{"undirected", "mutual", "both", "twoway", "bidirectional", "bothways"}
	oneWay   = []string{"directed", "oneway", "forward", "unidirectional"}
)

// SettleDirection releases a column such as "type" unless it is about directions. It reports
// whether any column is.
func (h Header) SettleDirection() (given bool) {
	if column := h.Column("direction"); column >= 0 && strings.Contains(normalTitle(h.Cells[column]), "type") {
		telling := func(r Record) bool {
			word := normalTitle(r.Cell(column))
			return slices.Contains(bothWays, word) || slices.Contains(oneWay, word)
		}
		if !slices.ContainsFunc(h.table.Rows, telling) {
			h.Release("direction")
		}
	}
	return slices.ContainsFunc(Directions, func(role Role) bool { return h.Column(role.Name) >= 0 })
}

// Undirected reports whether a row says that its edge may be used both ways.
func (h Header) Undirected(r Record) bool {
	word := normalTitle(r.Cell(h.Column("direction")))
	both := slices.Contains(bothWays, word)
	if word != "" && !both && !slices.Contains(oneWay, word) {
		h.table.Fail(r, "want directed or undirected, not %s; --column direction= ignores the column", Quote(word))
	}
	return h.truth(r, "undirected", false) || !h.truth(r, "directed", true) || both
}

func (h Header) truth(r Record, role string, empty bool) bool {
	switch word := strings.ToLower(r.Cell(h.Column(role))); word {
	case "yes", "y", "true", "t", "1", "1.0":
		return true
	case "no", "n", "false", "f", "0", "0.0":
		return false
	case "":
	default:
		h.table.Fail(r, "want yes or no, not %s", Quote(word))
	}
	return empty
}
