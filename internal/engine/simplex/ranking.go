package simplex

import "github.com/sepopt/sepopt/internal/sparse"

const (
	fanShift = 4
	fan      = 1 << fanShift
)

// ranking finds the item of greatest merit in time that depends on the number of
// changes since the last search, not on the number of items.
//
// It is a tree whose leaves are the merits and whose inner nodes are upper
// bounds on their children. A change only ever raises bounds; a search lowers
// those that it finds too high.
type ranking struct {
	levels [8][]float64 // levels[0] are the leaves
	height int
}

// reset gives n items the merit 0.
func (r *ranking) reset(n int) {
	for r.height = 0; ; n = (n + fan - 1) >> fanShift {
		r.levels[r.height] = sparse.Filled(r.levels[r.height], (n/fan+1)*fan, 0)
		r.height++
		if n <= fan {
			return
		}
	}
}

func (r *ranking) set(item int32, merit float64) {
	r.levels[0][item] = merit
	for level := 1; level < r.height; level++ {
		item >>= fanShift
		bound := &r.levels[level][item]
		if *bound >= merit {
			return
		}
		*bound = merit
	}
}

// best returns an item of greatest merit, or -1 if no merit is positive.
func (r *ranking) best() int32 {
	top := r.height - 1
	for level, parent := top, 0; ; {
		child, merit := 0, 0.0
		for k, m := range (*[fan]float64)(r.levels[level][parent<<fanShift:]) {
			if m > merit {
				child, merit = k, m
			}
		}
		switch {
		case level < top && merit < r.levels[level+1][parent]:
			r.levels[level+1][parent] = merit
			level, parent = level+1, parent>>fanShift
		case merit == 0:
			return -1
		case level == 0:
			return int32(parent<<fanShift + child)
		default:
			level, parent = level-1, parent<<fanShift+child
		}
	}
}

// drop gives an item the merit 0.
func (r *ranking) drop(item int32) { r.levels[0][item] = 0 }
