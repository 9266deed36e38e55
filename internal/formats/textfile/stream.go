package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Stream is a file's content, unpacked as it is read.
type Stream struct {
	Name string // for errors
	// kind is that of the compression, or empty.
	kind     string
	packed   *countingReader
	unpacker io.Closer
	content  *bufio.Reader
	sheets   SheetReader // or nil
	size     int64       // of a regular file as it is stored, or 0
}

// NewStream begins to read r, which may be compressed. If r has a Name method, as an [os.File] does,
// errors use that name. The stream must be closed, which leaves r open.
func NewStream(r io.Reader) (*Stream, error) {
	s := &Stream{Name: "input", packed: &countingReader{reader: r}}
	if named, ok := r.(interface{ Name() string }); ok {
		s.Name = named.Name()
	}
	if file, ok := r.(interface{ Stat() (fs.FileInfo, error) }); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			s.size = info.Size()
		}
	}
	s.sheets, _ = r.(SheetReader)
	buffered := bufio.NewReader(s.packed)
	s.kind = compression(buffered)
	source, err := unpack(r, s.kind, buffered)
	if err != nil {
		return nil, s.fault(s.explain(err))
	}
	s.unpacker, s.content = source, bufio.NewReader(&stickyReader{reader: source})
	return s, nil
}

// Close releases the decompressor.
func (s *Stream) Close() { _ = s.unpacker.Close() } // nothing was written

// BeginsWith reports whether the text does, but for white space.
func (s *Stream) BeginsWith(word string) bool {
	const enough = 256
	head, _ := s.content.Peek(enough) // an error recurs at the next read
	return strings.HasPrefix(strings.TrimSpace(decode(head)), word)
}

// Text returns a reader for text that is too long to hold. It heeds a byte-order mark, and mends nothing else.
func (s *Stream) Text() io.Reader {
	return transform.NewReader(&textReader{Stream: s}, unicode.BOMOverride(transform.Nop))
}

// File reads and decodes all of the stream.
func (s *Stream) File() (File, error) {
	file := File{Name: s.Name}
	if s.size > MaxBytes {
		return file, s.fault(errTooMuchText)
	}
	data, err := readLimited(s.content, s.packed, s.size)
	if err != nil {
		return file, s.fault(s.explain(err))
	}
	if s.sheets != nil && bytes.HasPrefix(data, []byte(zipMagic)) {
		text, err := s.sheets.Sheet(data)
		if err != nil {
			return file, s.fault(err)
		}
		data = []byte(text)
	}
	if advice := foreignBinary(data); advice != "" {
		return file, file.Errorf(0, "%s", advice)
	}
	file.Text = decode(data)
	if at := strings.IndexByte(file.Text, 0); at >= 0 {
		line := 1 + strings.Count(file.Text[:at], "\n")
		return file, file.Errorf(line, "this is not a text file: it holds a zero byte")
	}
	return file, nil
}

func (s *Stream) fault(err error) error { return File{Name: s.Name}.Errorf(0, "%v", cause(err)) }

// explain names the compression in an error of reading.
func (s *Stream) explain(err error) error {
	switch {
	case s.kind == "":
		return err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the %s data is cut off", s.kind)
	default:
		return fmt.Errorf("the %s data: %w", s.kind, err)
	}
}

// textReader limits the expansion, and explains errors.
type textReader struct {
	*Stream
	count int64
}

func (r *textReader) Read(p []byte) (int, error) {
	n, err := r.content.Read(p)
	if r.count += int64(n); r.packed.expandsTooFar(r.count) {
		err = errExpansion
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = r.explain(err)
	}
	return n, err
}

// stickyReader repeats its first error, which a look ahead would otherwise use up.
type stickyReader struct {
	reader io.Reader
	err    error
}

func (r *stickyReader) Read(p []byte) (n int, _ error) {
	if r.err == nil {
		n, r.err = r.reader.Read(p)
	}
	return n, r.err
}
