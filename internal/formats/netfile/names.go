package netfile

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/sepopt/sepopt/internal/formats/textfile"
)

// typedNames finds the nodes of a CSV file, whose names people have typed. A slip
// there would silently make a new node, so names that are nearly alike are pointed out.
type typedNames struct {
	network *Network
	index   map[string]int    // by name, with its accents composed
	alike   map[string]string // by outline: the first name that has it
}

// outline returns a name without case, accents, spaces or a closing stop.
func outline(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, strings.TrimRight(norm.NFKD.String(name), ".,;"))
}

// node returns the node that a cell names. An unknown one is created, or is an error.
func (t typedNames) node(table *textfile.Table, r textfile.Record, column int, create bool) int {
	const maxWarnings = 10
	name, n := norm.NFC.String(r.Cell(column)), t.network
	if v, known := t.index[name]; known {
		return v
	}
	key := outline(name)
	other, similar := t.alike[key]
	switch {
	case name == "":
		table.Fail(r, "a node's name is missing")
	case !create && similar:
		table.Fail(r, "unknown node %s; the arcs spell it %s", textfile.Quote(name), textfile.Quote(other))
	case !create:
		table.Fail(r, "unknown node %s: no arc has it", textfile.Quote(name))
	case !similar:
		t.alike[key] = name
	case len(n.Warnings) < maxWarnings:
		n.Warnings = append(
			n.Warnings,
			table.Errorf(r.Line, "%s and %s are taken for different nodes; if they are one, spell them alike",
				textfile.Quote(name), textfile.Quote(other)).Error(),
		)
	}
	t.index[name], n.Nodes = len(n.Nodes), textfile.Append(n.Nodes, Node{Name: name})
	return len(n.Nodes) - 1
}

func (t typedNames) has(name string) bool {
	_, known := t.index[norm.NFC.String(name)]
	return known
}
