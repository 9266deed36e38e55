package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/big"
	"text/tabwriter"
	"time"

	"github.com/sepopt/sepopt/oracle"
)

// number is a float that is null in JSON where it is unknown or infinite.
type number float64

func (x number) MarshalJSON() ([]byte, error) { //nolint:unparam // json.Marshaler
	return []byte(cmp.Or(x.cell(), "null")), nil
}

// cell returns the number for a CSV file, where an unknown one is left empty.
func (x number) cell() string {
	if math.IsNaN(float64(x)) || math.IsInf(float64(x), 0) {
		return ""
	}
	return precise(float64(x))
}

// lines is a report for people: labels with their values.
type lines [][2]string

func (l *lines) add(label, format string, args ...any) {
	*l = append(*l, [2]string{label, printable(fmt.Sprintf(format, args...))})
}

// list adds the first few items, one on each line.
func (l *lines) list(label string, items []string) {
	const shown = 5
	for k, item := range items {
		if k == shown && len(items) > shown+1 {
			l.add("", "and %d more", len(items)-shown)
			return
		}
		l.add(label, "%s", item)
		label = ""
	}
}

// report is a command's result, for JSON or as lines.
type report interface{ lines() lines }

// print writes the report to standard output.
func (j *job) print(r report) error {
	return j.write("-", func(w io.Writer) error {
		if j.options.json {
			return json.NewEncoder(w).Encode(r)
		}
		aligned := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
		for _, line := range r.lines() {
			fmt.Fprintf(aligned, "%s\t%s\n", line[0], line[1])
		}
		return aligned.Flush()
	})
}

// conclude prints the report of a solve, and returns errLimit if it was stopped.
// A file that could not be written does not cost the user the report.
func (j *job) conclude(r report, status oracle.Status, writeErr error) error {
	switch err := j.print(r); {
	case writeErr != nil:
		return writeErr
	case err == nil && status == oracle.Limit:
		return errLimit
	default:
		return err
	}
}

// outcome heads every report and solution file of a solve.
type outcome struct {
	Status    string `json:"status"`
	Objective number `json:"objective"`
	Bound     number `json:"bound"`
	Gap       number `json:"gap"`
}

func newOutcome(s oracle.Summary) outcome {
	return outcome{s.Status.String(), number(s.Objective), number(s.Bound), number(s.Gap())}
}

// solveReport is what the reports of tsp, flow and lp share.
type solveReport struct {
	outcome
	Exact   string      `json:"exact,omitempty"`
	Method  string      `json:"method"`
	Seconds float64     `json:"seconds"`
	Stats   statsReport `json:"stats"`
}

type statsReport struct {
	Iterations     int         `json:"iterations"`
	OracleCalls    int         `json:"oracle_calls"`
	PricerCalls    int         `json:"pricer_calls"`
	Cuts           int         `json:"cuts"`
	Columns        int         `json:"columns"`
	Pivots         int         `json:"pivots"`
	Factorizations int         `json:"factorizations"`
	MasterRows     int         `json:"master_rows"`
	MasterColumns  int         `json:"master_columns"`
	MasterNonZeros int         `json:"master_nonzeros"`
	Seconds        timesReport `json:"seconds"`
}

type timesReport struct {
	Reading    float64 `json:"reading"`
	Start      float64 `json:"start"`
	Separation float64 `json:"separation"`
	Pricing    float64 `json:"pricing"`
	Simplex    float64 `json:"simplex"`
	Factorize  float64 `json:"simplex_factorize"`
	Solve      float64 `json:"simplex_solve"`
	PivotRow   float64 `json:"simplex_price"`
	RatioTest  float64 `json:"simplex_ratio_test"`
	Update     float64 `json:"simplex_update"`
}

func inSeconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1e6 }

func (j *job) newSolveReport(s oracle.Summary, method string) solveReport {
	c, t := s.Stats, s.Stats.Times
	return solveReport{newOutcome(s), "", method, inSeconds(time.Since(j.started)), statsReport{
		c.Iterations, c.OracleCalls, c.PricerCalls, c.Cuts, c.Columns, c.Pivots, c.Factorizations,
		c.MasterRows, c.MasterColumns, c.MasterNonZeros,
		timesReport{
			inSeconds(j.reading), inSeconds(t.Start), inSeconds(t.Separation), inSeconds(t.Pricing), inSeconds(t.Simplex),
			inSeconds(t.Factorize), inSeconds(t.Solve), inSeconds(t.PivotRow), inSeconds(t.RatioTest), inSeconds(t.Update),
		},
	}}
}

func (r *solveReport) setExact(value *big.Rat) {
	if value != nil {
		r.Exact = value.RatString()
	}
}

// around returns the report's lines: the command's own head, the outcome, its
// own details, and the work done.
func (r solveReport) around(head, details lines) lines {
	l := head
	l.add("status", "%s", r.Status)
	if r.Status == oracle.Optimal.String() || r.Status == oracle.Limit.String() {
		l.add("objective", "%s", rounded(float64(r.Objective)))
		l.add("bound", "%s", rounded(float64(r.Bound)))
	}
	if r.Exact != "" {
		l.add("exact", "%s", shortened(r.Exact))
	}
	if r.Gap > 1e-11 {
		l.add("gap", "%.3g", r.Gap)
	}
	l = append(l, details...)
	work := fmt.Sprintf("%s method", r.Method)
	for _, count := range []struct {
		n    int
		name string
	}{{r.Stats.Iterations, "iterations"}, {r.Stats.Cuts, "cuts"}, {r.Stats.Columns, "columns"}, {r.Stats.Pivots, "pivots"}} {
		if count.n > 0 {
			work += fmt.Sprintf(", %d %s", count.n, count.name)
		}
	}
	l.add("time", "%.3f s (%s)", r.Seconds, work)
	return l
}
