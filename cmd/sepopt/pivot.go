package main

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/sepopt/sepopt/internal/exact"

	"github.com/spf13/cobra"

	"github.com/sepopt/sepopt/lp"
	"github.com/sepopt/sepopt/lp/pivot"
)

// pivotOptions are the flags of the pivot laboratory.
type pivotOptions struct {
	rule string
	dual bool
	seed *uint64
}

func (o *pivotOptions) register(c *cobra.Command) {
	choiceFlag(c, &o.rule, "rule", "dantzig", "the laboratory's pivot `RULE`",
		"dantzig", "bland", "lexicographic", "steepest-edge", "greatest-improvement", "random-edge", "shadow-vertex")
	c.Flags().BoolVar(&o.dual, "dual", false, "run the laboratory's dual simplex method")
	o.seed = seedFlag(c)
}

func (o *pivotOptions) settings() pivot.Settings {
	return pivot.Settings{Dual: o.dual, Rule: map[string]pivot.Rule{
		"dantzig": pivot.Dantzig(), "bland": pivot.Bland(), "lexicographic": pivot.Lexicographic(), "steepest-edge": pivot.SteepestEdge(),
		"greatest-improvement": pivot.GreatestImprovement(), "random-edge": pivot.RandomEdge(*o.seed), "shadow-vertex": pivot.ShadowVertex(),
	}[o.rule]}
}

type pivotReport struct {
	Rule  string      `json:"rule"`
	Count int         `json:"count"`
	Cycle int         `json:"cycle"`
	Path  []pivotStep `json:"path"`
}

type pivotStep struct {
	Phase    int    `json:"phase"`
	Entering string `json:"entering"`
	Leaving  string `json:"leaving"`
}

func (l *lpCommand) runPivot(j *job, model *lp.Model) (err error) {
	if l.oracle != "" {
		return badUsage("the pivot laboratory takes no oracle")
	}
	settings := l.settings()
	var trace planeTrace
	if l.trace || l.plot != "" {
		settings.Step = func(s pivot.Step) {
			if trace.addPoint(exact.Floats(s.X)); l.trace {
				fmt.Fprintf(j.stderr, "phase %d\n%s\n", s.Phase, printable(s.Dictionary.String()))
			}
		}
	}
	solved, err := pivot.Solve(j.ctx, model, settings)
	if err != nil {
		return err
	}
	var result lp.Result
	result.Status, result.Stats.Pivots, result.Objective, result.X = solved.Status, len(solved.Path), math.NaN(), exact.Floats(solved.X)
	if solved.Objective != nil {
		result.Objective, _ = solved.Objective.Float64()
	}
	result.Bound = result.Objective
	r := newLPReport(model, result)
	r.Pivots = &pivotReport{l.rule, len(solved.Path), solved.Cycle, []pivotStep{}}
	for _, p := range solved.Path {
		r.Pivots.Path = append(r.Pivots.Path, pivotStep(p))
	}
	if l.solution != "" {
		err = j.writeSolution(l.solution, newLPSolution(model, result))
	}
	err = cmp.Or(err, l.drawSolve(j, j.newProgress(), result.Summary, trace.picture(model, result, "simplex")))
	r.solveReport = j.newSolveReport(result.Summary, l.method)
	r.setExact(solved.Objective)
	return j.conclude(r, result.Status, err)
}

// maxKleeMinty is the largest cube whose numbers floating point holds exactly.
const maxKleeMinty = 22

func newGenLPCommand() *cobra.Command {
	var epsilon float64
	var seed *uint64
	member := func(use, short, example string, most int, build func(sizes []int) *lp.Model) *cobra.Command {
		names := strings.Fields(use)[1:]
		return &cobra.Command{
			Use: use, Short: short, Example: "  sepopt gen lp " + example, Args: cobra.ExactArgs(len(names)),
			RunE: func(c *cobra.Command, args []string) (err error) {
				sizes := make([]int, len(args))
				for k, word := range args {
					if sizes[k], err = size(word, names[k], 1, most); err != nil {
						return err
					}
				}
				return build(sizes).WriteLP(c.OutOrStdout())
			},
		}
	}
	cube := member("klee-minty N", "The cube on which Dantzig's rule takes 2^N - 1 pivots", "klee-minty 5", maxKleeMinty, func(sizes []int) *lp.Model {
		if epsilon != 0 {
			return pivot.KleeMintyEpsilon(sizes[0], epsilon)
		}
		return pivot.KleeMinty(sizes[0])
	})
	cube.Flags().Float64Var(&epsilon, "epsilon", 0, "write the original form, with this `EPSILON` below 0.5")
	random := member("random ROWS COLUMNS", "A dense LP that is feasible and bounded", "random 10 20 --seed 7", 5000,
		func(sizes []int) *lp.Model { return pivot.Random(sizes[0], sizes[1], *seed) })
	seed = seedFlag(random)
	return newGroup("lp", "A linear program in the LP format", cube, random,
		member("beale", "Beale's LP, on which Dantzig's rule cycles", "beale", 0, func([]int) *lp.Model { return pivot.Beale() }))
}

type smoothedReport struct {
	Rule  string         `json:"rule"`
	Cells []smoothedCell `json:"cells"`
	noise []float64
}

type smoothedCell struct {
	Size  int     `json:"size"`
	Noise float64 `json:"noise"`
	Mean  float64 `json:"mean_pivots"`
	Most  int     `json:"most_pivots"`
}

func (r smoothedReport) lines() lines {
	l := lines{{"size \\ noise", ""}}
	for _, sigma := range r.noise {
		l[0][1] += fmt.Sprintf("%10g", sigma)
	}
	for k, c := range r.Cells {
		if k%len(r.noise) == 0 {
			l.add(fmt.Sprint(c.Size), "")
		}
		l[len(l)-1][1] += fmt.Sprintf("%10.1f", c.Mean)
	}
	return l
}

func newSmoothedCommand() *cobra.Command {
	var o options
	var p pivotOptions
	c := &cobra.Command{
		Use: "smoothed", Short: "Tabulate the mean pivots on Klee-Minty cubes under Gaussian noise",
		Example: "  sepopt smoothed --sizes 4,6,8 --noise 0,0.01,0.1 --trials 5", Args: cobra.NoArgs,
	}
	o.register(c)
	p.register(c)
	sizes := c.Flags().IntSlice("sizes", []int{4, 6, 8, 10}, "the cubes' `DIMENSIONS`")
	noise := c.Flags().Float64Slice("noise", []float64{0, 0.001, 0.01, 0.1}, "the `DEVIATIONS`, relative to each row's norm")
	trials := c.Flags().Int("trials", 20, "the `NUMBER` of perturbations in each cell")
	c.RunE = o.runner(func(j *job, _ []string) error {
		r := smoothedReport{p.rule, []smoothedCell{}, *noise}
		for _, n := range *sizes {
			if n < 1 || n > maxKleeMinty {
				return badUsage("--sizes must be from 1 to %d", maxKleeMinty)
			}
			for _, sigma := range *noise {
				mean, most, err := pivot.Smoothed(j.ctx, pivot.KleeMinty(n), sigma, *trials, *p.seed, p.settings())
				if j.ctx.Err() != nil {
					return cmp.Or(j.print(r), errLimit)
				} else if err != nil {
					return err
				}
				r.Cells = append(r.Cells, smoothedCell{n, sigma, mean, most})
			}
		}
		return j.print(r)
	})
	return c
}
