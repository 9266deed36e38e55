package graphs

import "math"

// spanningTree is the network simplex method's basis. Its nodes form a ring in preorder, so each
// subtree is a stretch of that ring, from its top to its last node.
type spanningTree struct {
	nodes                []treeNode
	following, preceding []int32
	pieces               []stretch
	// ways has room for the two sides of a cycle.
	ways [2][]int32
}

type treeNode struct {
	parent, arc int32
	size, last  int32 // of its subtree
	// up and down are how much more may go along its arc, to the parent and from it.
	up, down float64
}

type stretch struct{ first, last int32 }

// newStar returns the tree in which node n is the parent of all before it.
func newStar(n int) spanningTree {
	t := spanningTree{nodes: make([]treeNode, n+1), following: make([]int32, n+1), preceding: make([]int32, n+1)}
	t.ways = [2][]int32{make([]int32, n+1), make([]int32, n+1)}
	root := int32(n)
	for v := range root {
		t.nodes[v] = treeNode{parent: root, size: 1, last: v}
		t.link(v, v+1)
	}
	t.nodes[root] = treeNode{parent: -1, size: root + 1, last: max(root-1, 0)}
	t.link(root, 0)
	return t
}

func (t *spanningTree) link(v, next int32) { t.following[v], t.preceding[next] = next, v }

// way is one side of a cycle: the nodes from an end of the entering arc up to the apex, without that.
// Later passes over it then need not wait for one parent after another.
type way struct {
	nodes []int32
	// The arc above nodes[bottleneck] has the least room.
	bottleneck int
	room       float64
}

// meet returns the way down to the first node, and that up from the second. Of equal
// bottlenecks it takes the last in that direction.
func (t *spanningTree) meet(first, second int32) (down, up way) {
	var downs, ups int
	down.room, up.room = math.Inf(1), math.Inf(1)
	nodes, downWay, upWay := t.nodes, t.ways[0], t.ways[1]
	a, b := &nodes[first], &nodes[second]
	for first != second {
		if a.size < b.size {
			if a.down < down.room {
				down.bottleneck, down.room = downs, a.down
			}
			downWay[downs] = first
			downs++
			first = a.parent
			a = &nodes[first]
		} else {
			if b.up <= up.room {
				up.bottleneck, up.room = ups, b.up
			}
			upWay[ups] = second
			ups++
			second = b.parent
			b = &nodes[second]
		}
	}
	down.nodes, up.nodes = downWay[:downs], upWay[:ups]
	return down, up
}

// send moves flow up a way.
func (t *spanningTree) send(w way, amount float64) {
	for _, v := range w.nodes {
		node := &t.nodes[v]
		node.up -= amount
		node.down += amount
	}
}

// rehang cuts off the subtree below a way's bottleneck, and hangs it by the way's first node from outer, with the given
// arc. The other way is that from outer.
func (t *spanningTree) rehang(w, other way, outer, arc int32, up, down float64) {
	inner, top := w.nodes[0], w.nodes[w.bottleneck]
	old := t.nodes[top]
	before := t.preceding[top]

	// Each node on the way up from inner brings its subtree without that of the last: two stretches.
	t.pieces = append(t.pieces[:0], stretch{inner, t.nodes[inner].last})
	for _, child := range w.nodes[:w.bottleneck] {
		v := t.nodes[child].parent
		t.pieces = append(t.pieces, stretch{v, t.preceding[child]})
		if last := t.nodes[child].last; last != t.nodes[v].last {
			t.pieces = append(t.pieces, stretch{t.following[last], t.nodes[v].last})
		}
	}
	t.link(before, t.following[old.last])
	for v := old.parent; v >= 0 && t.nodes[v].last == old.last; v = t.nodes[v].parent {
		t.nodes[v].last = before
	}
	for _, v := range w.nodes[w.bottleneck+1:] {
		t.nodes[v].size -= old.size
	}

	end, after := outer, t.following[outer]
	for _, piece := range t.pieces {
		t.link(end, piece.first)
		end = piece.last
	}
	t.link(end, after)
	for v := outer; v >= 0 && t.nodes[v].last == outer; v = t.nodes[v].parent {
		t.nodes[v].last = end
	}
	for _, v := range other.nodes {
		t.nodes[v].size += old.size
	}

	// The way up turns round.
	turned := treeNode{parent: outer, arc: arc, size: old.size, last: end, up: up, down: down}
	for v := inner; ; {
		was := t.nodes[v]
		t.nodes[v] = turned
		if v == top {
			return
		}
		turned = treeNode{parent: v, arc: was.arc, size: old.size - was.size, last: end, up: was.down, down: was.up}
		v = was.parent
	}
}
