package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sepopt/sepopt/lp/pivot"
)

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
	noise := c.Flags().
		Float64Slice("noise", []float64{0, 0.001, 0.01, 0.1}, "the `DEVIATIONS`, relative to each row's norm")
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
