package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sepopt/sepopt/cmd/internal/plot"
	"github.com/sepopt/sepopt/internal/formats/lpfile"
	"github.com/sepopt/sepopt/internal/formats/netfile"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/flow"
)

type flowCommand struct {
	solveOptions
	formatOptions
	objective, mps, nodes string
	scale                 float64
}

func newFlowCommand() *cobra.Command {
	var f flowCommand
	c := &cobra.Command{
		Use:   "flow FILE [DEMANDS]",
		Short: "Route one commodity or many through a network",
		Long: `Solve a flow LP over all paths of a network. The objectives are:

  max         the largest total flow; a commodity gets at most its demand
  concurrent  the largest multiple of all demands that fits
  mincost     the cheapest routing of all demands

A DIMACS file names its own objective. Otherwise the default is concurrent.
TNTP and CSV networks take their demands from a second file.`,
		Example: `  sepopt flow examples/links.csv examples/demands.csv
  sepopt flow examples/links.csv examples/demands.csv --objective mincost --solution routes.csv`,
		Args: cobra.RangeArgs(1, 2),
		RunE: f.runner(f.run),
	}
	f.solveOptions.register(c, "cutting", "center", "ellipsoid")
	f.formatOptions.register(c, netfile.Formats...)
	choiceFlag(c, &f.objective, "objective", "", "the `OBJECTIVE`", "max", "concurrent", "mincost")
	c.Flags().Float64Var(&f.scale, "scale", 1, "multiply every demand by this `FACTOR`")
	c.Flags().StringVar(&f.mps, "write-mps", "", "do not solve, but write the arc formulation to `FILE`")
	c.Flags().StringVar(&f.nodes, "nodes", "", "draw the nodes where this `FILE` puts them: TNTP's node file, or CSV")
	return c
}

func (f *flowCommand) readSettings() flow.ReadSettings {
	return flow.ReadSettings{Format: f.format, DecimalMark: f.decimalMark(), Columns: f.columnList()}
}

func (f *flowCommand) readNetwork(j *job, paths []string) (*flow.Network, error) {
	return read(j, paths[0], func(network io.Reader) (*flow.Network, error) {
		settings := f.readSettings()
		if len(paths) == 1 {
			return flow.Read(network, nil, settings)
		}
		demands, closeFile, err := j.open(paths[1])
		if err != nil {
			return nil, err
		}
		defer closeFile()
		return flow.Read(network, demands, settings)
	})
}

func (f *flowCommand) run(j *job, args []string) error {
	method, methodErr := oracle.ParseMethod(f.method)
	objective, objectiveErr := flow.ParseObjective(f.objective)
	if err := cmp.Or(methodErr, objectiveErr, f.check()); err != nil {
		return err
	}
	if !(f.scale > 0) {
		return badUsage("--scale must be positive")
	}
	network, err := f.readNetwork(j, args)
	if err != nil {
		return err
	}
	j.warn(network.Warnings)
	var places []plot.Point
	if f.nodes != "" {
		places, err = read(
			j,
			f.nodes,
			func(r io.Reader) ([]plot.Point, error) { return network.ReadPositions(r, f.readSettings()) },
		)
		if err != nil {
			return err
		}
	}
	shown := j.newProgress()
	settings := flow.Settings{
		Objective: objective,
		Scale:     f.scale,
		Method:    method,
		Gap:       f.gap,
		Exact:     f.exact,
		NoPaths:   f.solution == "",
		Threads:   f.threads,
		Progress:  shown.solving,
	}
	if f.mps != "" {
		if cmp.Or(objective, network.Objective) != flow.MinCost {
			j.warn([]string{lpfile.SenseCaveat})
		}
		return j.stream(f.mps, func(w io.Writer) error { return flow.WriteArcMPS(w, network, settings) })
	}

	result, err := flow.Solve(j.ctx, network, settings)
	shown.finish()
	if err != nil {
		return err
	}
	r := newFlowReport(network, result)
	r.Columns = network.Columns
	r.ByDefault = objective == flow.Default && network.Objective == flow.Default
	if f.solution != "" {
		err = j.writeSolution(f.solution, newFlowSolution(network, f.scale, result, r.flowFindings))
	}
	err = cmp.Or(err, j.writeCertificate(f.certificate, result.Certificate),
		f.drawSolve(j, shown, result.Summary, func() plot.Picture { return networkPicture(network, places, result) }))
	r.solveReport = j.newSolveReport(result.Summary, f.method)
	r.setExact(result.Exact)
	return j.conclude(r, result.Status, err)
}

type flowReport struct {
	solveReport
	flowFindings
	ByDefault   bool     `json:"goal_by_default"`
	Nodes       int      `json:"nodes"`
	Arcs        int      `json:"arcs"`
	Commodities int      `json:"commodities"`
	Paths       int      `json:"paths"`
	Columns     []string `json:"table_columns,omitempty"`
}

// flowFindings are in both the report and the solution file.
type flowFindings struct {
	Goal        string           `json:"goal"`
	Bottlenecks []arcUse         `json:"bottlenecks"`
	MinCut      []arcUse         `json:"min_cut,omitempty"`
	Shortfall   *shortfallReport `json:"shortfall,omitempty"`
}

type arcUse struct {
	Index    int    `json:"index"`
	Name     string `json:"name,omitempty"`
	From     string `json:"from"`
	To       string `json:"to"`
	Capacity number `json:"capacity"`
	Load     number `json:"load"`
	Price    number `json:"price"`
}

type shortfallReport struct {
	Reason string `json:"reason"`
	Share  number `json:"share"`
}

func arcUses(n *flow.Network, result flow.Result, arcs []int) []arcUse {
	uses := make([]arcUse, len(arcs))
	for k, a := range arcs {
		arc := n.Arcs[a]
		uses[k] = arcUse{
			Index:    a,
			Name:     arc.Name,
			From:     n.Nodes[arc.From].Name,
			To:       n.Nodes[arc.To].Name,
			Capacity: number(arc.Capacity),
			Load:     at(result.Loads, a),
			Price:    at(result.Prices, a),
		}
	}
	return uses
}

func newFlowReport(n *flow.Network, result flow.Result) flowReport {
	r := flowReport{
		Nodes:       len(n.Nodes),
		Arcs:        len(n.Arcs),
		Commodities: max(len(n.Demands), 1),
		Paths:       result.PathCount,
	}
	r.flowFindings = flowFindings{
		Goal:        result.Goal.String(),
		Bottlenecks: arcUses(n, result, result.Bottlenecks),
		MinCut:      arcUses(n, result, result.MinCut),
	}
	switch s := result.Shortfall; {
	case s == nil:
	case s.Unreachable >= 0:
		d := n.Demands[s.Unreachable]
		r.Shortfall = &shortfallReport{
			fmt.Sprintf("there is no path from %s to %s", n.Nodes[d.From].Name, n.Nodes[d.To].Name),
			0,
		}
	default:
		r.Shortfall = &shortfallReport{
			fmt.Sprintf(
				"with the bottlenecks' prices as arc lengths, "+
					"the demands need a total length of %s, but the capacities offer %s",
				rounded(s.Needed),
				rounded(s.Offered),
			),
			number(s.Share),
		}
	}
	return r
}

func (r flowReport) lines() lines {
	var head, details lines
	head.add("network", "%d nodes, %d arcs, %d commodities", r.Nodes, r.Arcs, r.Commodities)
	head.list("columns", r.Columns)
	goal := map[string]string{
		"max":        "the largest total flow",
		"concurrent": "the largest multiple of all demands that fits",
		"mincost":    "the cheapest routing",
	}[r.Goal]
	if r.ByDefault {
		goal += " (the default; see --objective)"
	}
	head.add("goal", "%s: %s", r.Goal, goal)
	if s := r.Shortfall; s != nil {
		details.add("reason", "%s", s.Reason)
		if !math.IsNaN(float64(s.Share)) {
			details.add("fits", "%.6g%% of every demand", 100*s.Share)
		}
	}
	if r.Paths > 0 {
		details.add("paths", "%d", r.Paths)
	}
	details.list("bottlenecks", describeArcs(r.Bottlenecks))
	details.list("minimum cut", describeArcs(r.MinCut))
	return r.around(head, details)
}

func describeArcs(arcs []arcUse) (texts []string) {
	for _, a := range arcs {
		text := fmt.Sprintf(
			"%s %s -> %s: capacity %s, price %.6g",
			a.Name,
			a.From,
			a.To,
			rounded(float64(a.Capacity)),
			a.Price,
		)
		texts = append(texts, strings.TrimSpace(text))
	}
	return texts
}
