package sepopt_test

import (
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/lp"
	"github.com/sepopt/sepopt/polytope"
	"github.com/sepopt/sepopt/problems/flow"
	"github.com/sepopt/sepopt/problems/tsp"
)

// lines repeats a format for k from 1 to n. Its arguments are k, k's successor in
// a cycle, and a number that looks random.
func lines(n int, format string) string {
	var text strings.Builder
	for k := 1; k <= n; k++ {
		fmt.Fprintf(&text, format+"%.0[3]s\n", k, k%n+1, fmt.Sprint(k*7919%100_003+1))
	}
	return text.String()
}

// square returns a matrix with about n copies of a cell.
func square(n int, cell, separator string) string {
	side := int(math.Sqrt(float64(n)))
	return strings.Repeat(strings.Repeat(cell+separator, side-1)+cell+"\n", side)
}

// reader reads a file, and perhaps a second one.
type reader func(file, second io.Reader) error

func readCities(file, _ io.Reader) error {
	_, err := tsp.Read(file, tsp.ReadSettings{})
	return err
}

func readNetwork(file, demands io.Reader) error {
	_, err := flow.Read(file, demands, flow.ReadSettings{})
	return err
}

func readModel(file, _ io.Reader) error {
	_, err := lp.Read(file, lp.ReadSettings{})
	return err
}

func readPolytope(file, _ io.Reader) error {
	_, err := polytope.Read(file, polytope.ReadSettings{})
	return err
}

// formats write their files in a size proportional to n.
var formats = []struct {
	name  string
	read  reader
	write func(n int) (file, second string)
}{
	{"tsplib", readCities, func(n int) (string, string) {
		return fmt.Sprintf(
			"DIMENSION: %d\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n",
			n,
		) + lines(
			n,
			"%d %d.5 %s",
		), ""
	}},
	{"tsplib-matrix", readCities, func(n int) (string, string) {
		return fmt.Sprintf(
			"DIMENSION: %d\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n",
			int(math.Sqrt(float64(n))),
		) + square(
			n,
			"123",
			" ",
		), ""
	}},
	{"csv-points", readCities, func(n int) (string, string) { return "name,x,y\n" + lines(n, "town %d,%d.5,%s"), "" }},
	{"csv-matrix", readCities, func(n int) (string, string) { return square(n, "12.5", ","), "" }},
	{"dimacs", readNetwork, func(n int) (string, string) {
		return fmt.Sprintf("p min %d %d\n", n, n) + lines(n, "a %d %d 0 %s 5"), ""
	}},
	{"mmcf", readNetwork, func(n int) (string, string) {
		return fmt.Sprintln(n, n, n) + lines(n, "%d %d 5 %s") + lines(n, "%d %d %s"), ""
	}},
	{"tntp", readNetwork, func(n int) (string, string) {
		return fmt.Sprintf(
				"<NUMBER OF ZONES> %d\n<NUMBER OF NODES> %[1]d\n<FIRST THRU NODE> 1\n<NUMBER OF LINKS> %[1]d\n<END OF METADATA>\n",
				n,
			) +
				lines(
					n,
					"%d %d %s 6 6 0.15 4 0 0 1 ;",
				),
			fmt.Sprintf(
				"<NUMBER OF ZONES> %d\n<END OF METADATA>\n",
				n,
			) + lines(
				n,
				"Origin %d\n%d : %s;",
			)
	}},
	{"sndlib", readNetwork, func(n int) (string, string) {
		return "?SNDlib native format; type: network; version: 1.0\nNODES (\n" + lines(
			n,
			"N%d ( 1 2 )",
		) + ")\nLINKS (\n" +
			lines(
				n,
				"L%d ( N%[1]d N%d ) %s 0 1 0 ( )",
			) + ")\nDEMANDS (\n" + lines(
			n,
			"D%d ( N%[1]d N%d ) 1 %s UNLIMITED",
		) + ")\n", ""
	}},
	{"xml", readNetwork, func(n int) (string, string) {
		const ends = "<source>N%[1]d</source><target>N%d</target>"
		return "<network><networkStructure><nodes>" + lines(n, `<node id="N%d"/>`) + "</nodes><links>" +
			lines(n, `<link id="L%d">`+ends+"<preInstalledModule><capacity>%s</capacity></preInstalledModule></link>") +
			"</links></networkStructure><demands>" + lines(n, `<demand id="D%d">`+ends+"<demandValue>%s</demandValue></demand>") + "</demands></network>", ""
	}},
	{"csv-network", readNetwork, func(n int) (string, string) {
		return "from,to,capacity\n" + lines(n, "N%d,N%d,%s"), "from,to,demand\n" + lines(n, "N%d,N%d,%s")
	}},
	{"mps", readModel, func(n int) (string, string) {
		return "NAME A\nROWS\n N cost\n" + lines(
			n,
			" G r%d",
		) + "COLUMNS\n" + lines(
			n,
			" x%d cost 1 r%d %s",
		) + "RHS\n" + lines(
			n,
			" rhs r%d 1",
		) + "ENDATA\n", ""
	}},
	{"lp", readModel, func(n int) (string, string) {
		return "minimize\n" + lines(
			n,
			" + x%d",
		) + "subject to\n" + lines(
			n,
			" c%d: x%[1]d + 2.5 x%d >= %s",
		) + "end\n", ""
	}},
	{"cdd", readPolytope, func(n int) (string, string) {
		return fmt.Sprintf("V-representation\nbegin\n%d 6 rational\n", n) + lines(n, "1 %d %d %s/7 0 1") + "end\n", ""
	}},
	{"points", readPolytope, func(n int) (string, string) { return lines(n, "%d %d %s 0 1"), "" }},
}

// BenchmarkRead reads each format at about 5 MB and at ten times that.
func BenchmarkRead(b *testing.B) {
	const sample = 100_000
	for _, format := range formats {
		for _, megabytes := range []int{5, 50} {
			b.Run(fmt.Sprintf("%s/%dMB", format.name, megabytes), func(b *testing.B) {
				file, second := format.write(sample)
				file, second = format.write(sample * megabytes * 1_000_000 / (len(file) + len(second)))
				b.SetBytes(int64(len(file) + len(second)))
				b.ReportAllocs()
				for b.Loop() {
					var demands io.Reader
					if second != "" {
						demands = strings.NewReader(second)
					}
					require.NoError(b, format.read(strings.NewReader(file), demands))
				}
			})
		}
	}
}
