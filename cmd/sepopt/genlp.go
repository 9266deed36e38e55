package main

import (
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sepopt/sepopt/lp"
	"github.com/sepopt/sepopt/lp/pivot"
)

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
				return emit(c, func(w io.Writer) error { return build(sizes).WriteLP(w) })
			},
		}
	}
	cube := member(
		"klee-minty N",
		"The cube on which Dantzig's rule takes 2^N - 1 pivots",
		"klee-minty 5",
		maxKleeMinty,
		func(sizes []int) *lp.Model {
			if epsilon != 0 {
				return pivot.KleeMintyEpsilon(sizes[0], epsilon)
			}
			return pivot.KleeMinty(sizes[0])
		},
	)
	cube.Flags().Float64Var(&epsilon, "epsilon", 0, "write the original form, with this `EPSILON` below 0.5")
	random := member("random ROWS COLUMNS", "A dense LP that is feasible and bounded", "random 10 20 --seed 7", 5000,
		func(sizes []int) *lp.Model { return pivot.Random(sizes[0], sizes[1], *seed) })
	seed = seedFlag(random)
	return newGroup(
		"lp",
		"A linear program in the LP format",
		cube,
		random,
		member(
			"beale",
			"Beale's LP, on which Dantzig's rule cycles",
			"beale",
			0,
			func([]int) *lp.Model { return pivot.Beale() },
		),
	)
}
