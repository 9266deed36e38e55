package lu

import (
	"testing"

	"github.com/sepopt/sepopt/internal/sparse"
)

func TestAShortResultWithALongListCountsAsDense(t *testing.T) {
	const pivots, longLists = 1000, 2
	var factor triangle
	factor.Reset()
	for k := range int32(pivots) {
		var list []sparse.Entry
		for i := k + 1; i < pivots && (k < longLists || i == k+1); i++ {
			list = append(list, sparse.Entry{Index: i, Value: 1})
		}
		factor.Add(list)
	}
	if got := factor.density([]sparse.Entry{{Index: 0}, {Index: 1}}); got <= denseShare {
		t.Errorf("two non-zeros with long lists have the density %v, want above %v", got, denseShare)
	}
	if got := factor.density([]sparse.Entry{{Index: 2}, {Index: 3}}); got > denseShare {
		t.Errorf("two non-zeros with short lists have the density %v, want at most %v", got, denseShare)
	}
}
