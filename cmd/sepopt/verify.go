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
	"github.com/sepopt/sepopt/internal/formats/tsplib"
	"github.com/sepopt/sepopt/oracle"
)

type verifyReport struct {
	Valid   bool    `json:"valid"`
	Status  string  `json:"status,omitempty"`
	Exact   string  `json:"exact,omitempty"`
	Reason  string  `json:"reason,omitempty"`
	Seconds float64 `json:"seconds"`
}

func (r verifyReport) lines() (l lines) {
	if !r.Valid {
		return lines{{"valid", "no"}}
	}
	l.add("valid", "yes")
	l.add("status", "%s", r.Status)
	if r.Exact != "" {
		l.add(map[bool]string{false: "optimum", true: "bound"}[r.Status == oracle.Limit.String()], "%s", shortened(r.Exact))
	}
	l.add("time", "%.3f s", r.Seconds)
	return l
}

func newVerifyCommand() *cobra.Command {
	var o options
	var f formatOptions
	c := &cobra.Command{
		Use: "verify CERTIFICATE INSTANCE...", Short: "Check a certificate against its instance, in exact arithmetic",
		Example: "  sepopt verify proof.json examples/towns.tsp", Args: cobra.RangeArgs(2, 3),
	}
	o.register(c)
	f.register(c, slices.Compact(slices.Sorted(slices.Values(slices.Concat(tsplib.Formats, netfile.Formats, lpfile.Formats))))...)
	c.RunE = o.runner(func(j *job, args []string) error {
		verdict, err := read(j, args[0], func(r io.Reader) (certificate.Verdict, error) {
			proof, err := certificate.Read(r)
			if err != nil {
				return certificate.Verdict{}, err
			}
			var instance []io.Reader
			for _, path := range args[1:] {
				file, closeFile, err := j.open(path)
				if err != nil {
					return certificate.Verdict{}, err
				}
				defer closeFile()
				instance = append(instance, file)
			}
			return certificate.Verify(j.ctx, proof, instance, certificate.Settings{Format: f.format, DecimalMark: f.decimalMark(), Threads: o.threads})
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
		if r.Status = verdict.Status.String(); verdict.Value != nil {
			r.Exact = verdict.Value.RatString()
		}
		return j.print(r)
	})
	return c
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
