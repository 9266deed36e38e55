// Package ordering finds an order in which to eliminate a graph's nodes that adds few edges.
//
// It is Amestoy, Davis and Duff's approximate minimum degree. An eliminated node
// becomes an element, which stands for the clique of its neighbours, and nodes with
// the same neighbours merge into one of greater weight.
package ordering

import (
	"context"
	"math"
	"slices"
)

type orderNode struct {
	neighbours []int32 // of a variable; for an element, its variables
	elements   []int32
	merged     []int32 // the nodes that are eliminated with it
	weight     int     // 0 once merged or eliminated
	degree     int     // of an element, the weight of its variables; -1 once absorbed
	outside    int     // of an element: the weight that the pivot's element lacks
	stamp      int
}

type ordering struct {
	nodes []orderNode
	// beyond has by node its weight, but 0 while it is in the pivot's element. It is short, to stay in cache.
	beyond  []int32
	buckets [][]int32 // by degree; entries may be out of date
	least   int
	stamp   int
	left    int
}

// MinimumDegree returns an elimination order of a simple graph, whose sorted lists it takes over.
func MinimumDegree(ctx context.Context, graph [][]int32) []int32 {
	n := len(graph)
	o := &ordering{nodes: make([]orderNode, n), buckets: make([][]int32, n+1), left: n}
	o.beyond = make([]int32, n)
	crowded := mostCrowded(graph)
	o.left -= len(crowded)
	for v := range o.nodes {
		o.nodes[v].weight = 1
	}
	for _, v := range crowded {
		o.nodes[v].weight = 0
	}
	for v, list := range slices.Backward(graph) {
		if o.nodes[v].weight > 0 {
			o.nodes[v].neighbours = list
			o.beyond[v] = 1
			o.file(int32(v), len(list))
		}
	}
	order := make([]int32, 0, n)
	for o.left > 0 && ctx.Err() == nil {
		bucket := &o.buckets[o.least]
		if len(*bucket) == 0 {
			o.least++
			continue
		}
		pivot := (*bucket)[len(*bucket)-1]
		*bucket = (*bucket)[:len(*bucket)-1]
		if o.nodes[pivot].weight > 0 && o.nodes[pivot].degree == o.least {
			order = append(append(order, pivot), o.nodes[pivot].merged...)
			o.eliminate(pivot)
		}
	}
	return append(order, crowded...)
}

// mostCrowded returns the nodes with so many neighbours that they will be among the last, by their degree.
// Keeping their degrees current would be most of the work.
func mostCrowded(graph [][]int32) (crowded []int32) {
	many := max(100, int(10*math.Sqrt(float64(len(graph)))))
	for v, list := range graph {
		if len(list) > many {
			crowded = append(crowded, int32(v))
		}
	}
	slices.SortStableFunc(crowded, func(a, b int32) int { return len(graph[a]) - len(graph[b]) })
	return crowded
}

func (o *ordering) file(v int32, degree int) {
	o.nodes[v].degree = degree
	o.buckets[degree] = append(o.buckets[degree], v)
	o.least = min(o.least, degree)
}

func (o *ordering) eliminate(pivot int32) {
	p := &o.nodes[pivot]
	o.left -= p.weight
	o.stamp++
	p.weight, p.degree = 0, 0
	o.beyond[pivot] = 0
	var clique []int32
	gather := func(list []int32) {
		for _, v := range list {
			if o.beyond[v] > 0 {
				p.degree += int(o.beyond[v])
				o.beyond[v] = 0
				clique = append(clique, v)
			}
		}
	}
	gather(p.neighbours)
	for _, e := range p.elements {
		gather(o.nodes[e].neighbours)
		o.nodes[e].neighbours, o.nodes[e].degree = nil, -1
	}
	p.neighbours, p.elements = clique, nil

	for _, v := range clique {
		for _, e := range o.nodes[v].elements {
			element := &o.nodes[e]
			if element.stamp != o.stamp {
				element.stamp, element.outside = o.stamp, element.degree
			}
			element.outside -= o.nodes[v].weight
		}
	}
	twins := map[int]int32{}
	for _, v := range clique {
		node := &o.nodes[v]
		hash := o.prune(node)
		node.elements = append(node.elements, pivot)
		if other, ok := twins[hash]; ok && slices.Equal(o.nodes[other].elements, node.elements) &&
			slices.Equal(o.nodes[other].neighbours, node.neighbours) {
			twin := &o.nodes[other]
			twin.weight += node.weight
			twin.merged = append(append(twin.merged, v), node.merged...)
			*node = orderNode{}
		} else {
			twins[hash] = v
		}
	}
	for _, v := range clique {
		if node := &o.nodes[v]; node.weight > 0 {
			o.beyond[v] = int32(node.weight)
			o.file(v, max(min(node.outside+p.degree, o.left)-node.weight, 0))
		}
	}
}

// prune drops from a variable's lists what the new element covers, sets its
// outside to the weight of the rest, and returns a hash of that.
func (o *ordering) prune(node *orderNode) (hash int) {
	node.outside = 0
	node.elements = slices.DeleteFunc(node.elements, func(e int32) bool {
		element := &o.nodes[e]
		if element.degree < 0 || element.outside <= 0 {
			return true
		}
		node.outside += element.outside
		hash = hash*31 + int(e)
		return false
	})
	neighbours, beyond := node.neighbours, o.beyond
	count, outside := 0, 0
	for _, v := range neighbours {
		neighbours[count] = v
		var kept int // a branch here would be mispredicted
		if beyond[v] > 0 {
			kept = 1
		}
		count += kept
		outside += int(beyond[v])
		hash += kept * int(v) * int(v)
	}
	node.neighbours = neighbours[:count]
	node.outside += outside
	return hash
}
