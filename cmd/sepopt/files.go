package main

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/sepopt/sepopt/cmd/internal/atomicfile"
	"github.com/sepopt/sepopt/internal/formats/textfile"
)

// namedReader gives a reader the name that errors should use.
type namedReader struct {
	io.Reader
	name string
}

func (r namedReader) Name() string { return r.name }

// open opens an input file, or standard input for "-".
func (j *job) open(path string) (io.Reader, func(), error) {
	if path == "-" {
		return namedReader{j.stdin, "standard input"}, func() {}, nil
	}
	file, err := os.Open(path)
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, nil, &textfile.Error{File: path, Cause: pathError.Err.Error()}
	}
	return file, func() { _ = file.Close() }, err // nothing was written
}

// read parses an input file. The time limit and Ctrl-C end the wait for it.
func read[T any](j *job, path string, parse func(io.Reader) (T, error)) (T, error) {
	defer func(start time.Time) { j.reading += time.Since(start) }(time.Now())
	return await(j, "reading "+path, func() (none T, err error) {
		r, closeFile, err := j.open(path)
		if err != nil {
			return none, err
		}
		defer closeFile()
		return parse(r)
	})
}

// write writes an output file whole or not at all, or standard output for "-".
func (j *job) write(path string, content func(io.Writer) error) error {
	if path != "-" {
		return atomicfile.Write(path, content)
	}
	out := bufio.NewWriter(j.stdout)
	err := content(out)
	if err == nil {
		err = out.Flush()
	}
	if errors.Is(err, syscall.EPIPE) {
		return errClosedPipe
	}
	return err
}

// extension returns a file name's extension in lower case, looking past ".gz".
func extension(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

// table is a solution that can also be written as the rows of one CSV file.
type table interface {
	rows(add func(cells ...string))
}

// writeSolution writes the solution as CSV or JSON, by the file's name.
func (j *job) writeSolution(path string, solution table) error {
	return j.write(path, func(w io.Writer) error {
		if extension(path) != ".csv" {
			return json.NewEncoder(w).Encode(solution)
		}
		out := csv.NewWriter(w)
		solution.rows(func(cells ...string) { _ = out.Write(cells) }) // the error is kept
		out.Flush()
		return out.Error()
	})
}

func (j *job) warn(warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintf(j.stderr, "sepopt: warning: %s\n", printable(warning))
	}
}
