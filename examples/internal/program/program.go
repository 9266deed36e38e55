// Package program is what the example programs have in common: the command line, the
// input file and the report. It has nothing to do with solving.
package program

import (
	"bytes"
	"compress/gzip"
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/sepopt/sepopt/oracle"
)

// Main runs a program whose one argument is a file, which may be compressed by gzip.
// Further flags must have been defined by then.
func Main(solve func(context.Context, io.Reader) (oracle.Summary, error)) {
	asJSON := flag.Bool("json", false, "print one JSON object")
	flag.Parse()
	log.SetFlags(0)
	if flag.NArg() != 1 {
		log.Fatalf("usage: %s [flags] FILE", filepath.Base(os.Args[0]))
	}
	text, err := read(flag.Arg(0))
	if err != nil {
		log.Fatalf("%s: %v", flag.Arg(0), err)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	summary, err := solve(ctx, bytes.NewReader(text))
	stop()
	if err != nil {
		log.Fatalf("%s: %v", flag.Arg(0), err)
	}
	Print(summary, *asJSON)
}

func read(path string) ([]byte, error) {
	text, err := os.ReadFile(path)
	if err != nil || !bytes.HasPrefix(text, []byte("\x1f\x8b")) {
		return text, err
	}
	unzipped, err := gzip.NewReader(bytes.NewReader(text))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(unzipped)
}

// Print writes the status, the objective and the bound.
func Print(s oracle.Summary, asJSON bool) {
	format := "status     %s\nobjective  %s\nbound      %s\n"
	if asJSON {
		format = `{"status": %q, "objective": %s, "bound": %s}` + "\n"
	}
	fmt.Printf(format, s.Status, number(s.Objective), number(s.Bound))
}

func number(value float64) string {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return "null"
	}
	if value == math.Trunc(value) && math.Abs(value) <= 1<<53 {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', 12, 64)
}

// Lines calls do with the words of each line that has any, and adds the line's number to an error.
func Lines(r io.Reader, do func(words []string) error) error {
	text, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	for k, line := range strings.Split(string(text), "\n") {
		words := strings.Fields(line)
		if len(words) == 0 {
			continue
		}
		if err := do(words); err != nil {
			return fmt.Errorf("line %d: %w", k+1, err)
		}
	}
	return nil
}

// Counts reads words as whole numbers from 1 to most, one for each target.
func Counts(words []string, most int, targets ...*int) error {
	if len(words) != len(targets) {
		return fmt.Errorf("want %d numbers, not %q", len(targets), words)
	}
	for k, word := range words {
		value, err := strconv.Atoi(word)
		if err != nil || value < 1 || value > most {
			return fmt.Errorf("want a whole number from 1 to %d, not %q", most, word)
		}
		*targets[k] = value
	}
	return nil
}
