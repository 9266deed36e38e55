package simplex

import "github.com/sepopt/sepopt/internal/sparse"

// The working bounds are mostly the stated ones, and then take no memory. The first phase of the dual method replaces
// them, and the primal method widens some.

type box struct{ lower, upper float64 }

// bounds returns a variable's working bounds.
func (s *Solver) bounds(v int32) box {
	if len(s.boxes) > 0 {
		return s.boxes[v]
	}
	return box{s.data[v].lower, s.data[v].upper}
}

// setBounds changes a variable's working bounds.
func (s *Solver) setBounds(v int32, b box) {
	if len(s.boxes) == 0 {
		s.boxes = sparse.Resize(s.boxes, len(s.data))
		for k := range s.data {
			s.boxes[k] = box{s.data[k].lower, s.data[k].upper}
		}
	}
	s.boxes[v] = b
}

// loadStatedBounds makes the stated bounds the working ones.
func (s *Solver) loadStatedBounds() {
	s.boxes = sparse.Recycled(s.boxes)
	s.placeAll()
}

// loadAuxiliaryBounds makes those of the first phase the working ones.
func (s *Solver) loadAuxiliaryBounds() {
	s.boxes = sparse.Resize(s.boxes, len(s.data))
	for v := range s.data {
		s.boxes[v] = auxiliary(box{s.data[v].lower, s.data[v].upper})
	}
	s.placeAll()
}

// placeAll moves the non-basic variables to their new bounds.
func (s *Solver) placeAll() {
	s.valuesCurrent = false
	for v := range int32(len(s.variables)) {
		if state := s.variables[v].state; state != Basic {
			s.place(v, state)
		}
	}
}
