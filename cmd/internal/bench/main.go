// Bench times the sepopt command beside a peer, on the same files in the same run.
//
//	go run ./cmd/internal/bench [-threads N] [-plot FILE] tsp|lp|polytope|flow|dimacs FILE...
//
// It runs sepopt from the PATH. The peers are $CONCORDE or concorde, $HIGHS or
// highs, lrs, and LEMON's dimacs-solver; one that is not installed is left out. For flow, whose
// objective is mincost, the peer is HiGHS on the arc formulation. dimacs is a flow of one commodity.
package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/sepopt/sepopt/cmd/internal/atomicfile"
	"github.com/sepopt/sepopt/cmd/internal/plot"
)

// solved matches what each peer prints at the end of a solve.
var solved = regexp.MustCompile(`Bound:|Optimal|Totals| flow (value|cost)`)

// timed runs a command in a folder, and returns its wall time and output.
func timed(folder string, words ...string) (float64, []byte, error) {
	command := exec.Command(words[0], words[1:]...)
	command.Dir = folder
	var output bytes.Buffer
	command.Stdout = &output
	if words[0] != "sepopt" { // whose warnings would spoil its JSON
		command.Stderr = &output
	}
	start := time.Now()
	err := command.Run()
	return time.Since(start).Seconds(), output.Bytes(), err
}

func main() {
	threads := flag.String("threads", "0", "sepopt's threads")
	picture := flag.String("plot", "", "draw time against size to this SVG or PNG file")
	flag.Parse()
	if err := run(flag.Arg(0), flag.Args()[min(1, flag.NArg()):], *threads, *picture); err != nil {
		log.Fatal(err)
	}
}

// commands returns our arguments and the peer's command for a kind of file, or nil.
func commands(kind string) (ours, peer []string) {
	highs := []string{cmp.Or(os.Getenv("HIGHS"), "highs")}
	switch kind {
	case "tsp":
		return []string{"tsp"}, []string{cmp.Or(os.Getenv("CONCORDE"), "concorde"), "-s", "1", "-x", "-I"}
	case "lp":
		return []string{"lp"}, highs
	case "polytope":
		return []string{"polytope", "info"}, []string{"lrs"}
	case "flow":
		return []string{"flow", "--objective", "mincost"}, highs
	case "dimacs":
		return []string{"flow"}, []string{"dimacs-solver", "-long"}
	}
	return nil, nil
}

func run(kind string, files []string, threads, picture string) error {
	ours, peer := commands(kind)
	if ours == nil || len(files) == 0 {
		return errors.New("want tsp, lp, polytope, flow or dimacs, and then files")
	}
	folder, err := os.MkdirTemp("", "bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(folder) }() // only scratch
	var ratios []float64
	var points [2][]plot.Point
	for _, file := range files {
		if file, err = filepath.Abs(file); err != nil {
			return err
		}
		command := slices.Concat([]string{"sepopt"}, ours, []string{file, "--json", "--threads", threads})
		own, output, err := timed(folder, command...)
		var size struct{ Cities, Variables, Vertices, Commodities, Nodes float64 }
		if err = errors.Join(err, json.Unmarshal(output, &size)); err != nil {
			return fmt.Errorf("%s: %w", file, err)
		}
		input := file
		n := max(size.Cities, size.Variables, size.Vertices, size.Commodities, 1)
		if kind == "dimacs" {
			n = size.Nodes
		}
		if kind == "flow" {
			input = "arcs.mps"
			if _, _, err := timed(folder, append(command, "--write-mps", input)...); err != nil {
				return err
			}
		}
		points[0] = append(points[0], plot.Point{n, own})
		// Concorde's exit status does not tell whether it succeeded, so the output must.
		theirs, output, _ := timed(folder, append(peer, input)...)
		if solved.Match(output) {
			ratios = append(ratios, own/theirs)
			points[1] = append(points[1], plot.Point{n, theirs})
		} else {
			theirs = math.NaN()
		}
		fmt.Printf("%-24s %8.2f s   peer %8.2f s   ratio %.3f\n", filepath.Base(file), own, theirs, own/theirs)
	}
	if len(ratios) > 0 {
		fmt.Printf(
			"geometric mean %.3f, worst %.3f, over %d files\n",
			stat.GeometricMean(ratios, nil),
			slices.Max(ratios),
			len(ratios),
		)
	}
	if picture == "" {
		return nil
	}
	p := plot.Picture{Title: "Time against size", X: "size", Y: "seconds", Log: true, Layers: []plot.Layer{
		{Label: "sepopt", Color: plot.Blue, Width: 5, Dots: true, Lines: points[:1]},
		{Label: filepath.Base(peer[0]), Color: plot.Orange, Width: 5, Dots: true, Lines: points[1:]},
	}}
	return atomicfile.Write(
		picture,
		func(w io.Writer) error { return p.Write(w, strings.TrimPrefix(filepath.Ext(picture), ".")) },
	)
}
