package graphs

import (
	"fmt"

	"github.com/sepopt/sepopt/oracle"
)

// Edge joins two nodes. Its weight is a capacity or a length, and is not negative. Parallel edges
// and loops are allowed.
type Edge struct {
	From, To int
	Weight   float64
}

func badInput(format string, args ...any) error {
	return fmt.Errorf("%w: %w", oracle.ErrInput, fmt.Errorf(format, args...))
}

// maxSize keeps nodes and arcs within 32 bits.
const maxSize = 1 << 29

func validate(nodes int, edges []Edge) error {
	if nodes < 0 || max(nodes, len(edges)) > maxSize {
		return badInput("a graph cannot have %d nodes and %d edges", nodes, len(edges))
	}
	for k, e := range edges {
		if uint(e.From) >= uint(nodes) || uint(e.To) >= uint(nodes) || !(e.Weight >= 0) {
			return badInput(
				"edge %d, from %d to %d among %d nodes, has the weight %v",
				k,
				e.From,
				e.To,
				nodes,
				e.Weight,
			)
		}
	}
	return nil
}

func ints(nodes []int32) []int {
	list := make([]int, len(nodes))
	for k, v := range nodes {
		list[k] = int(v)
	}
	return list
}
