package tours

import "slices"

// mostSteps limits the 3-opt moves of one chain.
const mostSteps = 12

// move exchanges the tour's edges (t1, t2), (t3, t4) and (t5, t6) for (t2, t3), (t4, t5) and (t6, t1).
type move struct {
	kind                   moveKind
	t1, t2, t3, t4, t5, t6 int32
	// gain is the chain's so far, before the edge (t6, t1) closes the tour.
	gain int64
}

type moveKind int8

const (
	noMove moveKind = iota
	// oneFlip is a 2-opt move. It has no t5, and its t6 is t4.
	oneFlip
	twoFlips
	// swapPaths is Or-opt's move, for paths of any length: t2 … t5 and t6 … t3 change places. It
	// reverses neither, and so serves directed tours.
	swapPaths
	// turnPaths reverses t2 … t6 and t5 … t3 where they are.
	turnPaths
)

// improveFrom is a search after Lin and Kernighan (1973), whose steps are 3-opt moves. It removes the edge (t1, t2),
// and makes the best move again and again while the gain is positive, until the closed tour is shorter. It returns
// by how much, or 0 with the tour as it was.
func (s *Search) improveFrom(t1, t2 int32) int64 {
	if s.fixed(t1, t2) {
		return 0
	}
	mark := len(s.flips)
	s.added = s.added[:0]
	gain := s.weight(t1, t2)
	for step := 1; ; step++ {
		m, saving := s.bestMove(t1, t2, gain)
		if saving > 0 {
			s.apply(m)
			s.wakeSince(mark)
			return saving
		}
		if m.kind == noMove || step == mostSteps {
			s.undo(mark)
			return 0
		}
		s.apply(m)
		s.added = append(s.added, sorted(m.t2, m.t3), sorted(m.t4, m.t5))
		t2, gain = m.t6, m.gain
	}
}

func sorted(a, b int32) [2]int32 { return [2]int32{min(a, b), max(a, b)} }

// bestMove returns the first move that shortens the tour, with the saving, or else the one with most gain.
func (s *Search) bestMove(t1, t2 int32, gain int64) (best move, saving int64) {
	direction := forwards
	if s.tour.next(t1, forwards) != t2 {
		direction = backwards
	}
	after := s.tour.next(t2, direction)
	for _, near := range s.Near[t2] {
		t3 := near.City
		if near.Weight >= gain || t3 == t1 || t3 == after {
			continue
		}
		for _, side := range [2]int32{-direction, direction} {
			t4 := s.tour.next(t3, side)
			if s.fixed(t3, t4) {
				continue
			}
			m := move{t1: t1, t2: t2, t3: t3, t4: t4, t6: t4, gain: gain - near.Weight + s.weight(t3, t4)}
			if side != direction {
				m.kind = oneFlip
				if saving = m.gain - s.weight(t4, t1); saving > 0 {
					return m, saving
				}
			}
			if saving = s.extend(m, direction, &best); saving > 0 {
				return best, saving
			}
		}
	}
	return best, 0
}

// extend tries the third exchanges of a move. Unless that is a flip, its first two have closed the path
// t2 … t3 into a cycle, which the third must open.
func (s *Search) extend(m move, direction int32, best *move) (saving int64) {
	o := s.tour
	start := o.place(m.t2)
	t3Ahead := o.ahead(start, o.place(m.t3), direction)
	neighbours := [2]int32{o.next(m.t4, forwards), o.next(m.t4, backwards)}
	flips, gain := m.kind == oneFlip, m.gain
	for _, near := range s.Near[m.t4] {
		m.t5 = near.City
		if near.Weight >= gain || m.t5 == m.t1 || m.t5 == neighbours[0] || m.t5 == neighbours[1] {
			continue
		}
		m.gain = gain - near.Weight
		within := o.ahead(start, o.place(m.t5), direction) < t3Ahead
		switch {
		case flips && within:
			saving = s.finish(&m, twoFlips, direction, best)
		case flips:
			saving = s.finish(&m, twoFlips, -direction, best)
		case within:
			saving = s.finish(&m, swapPaths, direction, best)
			if saving <= 0 && m.t5 != m.t2 {
				saving = s.finish(&m, turnPaths, -direction, best)
			}
		}
		if saving > 0 {
			return saving
		}
	}
	return 0
}

// finish removes the edge on one side of t5, and keeps the move if it is the best.
func (s *Search) finish(m *move, kind moveKind, side int32, best *move) (saving int64) {
	t6 := s.tour.next(m.t5, side)
	if s.fixed(m.t5, t6) {
		return 0
	}
	gain := m.gain + s.weight(m.t5, t6)
	saving = gain - s.weight(t6, m.t1)
	promising := gain > best.gain && !slices.Contains(s.added, sorted(m.t5, t6))
	if saving > 0 || promising {
		*best = *m
		best.kind, best.t6, best.gain = kind, t6, gain
	}
	return saving
}

func (s *Search) apply(m move) {
	switch m.kind {
	case swapPaths:
		s.flip(m.t1, m.t2, m.t3, m.t4)
		s.flip(m.t1, m.t3, m.t6, m.t5)
		s.flip(m.t3, m.t5, m.t2, m.t4)
	case turnPaths:
		s.flip(m.t1, m.t2, m.t6, m.t5)
		s.flip(m.t2, m.t5, m.t3, m.t4)
	case twoFlips:
		s.flip(m.t1, m.t2, m.t4, m.t3)
		s.flip(m.t1, m.t4, m.t6, m.t5)
	default:
		s.flip(m.t1, m.t2, m.t4, m.t3)
	}
}
