package generate

import (
	"bufio"
	"fmt"
	"io"
	"math"
)

// Flow writes a network in the mmcf format: a grid of that many nodes with arcs
// both ways, and demands between random nodes. The capacities are those that
// one routing needs, and a little more, so all demands fit but many arcs bind.
func Flow(w io.Writer, nodes, commodities int, seed uint64) error {
	random := newSource(seed)
	width := int(math.Sqrt(float64(nodes)))
	loads := map[[2]int]int{}
	demands := make([][3]int, commodities)
	for k := range demands {
		from := random.below(nodes)
		to := (from + 1 + random.below(nodes-1)) % nodes
		amount := 1 + random.below(20)
		demands[k] = [3]int{from, to, amount}
		for v := from; v != to; {
			// Up first and down last, so that the walk stays off the short last row.
			next := v + width
			switch {
			case v/width > to/width:
				next = v - width
			case v%width < to%width:
				next = v + 1
			case v%width > to%width:
				next = v - 1
			}
			loads[[2]int{v, next}] += amount
			v = next
		}
	}
	var arcs [][2]int
	for v := range nodes {
		if (v+1)%width != 0 && v+1 < nodes {
			arcs = append(arcs, [2]int{v, v + 1}, [2]int{v + 1, v})
		}
		if v+width < nodes {
			arcs = append(arcs, [2]int{v, v + width}, [2]int{v + width, v})
		}
	}
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "%d\n%d\n%d\n", nodes, len(arcs), commodities)
	for _, a := range arcs {
		fmt.Fprintln(out, a[0]+1, a[1]+1, 1+random.below(100), loads[a]*(100+random.below(200))/100+10+random.below(30))
	}
	for _, d := range demands {
		fmt.Fprintln(out, d[0]+1, d[1]+1, d[2])
	}
	return out.Flush()
}
