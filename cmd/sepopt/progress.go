package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"time"

	"golang.org/x/term"

	"github.com/sepopt/sepopt/cmd/internal/plot"
	"github.com/sepopt/sepopt/oracle"
)

// progress shows how a computation goes, on standard error: a live line on a
// terminal, and otherwise plain lines that grow ever rarer.
type progress struct {
	job   *job
	width int // of the terminal; 0 if there is none
	due   time.Duration
	shown bool

	bounds, objectives []plot.Point // against time
}

func (j *job) newProgress() *progress {
	p := &progress{job: j, due: 2 * time.Second}
	if file, ok := j.stderr.(*os.File); ok {
		if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 1 {
			p.width, p.due = width, 200*time.Millisecond
		}
	}
	return p
}

// show prints the line that describe returns, if one is due.
func (p *progress) show(describe func() string) {
	elapsed := time.Since(p.job.started)
	if p.job.options.quiet || elapsed < p.due {
		return
	}
	line := fmt.Sprintf("%6.1f s  %s", elapsed.Seconds(), describe())
	if p.width == 0 {
		p.due = elapsed + min(max(elapsed/3, 2*time.Second), time.Minute)
		fmt.Fprintln(p.job.stderr, line)
		return
	}
	p.due, p.shown = elapsed+100*time.Millisecond, true
	fmt.Fprintf(p.job.stderr, "\r%-*.*s", p.width-1, p.width-1, line)
}

// solving is the progress callback of a solve.
func (p *progress) solving(s oracle.Summary) {
	p.record(s)
	p.show(func() string {
		line := fmt.Sprintf("iteration %d  bound %s", cmp.Or(s.Stats.Iterations, s.Stats.Pivots), rounded(s.Bound))
		if s.Stats.Nodes > 0 {
			line = fmt.Sprintf("nodes %d (%d open)  bound %s", s.Stats.Nodes, s.Stats.OpenNodes, rounded(s.Bound))
		}
		if !math.IsNaN(s.Objective) {
			line += "  objective " + rounded(s.Objective)
		}
		if gap := s.Gap(); gap < math.Inf(1) {
			line += fmt.Sprintf("  gap %.3g%%", 100*gap)
		}
		if s.Stats.MasterRows > 0 {
			line += fmt.Sprintf("  LP %d x %d", s.Stats.MasterRows, s.Stats.MasterColumns)
		}
		return line
	})
}

// finish wipes the live line.
func (p *progress) finish() {
	if p.shown {
		p.shown = false
		fmt.Fprintf(p.job.stderr, "\r%*s\r", p.width-1, "")
	}
}
