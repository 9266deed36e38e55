package main

import (
	"cmp"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/internal/generate"
)

func newGenCommand() *cobra.Command {
	gen := newGroup(
		"gen",
		"Write an instance to standard output",
		append(newGenPolytopeCommands(), newGenTSPCommand(), newGenFlowCommand(), newGenLPCommand())...)
	gen.Example = "  sepopt gen tsp 1000 --seed 7\n  sepopt gen cyclic 8 4"
	return gen
}

// size parses an argument that counts something.
func size(word, what string, least, most int) (int, error) {
	n, err := strconv.Atoi(word)
	if err != nil || n < least || n > most {
		return 0, badUsage("%s must be a whole number from %d to %d, not %q", what, least, most, word)
	}
	return n, nil
}

func seedFlag(c *cobra.Command) *uint64 {
	return c.Flags().Uint64("seed", 1, "the `SEED`; the same one gives the same output")
}

func newGenTSPCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "tsp CITIES",
		Short:   "A random TSPLIB instance in the plane",
		Example: "  sepopt gen tsp 1000 --layout clustered --seed 7",
		Args:    cobra.ExactArgs(1),
	}
	var layout string
	choiceFlag(c, &layout, "layout", "uniform", "the `LAYOUT` of the cities", generate.TSPLayouts...)
	seed := seedFlag(c)
	c.RunE = func(c *cobra.Command, args []string) error {
		cities, err := size(args[0], "CITIES", 3, textfile.MaxCount)
		if err != nil {
			return err
		}
		return emit(c, func(w io.Writer) error { return generate.TSP(w, layout, cities, *seed) })
	}
	return c
}

func newGenFlowCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "flow NODES COMMODITIES",
		Short:   "A random grid network in the mmcf format, whose demands all fit",
		Example: "  sepopt gen flow 400 1000 --seed 7",
		Args:    cobra.ExactArgs(2),
	}
	seed := seedFlag(c)
	c.RunE = func(c *cobra.Command, args []string) error {
		nodes, nodesErr := size(args[0], "NODES", 2, 1_000_000)
		commodities, commoditiesErr := size(args[1], "COMMODITIES", 1, 1_000_000)
		if err := cmp.Or(nodesErr, commoditiesErr); err != nil {
			return err
		}
		return emit(c, func(w io.Writer) error { return generate.Flow(w, nodes, commodities, *seed) })
	}
	return c
}
