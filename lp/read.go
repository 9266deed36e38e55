package lp

import (
	"io"
	"slices"

	"github.com/sepopt/sepopt/internal/formats/lpfile"
	"github.com/sepopt/sepopt/internal/formats/textfile"
)

// ReadSettings settle what a file leaves open.
type ReadSettings struct {
	// Format is "mps", "fixed-mps" or "lp". If it is empty, the content decides.
	Format string
	// Integers keeps the file's integer variables in the model's Integers. Otherwise they
	// are relaxed, with a warning.
	Integers bool
}

// Read reads a model, which may be compressed by gzip or bzip2.
// An error names the line and the cause, and the file if r has a Name method.
func Read(r io.Reader, settings ReadSettings) (*Model, error) {
	file, err := textfile.Read(r)
	if err != nil {
		return nil, err
	}
	d, err := lpfile.Read(file, settings.Format, lpfile.Current)
	if err != nil {
		return nil, err
	}
	m := &Model{Name: d.Title, Maximize: d.Maximize, Constant: d.Constant, Warnings: d.Warnings, numbers: d.Numbers}
	relaxed := slices.Compact(slices.Sorted(slices.Values(slices.Concat(d.Integers, d.SemiContinuous))))
	switch {
	case settings.Integers && len(d.SemiContinuous) > 0:
		return nil, file.Errorf(
			0,
			"semi-continuous variables, such as %s, can only be relaxed; model each with a binary one",
			textfile.Quote(d.VariableNames[d.SemiContinuous[0]]),
		)
	case settings.Integers:
		m.Integers = d.Integers
	case len(relaxed) > 0:
		m.relaxed = len(d.Integers)
		m.Warnings = append(m.Warnings,
			file.Warning(0, "%d integer or semi-continuous variables are relaxed to continuous ones", len(relaxed)))
	}
	for j, name := range d.VariableNames {
		m.AddVariable(name, d.Objective[j], d.Lower[j], d.Upper[j])
	}
	for i, name := range d.RowNames {
		m.AddConstraint(name, d.Rows[i])
	}
	return m, nil
}
