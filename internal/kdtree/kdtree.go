// Package kdtree indexes points in up to three dimensions.
package kdtree

import "math"

// leafSize is the most points in a leaf.
const leafSize = 8

// Point has 0 in the coordinates that it does not use.
type Point = [3]float64

// Tree is a balanced k-d tree. It numbers the points in the order of its
// leaves, so that near numbers are mostly near in space.
type Tree struct {
	Points []Point // in the tree's order
	Origin []int32 // each point's place in the input
	Nodes  []Node  // the root is node 0, and a parent precedes its children
}

// Node is the bounding box of the points From up to To.
type Node struct {
	Min, Max Point
	From, To int32
	// Right is the second child, or 0 in a leaf. The first is the next node.
	Right int32
}

// Gap returns the distance from p to the box along each axis.
func (n *Node) Gap(p *Point) (x, y, z float64) {
	return positive(n.Min[0]-p[0]) + positive(p[0]-n.Max[0]),
		positive(n.Min[1]-p[1]) + positive(p[1]-n.Max[1]),
		positive(n.Min[2]-p[2]) + positive(p[2]-n.Max[2])
}

// positive is max(x, 0) without a branch.
func positive(x float64) float64 { return (x + math.Abs(x)) / 2 }

func (n *Node) squaredDistance(p *Point) float64 {
	x, y, z := n.Gap(p)
	return x*x + y*y + z*z
}

func squaredDistance(p, q *Point) float64 {
	x, y, z := p[0]-q[0], p[1]-q[1], p[2]-q[2]
	return x*x + y*y + z*z
}

// New builds the tree of at least one finite point, in O(n log n) time. It takes
// over the slice, and reorders it.
func New(points []Point) *Tree {
	t := &Tree{Points: points, Origin: make([]int32, len(points)), Nodes: make([]Node, 0, countNodes(len(points)))}
	for i := range t.Origin {
		t.Origin[i] = int32(i)
	}
	t.build(0, int32(len(points)))
	return t
}

func countNodes(points int) int {
	if points <= leafSize {
		return 1
	}
	return 1 + countNodes(points/2) + countNodes(points-points/2)
}

func (t *Tree) build(from, to int32) {
	node := Node{Min: t.Points[from], Max: t.Points[from], From: from, To: to}
	for i := from + 1; i < to; i++ {
		for axis, x := range &t.Points[i] {
			if x < node.Min[axis] {
				node.Min[axis] = x
			}
			if x > node.Max[axis] {
				node.Max[axis] = x
			}
		}
	}
	self := len(t.Nodes)
	t.Nodes = append(t.Nodes, node)
	if to-from <= leafSize {
		return
	}
	widest := 0
	for axis := range node.Min {
		if node.Max[axis]-node.Min[axis] > node.Max[widest]-node.Min[widest] {
			widest = axis
		}
	}
	middle := (from + to) / 2
	t.partition(from, to-1, middle, widest)
	t.build(from, middle)
	t.Nodes[self].Right = int32(len(t.Nodes))
	t.build(middle, to)
}

// partition is Hoare's selection: it brings to place k the point that sorting
// the closed range along the axis would.
func (t *Tree) partition(low, high, k int32, axis int) {
	for state := uint32(low); low < high; {
		state = state*1664525 + 1013904223 // a fixed sequence, which no layout of points follows
		pivot := t.Points[low+int32(uint64(state)*uint64(high-low+1)>>32)][axis]
		i, j := low, high
		for i <= j {
			for t.Points[i][axis] < pivot {
				i++
			}
			for t.Points[j][axis] > pivot {
				j--
			}
			if i <= j {
				t.Points[i], t.Points[j] = t.Points[j], t.Points[i]
				t.Origin[i], t.Origin[j] = t.Origin[j], t.Origin[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			low = i
		}
		if k < i {
			high = j
		}
	}
}
