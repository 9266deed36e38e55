package generate_test

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/generate"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/flow"
	"github.com/sepopt/sepopt/problems/tsp"
)

// seeded returns an instance, and requires it to depend on the seed alone.
func seeded(t *testing.T, write func(w io.Writer, seed uint64) error) io.Reader {
	t.Helper()
	var texts [3]strings.Builder
	for k := range texts {
		require.NoError(t, write(&texts[k], uint64(1+k/2)))
	}
	require.Equal(t, texts[0].String(), texts[1].String())
	require.NotEqual(t, texts[0].String(), texts[2].String())
	return strings.NewReader(texts[0].String())
}

func TestCitiesReadBack(t *testing.T) {
	for _, layout := range generate.TSPLayouts {
		text := seeded(t, func(w io.Writer, seed uint64) error { return generate.TSP(w, layout, 150, seed) })
		in, err := tsp.Read(text, tsp.ReadSettings{})
		require.NoError(t, err)
		require.Equal(t, 150, in.Cities())
	}
}

func TestAllDemandsFit(t *testing.T) {
	text := seeded(t, func(w io.Writer, seed uint64) error { return generate.Flow(w, 49, 30, seed) })
	network, err := flow.Read(text, nil, flow.ReadSettings{})
	require.NoError(t, err)
	r, err := flow.Solve(t.Context(), network, flow.Settings{Objective: flow.MinCost})
	require.NoError(t, err)
	require.Equal(t, oracle.Optimal, r.Status)
}

func TestEachFamilysRowsHaveItsWidth(t *testing.T) {
	for _, family := range generate.Polytopes() {
		var sizes []int
		for _, size := range family.Sizes {
			sizes = append(sizes, min(max(size.Least, 3*len(sizes)+3), size.Most))
		}
		data := family.Make(sizes)
		require.NotEmpty(t, data.Rows, family.Name)
		for _, row := range append(data.Rows, data.Linearity...) {
			require.Len(t, row, data.Width, family.Name)
		}
	}
}
