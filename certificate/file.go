package certificate

import (
	"encoding/json"
	"io"

	"github.com/sepopt/sepopt/internal/formats/textfile"
)

const (
	formatName    = "sepopt-certificate"
	formatVersion = 1
)

// stored is a certificate as a file has it.
type stored struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	*Certificate
}

// Write writes the certificate as JSON, in the format's latest version.
func (c *Certificate) Write(w io.Writer) error {
	return json.NewEncoder(w).Encode(stored{formatName, formatVersion, c})
}

// Read reads a certificate, which may be gzipped. Its error wraps [ErrRejected].
func Read(r io.Reader) (*Certificate, error) {
	file, err := textfile.Read(r)
	if err != nil {
		return nil, reject("%s", err.Error())
	}
	s := stored{Certificate: &Certificate{}}
	switch err := json.Unmarshal([]byte(file.Text), &s); {
	case err != nil && s.Version <= formatVersion:
		return nil, reject("%s is cut off or malformed: %w", file.Name, err)
	case s.Format != formatName:
		return nil, reject("%s is no certificate", file.Name)
	case s.Version != formatVersion:
		return nil, reject("it has version %d, and this program reads %d", s.Version, formatVersion)
	}
	return s.Certificate, nil
}
