package textfile

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/sepopt/sepopt/internal/estimate"
)

// Unpacker is a reader that brings the decompressors which the library does not link.
type Unpacker interface {
	// Unpack returns the content of "xz" or "zstd" data.
	Unpack(kind string, packed *bufio.Reader) (io.ReadCloser, error)
}

// SheetReader is a reader that can open an Excel workbook, which the library cannot.
type SheetReader interface {
	// Sheet returns the sheet that is meant as CSV, a row on each line.
	Sheet(workbook []byte) (string, error)
}

const zipMagic = "PK\x03\x04"

// compressions are known by their first bytes.
var compressions = []struct{ kind, magic string }{
	{"gzip", "\x1f\x8b"},
	{"xz", "\xfd7zXZ\x00"},
	{"zstd", "\x28\xb5\x2f\xfd"},
	{"zstd", "\x50\x2a\x4d\x18"}, // a skippable frame, as pzstd writes first
}

var bzip2Magic = regexp.MustCompile(`^BZh[1-9](1AY&SY|\x17rE8P)`)

func compression(packed *bufio.Reader) string {
	head, _ := packed.Peek(10) // an error recurs at the next read
	for _, c := range compressions {
		if bytes.HasPrefix(head, []byte(c.magic)) {
			return c.kind
		}
	}
	if bzip2Magic.Match(head) {
		return "bzip2"
	}
	return ""
}

func unpack(r io.Reader, kind string, packed *bufio.Reader) (io.ReadCloser, error) {
	switch kind {
	case "":
		return io.NopCloser(packed), nil
	case "gzip":
		first, err := gzip.NewReader(packed)
		return &gzipMembers{first, packed}, err
	case "bzip2":
		return io.NopCloser(bzip2.NewReader(packed)), nil
	}
	if unpacker, able := r.(Unpacker); able {
		return unpacker.Unpack(kind, packed)
	}
	return nil, errors.New("only the command unpacks it; from Go, pass a reader that does")
}

// gzipMembers reads one member after another, and like gzip itself lets zeros pad them, as tape and block devices do.
type gzipMembers struct {
	*gzip.Reader
	packed *bufio.Reader
}

func (g *gzipMembers) Read(p []byte) (int, error) {
	g.Multistream(false)
	n, err := g.Reader.Read(p)
	if !errors.Is(err, io.EOF) {
		return n, err
	}
	for range maxPadding {
		next, err := g.packed.Peek(1)
		if err != nil {
			return n, err
		}
		if next[0] != 0 {
			return n, g.Reset(g.packed)
		}
		_, _ = g.packed.Discard(1) // it is in the buffer
	}
	return n, fmt.Errorf("it is padded with more than %d MiB of zeros", maxPadding>>20)
}

const maxPadding = 64 << 20

var (
	errTooMuchText = fmt.Errorf("the text is larger than the limit of %d GiB", MaxBytes>>30)
	errExpansion   = fmt.Errorf("it expands more than %d times; if that is meant, unpack it first", maxExpansion)
)

// readLimited joins its chunks at the end, so an endless stream costs the limit only once. A file of the expected
// size, which is only a hint, is one chunk unless it is large.
func readLimited(source io.Reader, packed *countingReader, expected int64) ([]byte, error) {
	const smallestChunk, largestChunk = 1 << 20, 16 << 20
	chunkSize := min(max(expected+1, smallestChunk), largestChunk)
	var chunks [][]byte
	var size int64
	for {
		var chunk bytes.Buffer
		chunk.Grow(int(min(max(size, expected), chunkSize)) + bytes.MinRead)
		n, err := io.CopyN(&chunk, source, chunkSize)
		chunks = append(chunks, chunk.Bytes())
		size += n
		switch {
		case size > MaxBytes:
			return nil, errTooMuchText
		case packed.expandsTooFar(size):
			return nil, errExpansion
		case len(chunks) == 1 && (errors.Is(err, io.EOF) || err == nil && isBinary(chunks[0])):
			return chunks[0], nil
		case errors.Is(err, io.EOF):
			return bytes.Join(chunks, nil), nil
		case err != nil:
			return nil, err
		}
		// Joining and decoding each make a copy.
		if err := estimate.Memory(2*float64(size), "reading on"); err != nil {
			return nil, err
		}
	}
}

// isBinary spots a zero character in any of the encodings, so that an endless
// stream of them is not read to the limit.
func isBinary(data []byte) bool {
	return bytes.Contains(data, []byte{0, 0, 0}) && !bytes.HasPrefix(data, []byte(zipMagic))
}

type countingReader struct {
	reader io.Reader
	count  int64
}

func (c *countingReader) expandsTooFar(unpacked int64) bool {
	return unpacked > freeExpansion && unpacked > maxExpansion*c.count
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.reader.Read(p)
	c.count += int64(n)
	return n, err
}
