package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/sepopt/sepopt/certificate"
	"github.com/sepopt/sepopt/internal/formats/lpfile"
	"github.com/sepopt/sepopt/internal/formats/netfile"
	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/internal/formats/tsplib"
	"github.com/sepopt/sepopt/oracle"
)

type verifyReport struct {
	Valid   bool    `json:"valid"`
	Status  string  `json:"status,omitempty"`
	Exact   string  `json:"exact,omitempty"`
	Goal    string  `json:"goal,omitempty"`
	Scale   string  `json:"scale,omitempty"`
	Relaxed bool    `json:"relaxed,omitempty"`
	Warning string  `json:"warning,omitempty"`
	Reason  string  `json:"reason,omitempty"`
	Seconds float64 `json:"seconds"`
}

func (r verifyReport) lines() (l lines) {
	if !r.Valid {
		return lines{{"valid", "no"}}
	}
	l.add("valid", "yes")
	if r.Goal != "" {
		l.add("goal", "%s", r.Goal)
		l.add("scale", "%s", shortened(r.Scale))
	}
	if r.Relaxed {
		l.add("about", "the LP relaxation, not the integer program")
	}
	l.add("status", "%s", r.Status)
	switch {
	case r.Status == oracle.Limit.String():
		l.add("bound", "%s", shortened(r.Exact))
	case r.Exact != "":
		l.add("optimum", "%s", shortened(r.Exact))
	}
	l.add("time", "%.3f s", r.Seconds)
	return l
}

type verifyCommand struct {
	options
	formatOptions
	objective, scale string
}

func newVerifyCommand() *cobra.Command {
	var v verifyCommand
	c := &cobra.Command{
		Use:     "verify CERTIFICATE INSTANCE...",
		Short:   "Check a certificate against its instance, in exact arithmetic",
		Example: "  sepopt verify proof.json examples/towns.tsp",
		Args:    cobra.RangeArgs(2, 3),
		RunE:    v.runner(v.run),
	}
	v.options.register(c)
	formats := slices.Concat(tsplib.Formats, netfile.Formats, lpfile.Formats)
	slices.Sort(formats)
	v.formatOptions.register(c, slices.Compact(formats)...)
	choiceFlag(
		c,
		&v.objective,
		"objective",
		"",
		"accept only a flow with this `OBJECTIVE`",
		"max",
		"concurrent",
		"mincost",
	)
	c.Flags().StringVar(&v.scale, "scale", "", "accept only a flow with its demands times this `FACTOR`")
	return c
}

func (v *verifyCommand) run(j *job, args []string) error {
	settings := certificate.Settings{
		Format:      v.format,
		DecimalMark: v.decimalMark(),
		Threads:     v.threads,
		Goal:        v.objective,
	}
	settings.Columns = v.columnList()
	if v.scale != "" {
		scale, err := textfile.ParseRat(v.scale)
		if err != nil || scale.Sign() <= 0 {
			return badUsage("--scale must be a positive number or fraction")
		}
		settings.Scale = scale
	}
	verdict, err := read(j, args[0], func(r io.Reader) (certificate.Verdict, error) {
		return j.verify(r, args[1:], settings)
	})
	r := verifyReport{Valid: err == nil, Seconds: inSeconds(time.Since(j.started))}
	switch {
	case errors.Is(err, certificate.ErrRejected):
		r.Reason = err.Error()
		return cmp.Or(j.print(r), err)
	case err != nil && j.ctx.Err() != nil:
		return fmt.Errorf("%w before the check was complete", errLimit)
	case err != nil:
		return err
	}
	r.Status = verdict.Status.String()
	r.Goal = verdict.Goal
	r.Relaxed = verdict.Relaxed
	r.Warning = verdict.Warning
	if verdict.Value != nil {
		r.Exact = verdict.Value.RatString()
	}
	if verdict.Scale != nil {
		r.Scale = verdict.Scale.RatString()
	}
	if r.Warning != "" {
		j.warn([]string{r.Warning})
	}
	return j.print(r)
}

func (j *job) verify(r io.Reader, paths []string, settings certificate.Settings) (certificate.Verdict, error) {
	proof, err := certificate.Read(r)
	if err != nil {
		return certificate.Verdict{}, err
	}
	var instance []io.Reader
	for _, path := range paths {
		file, closeFile, err := j.open(path)
		if err != nil {
			return certificate.Verdict{}, err
		}
		defer closeFile()
		instance = append(instance, file)
	}
	return certificate.Verify(j.ctx, proof, instance, settings)
}

// writeCertificate writes the certificate if one was asked for.
func (j *job) writeCertificate(path string, c *certificate.Certificate) error {
	if path != "" && c == nil {
		j.warn([]string{"no certificate is written, as the solve was stopped before it had proven a bound"})
	}
	if path == "" || c == nil {
		return nil
	}
	return j.write(path, c.Write)
}
