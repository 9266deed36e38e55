package flow

import (
	"fmt"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/formats/netfile"
	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/oracle"
)

// Network is a graph with what is to be routed through it: either Demands, each
// its own commodity, or the Supplies of its nodes, which are one commodity.
type Network struct {
	Nodes   []Node
	Arcs    []Arc
	Demands []Demand
	// Objective is the one that the network's file names, if any.
	Objective Objective
	// Warnings tell what a reader assumed or ignored.
	Warnings []string
	// Columns tells for each table that was read which columns were used for what.
	Columns []string

	numbers *textfile.Spellings
}

// Node is a node of a network. Arcs and demands name it by its index.
type Node struct {
	Name string
	// Supply is what the node sends, or if negative receives. The supplies sum to 0.
	Supply float64
	// NoThrough lets paths start and end at the node, but not pass it.
	NoThrough bool
}

// Arc is an arc of a network. Parallel arcs and loops are allowed.
type Arc struct {
	Name     string
	From, To int
	// The total flow lies between Lower and Capacity, which may be +Inf. A unit
	// costs Cost. A positive Lower or a negative Cost needs a single commodity.
	Lower, Capacity, Cost float64
	// Undirected lets flow pass both ways, which share the capacity.
	Undirected bool
}

// Demand is a commodity. Under Max its amount may be +Inf.
type Demand struct {
	Name     string
	From, To int
	Amount   float64
}

// Objective is what a solve optimizes.
type Objective int

// The objectives.
const (
	// Default is the network's own objective, or else Concurrent.
	Default Objective = iota
	// Max is the largest total flow in which no commodity gets more than its demand.
	Max
	// Concurrent is the largest λ such that λ times every demand fits. It may pass 1.
	Concurrent
	// MinCost is the cost of the cheapest routing of all demands.
	MinCost
)

var objectiveNames = []string{"default", "max", "concurrent", "mincost"}

// String returns the name that [ParseObjective] takes.
func (o Objective) String() string {
	if o < Default || o > MinCost {
		return fmt.Sprintf("Objective(%d)", int(o))
	}
	return objectiveNames[o]
}

// ParseObjective returns the objective of that name. The empty name is Default.
func ParseObjective(name string) (Objective, error) {
	if o := slices.Index(objectiveNames, name); o >= 0 || name == "" {
		return Objective(max(o, 0)), nil
	}
	return Default, badInput("unknown objective %q; choose one of %v", name, objectiveNames[1:])
}

func badInput(format string, args ...any) error {
	return fmt.Errorf("%w: %w", oracle.ErrInput, fmt.Errorf(format, args...))
}

func (n *Network) hasSupplies() bool {
	return slices.ContainsFunc(n.Nodes, func(v Node) bool { return v.Supply != 0 })
}

func isNumber(x float64) bool { return math.Abs(x) <= textfile.MaxMagnitude }

func isAmount(x float64) bool { return math.IsInf(x, 1) || isSize(x) }

func isSize(x float64) bool { return x >= 0 && isNumber(x) }

func (n *Network) validate(objective Objective) error {
	supplies := make([]float64, len(n.Nodes))
	for v, node := range n.Nodes {
		supplies[v] = node.Supply
		if !isNumber(node.Supply) {
			return badInput("node %d has the supply %v", v, node.Supply)
		}
	}
	if sum := netfile.Imbalance(supplies); sum != 0 {
		return badInput("the supplies are unbalanced: they sum to %v, not 0", sum)
	}
	if len(n.Demands) > 0 && n.hasSupplies() {
		return badInput("a network has either demands or supplies, not both")
	}
	known := func(from, to int) bool { return min(from, to) >= 0 && max(from, to) < len(n.Nodes) }
	for k, d := range n.Demands {
		switch {
		case !known(d.From, d.To):
			return badInput("demand %d has an unknown node", k)
		case !isAmount(d.Amount):
			return badInput("demand %d has the amount %v", k, d.Amount)
		case math.IsInf(d.Amount, 1) && objective != Max:
			return badInput(
				"the objective %v needs finite demands, but that from %s has no limit",
				objective,
				n.Nodes[d.From].Name,
			)
		}
	}
	for k, a := range n.Arcs {
		switch {
		case !known(a.From, a.To):
			return badInput("arc %d has an unknown node", k)
		case !isAmount(a.Capacity), !isNumber(a.Cost), !isSize(a.Lower), a.Lower > a.Capacity:
			return badInput("arc %d has the bounds [%v, %v] and the cost %v", k, a.Lower, a.Capacity, a.Cost)
		case len(n.Demands) > 1 && needsCycles(a, objective):
			return badInput(
				"negative costs and lower bounds are not supported with several commodities; see the arc from %s to %s",
				n.Nodes[a.From].Name,
				n.Nodes[a.To].Name,
			)
		case a.Lower > 0 && !n.plainlyOneWay(a):
			return badInput("arc %d has a lower bound, so it must be directed and between through nodes", k)
		}
	}
	return nil
}

// needsCycles reports whether an arc can make flow around a cycle worthwhile.
func needsCycles(a Arc, objective Objective) bool {
	profitable := a.Cost < 0 && objective == MinCost
	return a.Lower > 0 || profitable
}

// plainlyOneWay reports whether any flow may take the arc, and only forwards.
func (n *Network) plainlyOneWay(a Arc) bool {
	return !a.Undirected && !n.Nodes[a.From].NoThrough && !n.Nodes[a.To].NoThrough
}
