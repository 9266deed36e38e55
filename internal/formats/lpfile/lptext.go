package lpfile

import (
	"cmp"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
)

// lpText is a place in a file in the LP format. It passes over comments, and cuts names and
// numbers. What a word means is for the grammar to say.
type lpText struct {
	*builder
	rest      string // of the line
	lineStart bool   // nothing has been taken from this line
	closer    string // of the comment that is open, if any
}

// more moves to the next text, and reports whether there is any.
func (t *lpText) more() bool {
	for t.rest == "" && t.Next() {
		t.rest = strings.TrimSpace(t.withoutComments(t.Line()))
		t.lineStart = true
	}
	return t.rest != "" && t.Err() == nil
}

// withoutComments drops what follows a backslash, and what is between /* and */ or \* and *\.
func (t *lpText) withoutComments(line string) string {
	kept := ""
	for {
		if t.closer != "" {
			_, after, closed := strings.Cut(line, t.closer)
			if !closed {
				return kept
			}
			line, t.closer = after, ""
		}
		before, comment, found := strings.Cut(line, `\`)
		if at := strings.Index(before, "/*"); at >= 0 {
			kept += line[:at] + " "
			line, t.closer = line[at+2:], "*/"
			continue
		}
		kept += before
		if !found || !t.opensBlock(comment) {
			return kept
		}
		kept += " "
		line, t.closer = comment[1:], `*\`
	}
}

// opensBlock reports whether a comment begins with * and the next backslash closes it. Any
// other, such as \*** heading, ends with its line.
func (t *lpText) opensBlock(comment string) bool {
	text, starred := strings.CutPrefix(comment, "*")
	if !starred {
		return false
	}
	if !strings.Contains(text, `\`) {
		text = t.Ahead()
	}
	at := strings.IndexByte(text, '\\')
	return at > 0 && text[at-1] == '*'
}

// take removes that many bytes, and returns them.
func (t *lpText) take(length int) string {
	text := t.rest[:length]
	t.rest = strings.TrimLeft(t.rest[length:], " \t")
	t.lineStart = false
	return text
}

// at reports whether the next text begins with one of the characters.
func (t *lpText) at(characters string) bool {
	return t.more() && strings.IndexByte(characters, t.rest[0]) >= 0
}

const (
	signs     = "+-"
	relations = "<>="
	digits    = "0123456789."
	// delimiters end a name.
	delimiters = " \t+-<>=:^*"
)

func (t *lpText) unexpected(want string) {
	if !t.more() {
		t.Fail("the file is cut off: want %s", want)
		return
	}
	t.Fail("want %s, not %s", want, textfile.Quote(strings.Fields(t.rest)[0]))
}

// sign takes any signs, and returns their product and whether there were any.
func (t *lpText) sign() (product float64, found bool) {
	product = 1
	for t.at(signs) {
		if strings.HasPrefix(t.rest, "->") {
			t.Fail("indicator constraints are not supported: this is no linear program")
		}
		if t.take(1) == "-" {
			product = -product
		}
		found = true
	}
	return product, found
}

// relation takes a relation, and returns "<", ">" or "=".
func (t *lpText) relation(want string) string {
	if !t.at(relations) {
		t.unexpected(want)
		return "="
	}
	written := t.take(len(t.rest) - len(strings.TrimLeft(t.rest, relations)))
	relation := cmp.Or(strings.Trim(written, "="), "=")
	if len(relation) > 1 {
		t.Fail("unknown relation %s", written)
	}
	return relation
}

func (t *lpText) atNumber() bool {
	if t.at(digits) {
		return true
	}
	return t.at("iI") && textfile.IsInfinity(t.rest[:nameLength(t.rest)]) && nameLength(t.rest) != len("infinite")
}

// number takes the word of a number.
func (t *lpText) number() string {
	if !t.at(digits) {
		return t.take(nameLength(t.rest))
	}
	after := strings.TrimLeft(t.rest, digits)
	if len(after) > 1 && after[0]|0x20 == 'e' {
		exponent := strings.TrimPrefix(strings.TrimPrefix(after[1:], "+"), "-")
		if end := strings.TrimLeft(exponent, digits); len(end) < len(exponent) {
			after = end
		}
	}
	switch {
	case strings.HasPrefix(strings.TrimLeft(after, " "), "/"):
		t.Fail("the LP format has no division, as in %s; write a decimal", textfile.Quote(t.rest))
	case len(after) > 1 && after[0] == ',' && textfile.IsNumeric(after[1:]):
		t.Fail(
			"%s has a comma; write a decimal point, and no thousands separator",
			textfile.Quote(strings.Fields(t.rest)[0]),
		)
	}
	return t.take(len(t.rest) - len(after))
}

func (t *lpText) atName() bool { return t.more() && !t.at(delimiters+"[") && !t.atNumber() }

// nameLength returns the length of the name with which the text begins. Within a pair of
// brackets any character belongs to it, as in x[-1], x(a->b) or x[08:00].
func nameLength(text string) int {
	for k := 0; k < len(text); k++ {
		switch c := text[k]; {
		case strings.IndexByte(delimiters, c) >= 0:
			return k
		case k > 0 && strings.IndexByte("[({", c) >= 0:
			k += max(subscriptLength(text[k:])-1, 0)
		}
	}
	return len(text)
}

// subscriptLength returns the length of the bracketed text at the start, or 0 if it is not
// closed before what looks like the next term.
func subscriptLength(text string) int {
	depth := 0
	for k := range len(text) {
		switch c := text[k]; {
		case strings.IndexByte("[({", c) >= 0:
			depth++
		case strings.IndexByte("])}", c) >= 0:
			depth--
			if depth == 0 {
				return k + 1
			}
		case c == ' ' && strings.IndexAny(text[k+1:min(k+2, len(text))], signs+relations) == 0 && text[k-1] != ',':
			return 0
		}
	}
	return 0
}

// labelLength returns the length of a row's name and its colon, or 0. Such a name may hold hyphens.
func labelLength(text string) int {
	end := 0
	for {
		end += nameLength(text[end:])
		rest := text[end:]
		switch {
		case end == 0:
			return 0
		case strings.HasPrefix(rest, "->"):
			end += 2
		case strings.IndexAny(rest[:min(len(rest), 1)], "+-*") == 0:
			end++
		case strings.HasPrefix(strings.TrimLeft(rest, " \t"), ":"):
			colon := end + strings.IndexByte(rest, ':')
			if word := strings.Fields(text[colon:])[0]; strings.HasSuffix(word, ":") {
				return colon + len(word) // as in at08:00:
			}
			return colon + 1
		default:
			return 0
		}
	}
}

// label takes a row's name, if there is one.
func (t *lpText) label() string {
	if !t.more() {
		return ""
	}
	length := labelLength(t.rest)
	if length == 0 {
		return ""
	}
	return strings.TrimRight(t.take(length), ": \t")
}
