// Package generate writes seeded instances. A seed gives the same instance on
// every machine and in every release.
package generate

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
)

// source draws from PCG, whose stream is specified, by arithmetic that is too.
type source struct{ *rand.PCG }

func newSource(seed uint64) source { return source{rand.NewPCG(seed, 0)} }

// unit returns a uniform number in [0, 1).
func (s source) unit() float64 { return float64(s.Uint64()>>11) / (1 << 53) }

// below returns a uniform integer in [0, n).
func (s source) below(n int) int { return int(s.Uint64() % uint64(n)) }

// bell returns a nearly normal number, as a sum of twelve uniform ones.
func (s source) bell() float64 {
	sum := -6.0
	for range 12 {
		sum += s.unit()
	}
	return sum
}

// TSPLayouts are the layouts that TSP takes.
var TSPLayouts = []string{"uniform", "clustered", "grid"}

// TSP writes a TSPLIB instance in a square of side one million. The cities are
// uniform, in clusters of about 100, or on random points of a grid, which gives
// many ties.
func TSP(w io.Writer, layout string, cities int, seed uint64) error {
	const side = 1_000_000
	random, root := newSource(seed), math.Sqrt(float64(cities))
	centres := make([][2]int, max(1, cities/100))
	for k := range centres {
		centres[k] = [2]int{random.below(side), random.below(side)}
	}
	out := bufio.NewWriter(w)
	fmt.Fprintf(
		out,
		"NAME: %s%d\nCOMMENT: sepopt gen tsp %d --layout %s --seed %d\n",
		layout,
		cities,
		cities,
		layout,
		seed,
	)
	fmt.Fprintf(out, "TYPE: TSP\nDIMENSION: %d\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n", cities)
	for city := 1; city <= cities; city++ {
		x, y := random.below(side), random.below(side)
		switch layout {
		case "clustered":
			centre := centres[random.below(len(centres))]
			x = centre[0] + int(random.bell()*side/root)
			y = centre[1] + int(random.bell()*side/root)
		case "grid":
			step := int(side / (2 * root))
			x, y = x/step*step, y/step*step
		}
		fmt.Fprintln(out, city, x, y)
	}
	fmt.Fprintln(out, "EOF")
	return out.Flush()
}
