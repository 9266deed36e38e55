package flow

import (
	"slices"

	"github.com/sepopt/sepopt/internal/shortest"
)

// The pricer searches a graph whose paths are those that the demands may take. For a list of paths that is not the
// network: each demand gets two nodes of its own, and each of its paths a chain between them. So one search serves
// both, with the other limits too, and a path that is given by its nodes may take any of several parallel arcs.

// origin groups the positive demands that start at one node of the graph.
type origin struct {
	node    int32
	demands []int
	targets []int32
}

func (in *instance) buildGraph() {
	switch {
	case len(in.Demands) == 0: // supplies need no search for paths
		in.graph = shortest.NewGraph(nil, nil)
	case in.settings.Paths == nil:
		in.graph, in.origins = in.wholeGraph(in.present), in.demandsByOrigin()
	default:
		in.graph, in.origins = in.chains()
	}
}

// wholeGraph returns the network's own graph, with the chosen arcs.
func (n *Network) wholeGraph(chosen func(arc int) bool) *shortest.Graph {
	links := make([]shortest.Link, 0, len(n.Arcs))
	for k, a := range n.Arcs {
		if !chosen(k) {
			continue
		}
		links = append(links, shortest.Link{From: int32(a.From), To: int32(a.To), Arc: int32(k)})
		if a.Undirected {
			links = append(links, shortest.Link{From: int32(a.To), To: int32(a.From), Arc: int32(k)})
		}
	}
	return shortest.NewGraph(convert(n.Nodes, func(v Node) bool { return v.NoThrough }), links)
}

func (n *Network) demandsByOrigin() (origins []origin) {
	place := make([]int, len(n.Nodes)) // 1 + that of the node's origin
	for k, d := range n.Demands {
		if d.Amount == 0 {
			continue
		}
		if place[d.From] == 0 {
			origins = append(origins, origin{node: int32(d.From)})
			place[d.From] = len(origins)
		}
		o := &origins[place[d.From]-1]
		o.demands = append(o.demands, k)
		o.targets = append(o.targets, int32(d.To))
	}
	return origins
}

// chains returns the graph of the listed paths, in which demand k goes from node 2k to node 2k+1.
func (in *instance) chains() (*shortest.Graph, []origin) {
	var origins []origin
	for k, d := range in.Demands {
		o := origin{node: int32(2 * k), demands: []int{k}, targets: []int32{int32(2*k + 1)}}
		if d.From == d.To {
			o.targets[0] = o.node
		}
		if d.Amount > 0 {
			origins = append(origins, o)
		}
	}
	between := in.arcsBetween()
	noThrough := make([]bool, 2*len(in.Demands))
	var links []shortest.Link
	for _, p := range in.settings.Paths {
		if in.Demands[p.Demand].Amount == 0 {
			continue
		}
		from := int32(2 * p.Demand)
		for hop, node := range p.Nodes[1:] {
			to := int32(2*p.Demand + 1)
			if hop < len(p.Nodes)-2 {
				to = int32(len(noThrough))
				noThrough = append(noThrough, in.Nodes[node].NoThrough)
			}
			for _, a := range between[[2]int{p.Nodes[hop], node}] {
				if len(p.Arcs) == 0 || p.Arcs[hop] == a {
					links = append(links, shortest.Link{From: from, To: to, Arc: int32(a)})
				}
			}
			from = to
		}
	}
	return shortest.NewGraph(noThrough, links), origins
}

// arcsBetween returns the arcs that are present, by tail and head.
func (in *instance) arcsBetween() map[[2]int][]int {
	between := map[[2]int][]int{}
	for a, arc := range in.Arcs {
		if !in.present(a) {
			continue
		}
		there, back := [2]int{arc.From, arc.To}, [2]int{arc.To, arc.From}
		between[there] = append(between[there], a)
		if arc.Undirected {
			between[back] = append(between[back], a)
		}
	}
	return between
}

// faultOf tells why a listed path is none of its demand's, or returns "".
func (n *Network) faultOf(p Path) string {
	if p.Demand < 0 || p.Demand >= len(n.Demands) {
		return "has an unknown demand"
	}
	d := n.Demands[p.Demand]
	if len(p.Nodes) == 0 || p.Nodes[0] != d.From || p.Nodes[len(p.Nodes)-1] != d.To {
		return "does not join the ends of its demand"
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(p.Nodes)))
	switch {
	case distinct[0] < 0 || distinct[len(distinct)-1] >= len(n.Nodes):
		return "has an unknown node"
	case len(distinct) < len(p.Nodes):
		return "passes a node twice"
	case len(p.Arcs) > 0 && len(p.Arcs) != len(p.Nodes)-1:
		return "needs one arc fewer than it has nodes, or none"
	}
	for hop, a := range p.Arcs {
		if a < 0 || a >= len(n.Arcs) || !n.Arcs[a].leads(p.Nodes[hop], p.Nodes[hop+1]) {
			return "has an arc that does not join its nodes"
		}
	}
	return ""
}

func (a Arc) leads(from, to int) bool {
	if a.From == from && a.To == to {
		return true
	}
	return a.Undirected && a.From == to && a.To == from
}
