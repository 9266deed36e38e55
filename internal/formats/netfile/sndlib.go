package netfile

import (
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
)

// sndlibBuilder collects a network from either SNDlib format. The scanner holds
// the line and the first error.
type sndlibBuilder struct {
	*textfile.Scanner
	*Network
	index                map[string]int
	fromModules, limited int // links whose capacity is a module's; demands with a hop limit
}

func (b *sndlibBuilder) addNode(name string) {
	if _, repeated := b.index[name]; repeated {
		b.Fail("node %s is repeated", textfile.Quote(name))
	}
	b.index[name] = len(b.Nodes)
	b.Nodes = textfile.Append(b.Nodes, Node{Name: strings.Clone(name)})
}

func (b *sndlibBuilder) named(name string) int {
	v, known := b.index[name]
	if !known {
		b.Fail("unknown node %s", textfile.Quote(name))
	}
	return v
}

func (b *sndlibBuilder) addLink(name, from, to, installed, cost, firstModule string) {
	a := Arc{Name: strings.Clone(name), From: b.named(from), To: b.named(to), Undirected: true}
	a.Capacity = arcCapacity(b.Scanner, installed)
	a.Cost = b.Float(cost, "the routing cost")
	if a.Capacity == 0 && firstModule != "" {
		a.Capacity = arcCapacity(b.Scanner, firstModule)
		b.fromModules++
	}
	b.Arcs = textfile.Append(b.Arcs, a)
}

func (b *sndlibBuilder) addDemand(name, from, to, value, maxHops string) {
	b.Demands = textfile.Append(
		b.Demands,
		Demand{strings.Clone(name), b.named(from), b.named(to), amount(b.Scanner, value, "the demand")},
	)
	if maxHops != "" && !textfile.IsInfinity(maxHops) {
		b.limited++
	}
}

func (b *sndlibBuilder) warn(count int, format string) {
	if count > 0 {
		b.Warnings = append(b.Warnings, b.Errorf(0, format, count).Error())
	}
}

func (b *sndlibBuilder) finish(restricted int) error {
	b.warn(b.fromModules, "%d links have no installed capacity, and get that of their first module")
	b.warn(b.limited, "the limits on path length of %d demands are ignored")
	b.warn(restricted, "the %d lists of admissible paths are ignored: every path is allowed")
	return b.Err()
}

var spaceParentheses = strings.NewReplacer("(", " ( ", ")", " ) ")

// tokens yields the words and parentheses of the native format.
type tokens struct {
	*textfile.Scanner
	pending []string
}

// peek returns the next token, or "" at the end.
func (t *tokens) peek() string {
	for len(t.pending) == 0 && t.Next() {
		if line, _, _ := strings.Cut(t.Line(), "#"); !strings.HasPrefix(line, "?") {
			t.pending = strings.Fields(spaceParentheses.Replace(line))
		}
	}
	if len(t.pending) == 0 || t.Err() != nil {
		return ""
	}
	return t.pending[0]
}

func (t *tokens) take() string {
	token := t.peek()
	if token == "" {
		t.Fail("the file is cut off inside a section")
		return ""
	}
	t.pending = t.pending[1:]
	return token
}

func (t *tokens) open() {
	if token := t.take(); token != "(" {
		t.Fail("want ( but found %s", textfile.Quote(token))
	}
}

// more reports whether the list goes on, and else takes its closing parenthesis.
func (t *tokens) more() bool {
	if next := t.peek(); next != ")" && next != "" {
		return true
	}
	t.take()
	return false
}

// list returns the words within the next parentheses, and the lists directly in them.
func (t *tokens) list() (words []string, nested int) {
	t.open()
	for depth := 1; depth > 0 && t.Err() == nil; {
		switch token := t.take(); token {
		case "(":
			depth++
			if depth == 2 {
				nested++
			}
		case ")":
			depth--
		default:
			words = append(words, token)
		}
	}
	return words, nested
}

func (t *tokens) ends() (from, to string) {
	if words, _ := t.list(); hasWords(t.Scanner, words, "SOURCE TARGET") {
		return words[0], words[1]
	}
	return "", ""
}

func (n *Network) readSNDlib(file textfile.File) error {
	t := &tokens{Scanner: file.Scan()}
	b := &sndlibBuilder{Scanner: t.Scanner, Network: n, index: map[string]int{}}
	entries := map[string]func(name string){
		"NODES": func(name string) {
			b.addNode(name)
			if t.peek() == "(" {
				t.list()
			}
		},
		"LINKS": func(name string) {
			from, to := t.ends()
			installed, _, cost, _ := t.take(), t.take(), t.take(), t.take()
			modules, _ := t.list()
			b.addLink(name, from, to, installed, cost, append(modules, "")[0])
		},
		"DEMANDS": func(name string) {
			from, to := t.ends()
			_, value, maxHops := t.take(), t.take(), t.take()
			b.addDemand(name, from, to, value, maxHops)
		},
	}
	restricted := 0
	for t.peek() != "" {
		switch section := strings.ToUpper(t.take()); {
		case section == "META":
			t.list()
		case section == "ADMISSIBLE_PATHS":
			_, restricted = t.list()
		case entries[section] == nil:
			t.Fail("unknown or repeated section %s", textfile.Quote(section))
		default:
			for t.open(); t.more(); {
				entries[section](t.take())
			}
			delete(entries, section)
		}
	}
	if len(entries) > 0 {
		t.Fail("the file ends without all of the sections NODES, LINKS and DEMANDS")
	}
	return b.finish(restricted)
}
