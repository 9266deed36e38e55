package maxflow

import (
	"context"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/sparse"
)

// Goldberg and Tarjan's push-relabel method floods the network from the source, and lets each excess
// run down labels that are lower bounds on the distance to the sink. The highest node goes first. Now
// and then a search makes the labels exact, and a label that no node has cuts off all above it. What
// cannot reach the sink is then sent back to the source in the same way.

// relabelWork is the work, for each node and arc, after which the labels are made exact.
const relabelWork = 1.5

type preflow struct {
	*Network
	target, barred int32 // where the excess goes, and the other end
	dead           int32 // the label of a node that cannot reach the target
	states         []nodeState
	labels         []int32
	levels         []level
	highest        int32 // no node with an excess is above
	top            int32 // no node is above
	work           int
}

type nodeState struct {
	excess         float64
	current        int32 // the next arc to try
	nextActive     int32
	next, previous int32 // among the nodes of its label
}

// level has the first node with a label, and the first of those with an excess; -1 for none.
type level struct{ first, firstActive int32 }

// pushRelabel makes the flow a maximum, and returns what that adds. It adds nothing if the maximum is infinite.
func (g *Network) pushRelabel(ctx context.Context) float64 {
	most := g.flowBound()
	if math.IsInf(most, 1) {
		return 0
	}
	p := &g.preflow
	p.Network, p.dead = g, int32(g.Nodes())
	p.states = sparse.Filled(p.states, g.Nodes(), nodeState{})
	g.allTouched = true
	for a := g.first[g.source]; a < g.first[g.source+1]; a++ {
		amount := min(g.arcs[a].room, most)
		g.push(&g.arcs[a], amount)
		p.states[g.arcs[a].head].excess += amount
	}
	p.drain(ctx, g.sink, g.source)
	p.drain(ctx, g.source, g.sink)
	return p.states[g.sink].excess
}

// flowBound returns a bound on what can still flow along one arc from the source. Flooding with
// far more than the flow would lose it in rounding.
func (g *Network) flowBound() float64 {
	const tolerableSpread = 1e7
	least, most := math.Inf(1), 0.0
	for _, a := range g.arcs {
		if a.room > 0 && a.room < least {
			least = a.room
		}
	}
	for _, a := range g.arcs[g.first[g.source]:g.first[g.source+1]] {
		most = max(most, a.room)
	}
	if most <= tolerableSpread*least && !math.IsInf(most, 1) {
		return most
	}
	// The arcs with no more room than the widest path's narrowest hold a cut.
	rooms := make([]float64, len(g.arcs))
	for k, a := range g.arcs {
		rooms[k] = a.room
	}
	slices.Sort(rooms)
	narrower := sort.Search(len(rooms), func(k int) bool { return !g.joinedAbove(rooms[k]) })
	for narrower < len(rooms)-1 && rooms[narrower+1] == rooms[narrower] {
		narrower++
	}
	return floats.Sum(rooms[:narrower+1])
}

// joinedAbove reports whether arcs with more than that room lead from the source to the sink.
func (g *Network) joinedAbove(room float64) bool {
	g.begin()
	queue := g.queues[0]
	for done := 0; done < len(queue); done++ {
		for _, a := range g.arcs[g.first[queue[done]]:g.first[queue[done]+1]] {
			if a.room <= room || g.visits[a.head].stamp == g.stamp {
				continue
			}
			if a.head == g.sink {
				return true
			}
			g.visits[a.head].stamp = g.stamp
			queue = append(queue, a.head)
		}
	}
	return false
}

// drain moves all the excess that can get there to the target.
func (p *preflow) drain(ctx context.Context, target, barred int32) {
	p.target, p.barred = target, barred
	period := int(relabelWork * float64(12*p.Nodes()+len(p.arcs)))
	p.relabelAll()
	for p.highest > 0 {
		l := &p.levels[p.highest]
		v := l.firstActive
		if v < 0 {
			p.highest--
			continue
		}
		l.firstActive = p.states[v].nextActive
		p.discharge(v)
		if p.work > period {
			if ctx.Err() != nil {
				return
			}
			p.relabelAll()
		}
	}
}

// relabelAll sets the labels to the distances to the target.
func (p *preflow) relabelAll() {
	p.labels = sparse.Filled(p.labels, p.Nodes(), p.dead)
	p.levels = sparse.Filled(p.levels, p.Nodes()+1, level{-1, -1})
	p.highest, p.top, p.work = 0, 0, 0
	p.labels[p.target] = 0
	queue := p.queues[0][:0]
	queue = append(queue, p.target)
	for done := 0; done < len(queue); done++ {
		v := queue[done]
		for _, a := range p.arcs[p.first[v]:p.first[v+1]] {
			if p.labels[a.head] != p.dead || a.head == p.barred || p.arcs[a.reverse].room <= 0 {
				continue
			}
			p.enter(a.head, p.labels[v]+1)
			p.states[a.head].current = p.first[a.head]
			if p.states[a.head].excess > 0 {
				p.activate(a.head)
			}
			queue = append(queue, a.head)
		}
	}
	p.queues[0] = queue
}

func (p *preflow) enter(v, label int32) {
	p.labels[v] = label
	s, l := &p.states[v], &p.levels[label]
	s.next, s.previous = l.first, -1
	if l.first >= 0 {
		p.states[l.first].previous = v
	}
	l.first = v
	p.top = max(p.top, label)
}

func (p *preflow) leave(v int32) {
	s := &p.states[v]
	if s.previous >= 0 {
		p.states[s.previous].next = s.next
	} else {
		p.levels[p.labels[v]].first = s.next
	}
	if s.next >= 0 {
		p.states[s.next].previous = s.previous
	}
}

func (p *preflow) activate(v int32) {
	label := p.labels[v]
	p.states[v].nextActive = p.levels[label].firstActive
	p.levels[label].firstActive = v
	p.highest = max(p.highest, label)
}

// discharge pushes and relabels until the node has no excess, or is cut off.
func (p *preflow) discharge(v int32) {
	s, end := &p.states[v], p.first[v+1]
	for p.labels[v] != p.dead {
		below := p.labels[v] - 1
		for k := s.current; k < end; k++ {
			a := &p.arcs[k]
			if a.room <= 0 || p.labels[a.head] != below {
				continue
			}
			amount := s.excess
			if a.room < amount {
				amount = a.room
			}
			p.push(a, amount)
			head := &p.states[a.head]
			if head.excess == 0 && a.head != p.target {
				p.activate(a.head)
			}
			head.excess += amount
			s.excess -= amount
			if s.excess <= noise*amount {
				s.excess, s.current = 0, k
				return
			}
		}
		p.relabel(v)
	}
}

func (p *preflow) relabel(v int32) {
	old := p.labels[v]
	p.leave(v)
	p.labels[v] = p.dead
	if p.levels[old].first < 0 { // a gap
		for ; p.top > old; p.top-- {
			for w := p.levels[p.top].first; w >= 0; w = p.states[w].next {
				p.labels[w] = p.dead
			}
			p.levels[p.top] = level{-1, -1}
		}
		return
	}
	lowest := p.dead
	for k := p.first[v]; k < p.first[v+1]; k++ {
		if a := &p.arcs[k]; a.room > 0 && p.labels[a.head] < lowest {
			lowest = p.labels[a.head]
			p.states[v].current = k
		}
	}
	p.work += 12 + int(p.first[v+1]-p.first[v])
	if lowest+1 < p.dead {
		p.enter(v, lowest+1)
	}
}
