package branch

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestARulesSplitsAreOrderedByWhatTheirSubjectsHaveGained(t *testing.T) {
	weak := Split{Index: []int{0, 1}, Coef: []float64{1, 1}, Below: 2, Above: 4}
	unseen := Split{Index: []int{0, 2}, Coef: []float64{1, 1}, Below: 2, Above: 4}
	strong := Split{Index: []int{1, 2}, Coef: []float64{1, 1}, Below: 2, Above: 4}
	w := &worker{dive: &dive{}, search: &search{}}
	observe := func(s Split, gain float64) {
		for range reliable {
			for _, m := range w.foretellSplit(s, 3).moves {
				w.observe(m, gain)
			}
		}
	}
	observe(weak, 1)
	observe(strong, 9)

	choices := []choice{w.foretellSplit(weak, 2.5), w.foretellSplit(unseen, 2.5), w.foretellSplit(strong, 2.5)}
	sortByScore(choices)
	for k, want := range []Split{strong, unseen, weak} {
		require.Equal(t, want, choices[k].Split)
		require.False(t, choices[k].trusted, "a rule's split is always probed")
	}
	require.Equal(t, [2]float64{4.5, 13.5}, choices[0].gains)
	require.Equal(t, [2]float64{2.5, 7.5}, choices[1].gains, "an unseen row has the mean rate")
}
