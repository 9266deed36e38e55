package main

import (
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/sepopt/sepopt/internal/formats/textfile"
)

// printable escapes what a terminal would obey instead of showing, line breaks too.
func printable(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}

// printableLines is printable for a text of our own lines. It indents all but the first.
func printableLines(text, indent string) string {
	lines := strings.Split(text, "\n")
	for k, line := range lines {
		lines[k] = printable(line)
	}
	return strings.Join(lines, "\n"+indent)
}

// cell returns a user's name such that a spreadsheet will not take it for a formula.
func cell(name string) string {
	if name == "" || !strings.ContainsRune("=+-@\t\r", rune(name[0])) {
		return name
	}
	if _, err := textfile.ParseFloat(name); err == nil {
		return name
	}
	return "'" + name
}

// rounded formats a number for people: 12 digits, which hides rounding noise, or all of a whole one.
func rounded(x float64) string {
	if math.IsNaN(x) {
		return "unknown"
	}
	if x == math.Trunc(x) && math.Abs(x) <= 1<<53 {
		return strconv.FormatFloat(x+0, 'f', 0, 64)
	}
	return strconv.FormatFloat(x+0, 'g', 12, 64)
}

// precise formats a number so that it reads back unchanged.
func precise(x float64) string {
	if size := math.Abs(x); size >= 1e-6 && size < 1e21 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x+0, 'g', -1, 64)
}

func oneOf(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " or " + words[last]
	}
	return words[0]
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}

func join(lines, line string) string {
	return strings.Trim(lines+"\n"+line, "\n")
}

// describe joins an instance's name, if it has one, and its size.
func describe(name, size string) string {
	if name == "" {
		return size
	}
	return name + ", " + size
}

// pick returns the items at the given places.
func pick[T any](items []T, places []int) []T {
	picked := make([]T, len(places))
	for k, place := range places {
		picked[k] = items[place]
	}
	return picked
}
