package kdtree

import "math"

// MaxNeighbours is the most nearest neighbours that a search keeps.
const MaxNeighbours = 12

// neighbourSearch holds the best points so far around one point.
type neighbourSearch struct {
	tree     *Tree
	self     int32
	centre   Point
	k        int
	nearest  [MaxNeighbours]neighbour // in rising distance
	quadrant [4]neighbour
}

type neighbour struct {
	distance float64 // squared
	point    int32
}

// Neighbours appends to dst the k nearest neighbours of point i, and the nearest
// one in each quadrant of the first two axes. The latter link clusters that the
// former leave apart. A point may be listed twice.
func (t *Tree) Neighbours(dst []int32, i int32, k int) []int32 {
	none := neighbour{math.Inf(1), -1}
	s := neighbourSearch{tree: t, self: i, centre: t.Points[i], k: k, quadrant: [4]neighbour{none, none, none, none}}
	for j := range k {
		s.nearest[j] = none
	}
	s.visit(0)
	for _, list := range [][]neighbour{s.nearest[:k], s.quadrant[:]} {
		for _, n := range list {
			if n.point >= 0 {
				dst = append(dst, n.point)
			}
		}
	}
	return dst
}

func (s *neighbourSearch) visit(index int32) {
	node := &s.tree.Nodes[index]
	if node.Right == 0 {
		for j := node.From; j < node.To; j++ {
			if j != s.self {
				s.offer(j)
			}
		}
		return
	}
	near, far := index+1, node.Right
	toNear := s.tree.Nodes[near].squaredDistance(&s.centre)
	toFar := s.tree.Nodes[far].squaredDistance(&s.centre)
	winsTie := toFar == toNear && s.self >= s.tree.Nodes[far].From
	if toFar < toNear || winsTie {
		near, far, toNear, toFar = far, near, toFar, toNear
	}
	if s.promising(&s.tree.Nodes[near], toNear) {
		s.visit(near)
	}
	if s.promising(&s.tree.Nodes[far], toFar) {
		s.visit(far)
	}
}

// The quadrants are half open, and turn with the axes: each has one half-axis.
func (s *neighbourSearch) promising(n *Node, distance float64) bool {
	x, y := s.centre[0], s.centre[1]
	switch {
	case distance < s.nearest[s.k-1].distance,
		distance < s.quadrant[0].distance && n.Max[0] > x && n.Max[1] >= y,
		distance < s.quadrant[1].distance && n.Min[0] <= x && n.Max[1] > y,
		distance < s.quadrant[2].distance && n.Min[0] < x && n.Min[1] <= y,
		distance < s.quadrant[3].distance && n.Max[0] >= x && n.Min[1] < y:
		return true
	}
	return false
}

func (s *neighbourSearch) offer(j int32) {
	p := &s.tree.Points[j]
	candidate := neighbour{squaredDistance(p, &s.centre), j}
	if place := s.k - 1; candidate.distance < s.nearest[place].distance {
		for ; place > 0 && candidate.distance < s.nearest[place-1].distance; place-- {
			s.nearest[place] = s.nearest[place-1]
		}
		s.nearest[place] = candidate
	}
	var quadrant int
	switch x, y := p[0]-s.centre[0], p[1]-s.centre[1]; {
	case x > 0 && y >= 0:
	case y > 0:
		quadrant = 1
	case x < 0:
		quadrant = 2
	case y < 0:
		quadrant = 3
	default:
		return
	}
	if candidate.distance < s.quadrant[quadrant].distance {
		s.quadrant[quadrant] = candidate
	}
}

// Tour returns the points in the order of the nearest-neighbour tour from point 0.
func (t *Tree) Tour() []int32 {
	w := walk{tree: t, left: make([]int32, len(t.Nodes)), visited: make([]bool, len(t.Points))}
	for i, node := range t.Nodes {
		w.left[i] = node.To - node.From
	}
	tour := make([]int32, 0, len(t.Points))
	for current := int32(0); current >= 0; current = w.best.point {
		tour = append(tour, current)
		w.visited[current] = true
		w.centre = t.Points[current]
		w.best = neighbour{math.Inf(1), -1}
		w.leave(0, current)
	}
	return tour
}

// walk finds the nearest point that is not yet visited.
type walk struct {
	tree    *Tree
	left    []int32 // by node: its points not yet visited
	visited []bool
	centre  Point
	best    neighbour
}

// leave counts a point out of the nodes that hold it, and searches outwards from it.
func (w *walk) leave(index, point int32) {
	w.left[index]--
	switch right := w.tree.Nodes[index].Right; {
	case right == 0:
		w.search(index)
	case point < w.tree.Nodes[right].From:
		w.leave(index+1, point)
		w.search(right)
	default:
		w.leave(right, point)
		w.search(index + 1)
	}
}

func (w *walk) search(index int32) {
	node := &w.tree.Nodes[index]
	if w.left[index] == 0 || node.squaredDistance(&w.centre) >= w.best.distance {
		return
	}
	if node.Right == 0 {
		for j := node.From; j < node.To; j++ {
			if d := squaredDistance(&w.tree.Points[j], &w.centre); d < w.best.distance && !w.visited[j] {
				w.best = neighbour{d, j}
			}
		}
		return
	}
	near, far := index+1, node.Right
	if w.tree.Nodes[far].squaredDistance(&w.centre) < w.tree.Nodes[near].squaredDistance(&w.centre) {
		near, far = far, near
	}
	w.search(near)
	w.search(far)
}
