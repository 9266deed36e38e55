package lpfile

import (
	"slices"
	"strings"
)

type section int

const (
	noSection section = iota
	objectiveSection
	constraintSection
	boundSection
	generalSection
	binarySection
	semiSection
	sosSection
	generalConstraintSection
	piecewiseSection
	endSection
)

var keywords = map[string]section{
	"max": objectiveSection, "maximize": objectiveSection, "maximise": objectiveSection, "maximum": objectiveSection,
	"min": objectiveSection, "minimize": objectiveSection, "minimise": objectiveSection, "minimum": objectiveSection,
	"subject to": constraintSection, "such that": constraintSection,
	"st": constraintSection, "st.": constraintSection, "s.t.": constraintSection,
	"lazy constraints": constraintSection, "user cuts": constraintSection,
	"bound": boundSection, "bounds": boundSection,
	"gen": generalSection, "general": generalSection, "generals": generalSection,
	"int": generalSection, "integer": generalSection, "integers": generalSection,
	"bin": binarySection, "binary": binarySection, "binaries": binarySection,
	"semi": semiSection, "semis": semiSection, "semi-continuous": semiSection,
	"sos": sosSection, "pwlobj": piecewiseSection, "pwl": piecewiseSection,
	"general constraints": generalConstraintSection, "general constraint": generalConstraintSection,
	"gencons": generalConstraintSection, "genconstr": generalConstraintSection, "g.c.": generalConstraintSection,
	"end": endSection,
}

// keyword returns the section that the text's first words name, if any, and their length.
func keyword(text string) (found section, length int) {
	const longest = len("semi-continuous")
	wordEnd := func(from int) int {
		if end := strings.IndexAny(text[from:], " \t:"); end >= 0 {
			return from + end
		}
		return len(text)
	}
	first := wordEnd(0)
	if first > longest {
		return noSection, 0
	}
	word := strings.ToLower(text[:first])
	if slices.Contains([]string{"subject", "such", "lazy", "user", "general"}, word) {
		start := len(text) - len(strings.TrimLeft(text[first:], " \t"))
		second := wordEnd(start)
		if both := keywords[word+" "+strings.ToLower(text[start:second])]; both != noSection {
			return both, second
		}
	}
	return keywords[word], first
}

// atSection tells a section's keyword from a variable or a row of that name, at a place
// where the grammar allows either.
func (r *lpReader) atSection() bool {
	if !r.more() {
		return false
	}
	found, length := keyword(r.rest)
	if found == noSection {
		return false
	}
	word := r.rest[:length]
	after := strings.TrimLeft(r.rest[length:], " \t")
	_, isVariable := r.variables[word]
	indented := r.Raw()[0] <= ' ' && !r.headingIndented
	switch {
	case strings.ContainsAny(word, " \t"):
		return true
	case after == ":":
		return !indented || found == constraintSection
	case after == "":
		return !r.aloneIsName(found, isVariable, indented)
	case after[0] == ':', strings.IndexByte(relations, after[0]) >= 0:
		return false
	case r.section == boundSection && strings.EqualFold(strings.Fields(after)[0], "free"):
		return false
	case r.inList():
		heading := r.lineStart && !indented && found != endSection
		return !isVariable || heading
	case strings.IndexByte(signs+"*", after[0]) >= 0:
		return r.beforeSignIsSection(found, after, isVariable)
	}
	return true
}

func (r *lpReader) inList() bool { return r.section >= generalSection && r.section <= semiSection }

// aloneIsName judges a keyword that ends its line.
func (r *lpReader) aloneIsName(found section, isVariable, indented bool) bool {
	next, isLast := r.nextLine()
	switch {
	case found == endSection && isLast:
		return false
	case r.inList():
		ordinary := indented || !r.lineStart || found == endSection
		return isVariable && ordinary
	case r.section == objectiveSection:
		following, _ := keyword(next)
		continues := strings.IndexAny(next, signs) == 0 && found != boundSection && found != constraintSection
		beforeConstraints := following == constraintSection && strings.IndexAny(next, "sS") == 0 // not the lazy ones
		return beforeConstraints || continues
	case r.section == constraintSection: // a row that is broken after its first variable
		return indented && strings.IndexAny(next, signs+relations) == 0
	}
	return false
}

// beforeSignIsSection judges a keyword as in "st - x >= 1" or "end - start >= 1".
func (r *lpReader) beforeSignIsSection(found section, after string, isVariable bool) bool {
	switch r.section {
	case objectiveSection:
		return found == constraintSection && strings.ContainsAny(after, relations)
	case constraintSection:
		lowerBound := strings.TrimLeft(after, signs+digits+"eEinfINF \t")
		return found == boundSection && !isVariable && strings.IndexAny(lowerBound, relations) == 0
	default:
		return true
	}
}

// nextLine returns the next line that is no comment, and whether there is none.
func (r *lpReader) nextLine() (line string, none bool) {
	for line := range strings.Lines(r.Ahead()) {
		line = strings.TrimSpace(line)
		if line != "" && line[0] != '\\' {
			return line, false
		}
	}
	return "", true
}

// enterSection takes a keyword.
func (r *lpReader) enterSection() (word string) {
	var length int
	r.section, length = keyword(r.rest)
	word = r.take(length)
	if strings.HasPrefix(r.rest, ":") {
		r.take(1)
	}
	return word
}
