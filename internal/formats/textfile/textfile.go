// Package textfile is the text layer under every reader. It undoes what editors
// and operating systems do to a file, enforces the limits on input, and words
// errors by file and line.
package textfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/sepopt/sepopt/oracle"
)

// The limits on input.
const (
	// MaxBytes is the most text in a file.
	MaxBytes = 2 << 30
	// MaxCount is the most cities, nodes, arcs, rows or columns that a file may claim.
	MaxCount = 100_000_000
	// A gzip file may expand freely up to freeExpansion bytes, and beyond that by
	// the factor maxExpansion. Real instances stay below 50.
	freeExpansion = 32 << 20
	maxExpansion  = 200
)

// File is decoded text: UTF-8, with every line ended by "\n" alone.
type File struct {
	Name string // for errors
	Text string
	// Numbers, if not nil, records what Float parses.
	Numbers *Spellings
}

// Recording returns the file such that the numbers read from it go to s.
func (f File) Recording(s *Spellings) File {
	s.note(f.Text)
	f.Numbers = s
	return f
}

// Error is a fault in the input. It wraps [oracle.ErrInput].
type Error struct {
	File  string
	Line  int // 0 if no line is to blame
	Cause string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %s", e.File, e.Cause)
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Cause)
}

func (e *Error) Unwrap() error { return oracle.ErrInput }

// Errorf returns an Error at a line of the file.
func (f File) Errorf(line int, format string, args ...any) error {
	return &Error{f.Name, line, fmt.Sprintf(format, args...)}
}

// Open reads the file at a path.
func Open(path string) (File, error) {
	file, err := os.Open(path)
	if err != nil {
		return File{}, File{Name: path}.Errorf(0, "%v", cause(err))
	}
	defer func() { _ = file.Close() }() // nothing was written
	return Read(file)
}

func cause(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}

// Read reads and decodes all of r, which may be gzipped. If r has a Name method,
// as an [os.File] does, errors use that name.
func Read(r io.Reader) (File, error) {
	file := File{Name: "input"}
	if named, ok := r.(interface{ Name() string }); ok {
		file.Name = named.Name()
	}
	data, err := readAll(r)
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return file, file.Errorf(0, "this is a spreadsheet's own file or a zip archive; save it as CSV, or unpack it")
	}
	if err == nil {
		file.Text = decode(data)
		if at := strings.IndexByte(file.Text, 0); at >= 0 {
			return file, file.Errorf(1+strings.Count(file.Text[:at], "\n"), "this is not a text file: it holds a zero byte")
		}
		return file, nil
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the gzip data is cut off")
	}
	return file, file.Errorf(0, "%v", cause(err))
}

var errTooMuchText = fmt.Errorf("the text is larger than the limit of %d GiB", MaxBytes>>30)

func readAll(r io.Reader) ([]byte, error) {
	const chunkSize = 1 << 20
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() && info.Size() > MaxBytes {
			return nil, errTooMuchText
		}
	}
	packed := &countingReader{reader: r}
	buffered := bufio.NewReader(packed)
	var source io.Reader = buffered
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" { // an error recurs below
		unzipped, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, err
		}
		source = unzipped
	}
	// Chunks are joined at the end, so an endless stream costs the limit only once.
	var chunks [][]byte
	var size int64
	for {
		var chunk bytes.Buffer
		chunk.Grow(int(min(size, chunkSize)) + bytes.MinRead)
		n, err := io.CopyN(&chunk, source, chunkSize)
		chunks = append(chunks, chunk.Bytes())
		size = size + n
		switch {
		case size > MaxBytes:
			return nil, errTooMuchText
		case size > freeExpansion && size > maxExpansion*packed.count:
			return nil, fmt.Errorf("the gzip data expands more than %d times; if that is meant, unpack it first", maxExpansion)
		case errors.Is(err, io.EOF) || err == nil && len(chunks) == 1 && isBinary(chunks[0]):
			return bytes.Join(chunks, nil), nil
		case err != nil:
			return nil, err
		}
	}
}

// isBinary spots a zero character in any of the encodings, so that an endless
// stream of them is not read to the limit.
func isBinary(data []byte) bool { return bytes.Contains(data, []byte{0, 0, 0}) }

type countingReader struct {
	reader io.Reader
	count  int64
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.reader.Read(p)
	c.count += int64(n)
	return n, err
}
