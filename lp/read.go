package lp

import (
	"io"

	"github.com/sepopt/sepopt/internal/formats/lpfile"
	"github.com/sepopt/sepopt/internal/formats/textfile"
)

// ReadSettings settle what a file leaves open.
type ReadSettings struct {
	// Format is "mps", "fixed-mps" or "lp". If it is empty, the content decides.
	Format string
}

// Read reads a model, which may be gzipped. Integer variables are relaxed, with a
// warning. An error names the line and the cause, and the file if r has a Name method.
func Read(r io.Reader, settings ReadSettings) (*Model, error) {
	file, err := textfile.Read(r)
	if err != nil {
		return nil, err
	}
	d, err := lpfile.Read(file, settings.Format)
	if err != nil {
		return nil, err
	}
	m := &Model{Name: d.Title, Maximize: d.Maximize, Constant: d.Constant, Warnings: d.Warnings, numbers: d.Numbers}
	for j, name := range d.VariableNames {
		m.AddVariable(name, d.Objective[j], d.Lower[j], d.Upper[j])
	}
	for i, name := range d.RowNames {
		m.AddConstraint(name, d.Rows[i])
	}
	return m, nil
}
