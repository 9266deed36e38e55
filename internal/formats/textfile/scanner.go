package textfile

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Scanner steps through the lines of a file that are not blank.
//
// It keeps the first error. After one, Next returns false and the methods that
// parse a word return zero, so a reader need only check Err where it would
// otherwise act on a bad value.
type Scanner struct {
	File
	rest   string
	line   string
	number int // of the current line
	read   int // lines consumed
	held   bool
	words  []string
	err    error
}

// Scan returns a scanner before the file's first line.
func (f File) Scan() *Scanner { return &Scanner{File: f, rest: f.Text} }

// Next moves to the next line, and reports whether there is one.
func (s *Scanner) Next() bool {
	if s.held && s.err == nil {
		s.held = false
		return true
	}
	for s.rest != "" && s.err == nil {
		s.line, s.rest, _ = strings.Cut(s.rest, "\n")
		s.read++
		if strings.TrimSpace(s.line) != "" {
			s.number = s.read
			return true
		}
	}
	s.line = ""
	return false
}

// Back makes the next call of Next stay on the current line.
func (s *Scanner) Back() { s.held = true }

// Line returns the current line without the space around it.
func (s *Scanner) Line() string { return strings.TrimSpace(s.line) }

// Raw returns the current line as it is.
func (s *Scanner) Raw() string { return s.line }

// Number returns the number of the current line, or at the end of the last.
func (s *Scanner) Number() int { return max(s.number, 1) }

// Words splits the current line at white space. The slice is reused.
func (s *Scanner) Words() []string { return s.Split(s.line) }

// Split splits text at white space. The slice is reused.
func (s *Scanner) Split(text string) []string {
	s.words = s.words[:0]
	for i := 0; i < len(text); i++ {
		start := i
		for i < len(text) && text[i] > ' ' {
			i++
		}
		if i > start {
			s.words = append(s.words, text[start:i])
		}
	}
	return s.words
}

// Err returns the first error.
func (s *Scanner) Err() error { return s.err }

// Fail records an error at the current line.
func (s *Scanner) Fail(format string, args ...any) { s.FailAt(s.Number(), format, args...) }

// FailAt records an error at the given line.
func (s *Scanner) FailAt(line int, format string, args ...any) {
	if s.err == nil {
		s.err = s.Errorf(line, format, args...)
	}
}

// Float parses a finite decimal number. what names it in an error.
func (s *Scanner) Float(word, what string) float64 {
	x, err := ParseFloat(word)
	if err != nil {
		s.Fail("%s %s %v", what, Quote(word), err)
		return 0
	}
	s.Numbers.record(s.File, s.number, word, x)
	return x
}

// Int parses an integer that lies in [least, most]. After an error it returns least.
func (s *Scanner) Int(word, what string, least, most int) int {
	n, err := strconv.Atoi(word)
	if err != nil {
		// Spreadsheets write 7 as 7.0.
		x, err := ParseFloat(word)
		n = int(max(-1e18, min(x, 1e18)))
		fractional := float64(n) != x && math.Abs(x) < 1e18
		if err != nil || fractional {
			s.Fail("%s %s is not a whole number", what, Quote(word))
			return least
		}
	}
	if n < least || n > most {
		s.Fail("%s %s is outside the range %d to %d", what, Quote(word), least, most)
		return least
	}
	return n
}

// Count parses the number of some items that a header claims.
func (s *Scanner) Count(word, what string) int { return s.Int(word, what, 0, MaxCount) }

// Quote returns a user's word fit for a message: quoted, escaped and short.
func Quote(word string) string {
	const longest = 40
	if len(word) > longest {
		return fmt.Sprintf("%.*q…", longest, word)
	}
	return strconv.Quote(word)
}

// SetNumber sets the line that errors name, for a reader that counts lines itself.
func (s *Scanner) SetNumber(line int) { s.number = line }

// Ahead returns the text after the current line.
func (s *Scanner) Ahead() string { return s.rest }
