package lpfile_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/formats/lpfile"
	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/internal/testkit"
)

func read(t *testing.T, text string) *lpfile.Data {
	t.Helper()
	data, err := lpfile.Read(textfile.File{Text: text}, "", lpfile.Current)
	require.NoError(t, err, text)
	return data
}

func TestWrittenColumnsReadBack(t *testing.T) {
	testkit.ForSeeds(t, 100, func(random *rand.Rand) {
		number := func() float64 { return float64(1+random.IntN(99)) / 8 }
		sides := func() (lower, upper float64) {
			return []float64{math.Inf(-1), 0, -number()}[random.IntN(3)], []float64{math.Inf(1), number()}[random.IntN(2)]
		}
		row := lpfile.Row{Name: "r", Lower: -number(), Upper: number()}
		columns := make([]lpfile.Column, 1+random.IntN(6))
		for j := range columns {
			c := lpfile.Column{Name: "x" + strconv.Itoa(j), Cost: number(), Integer: random.IntN(2) == 0}
			c.Lower, c.Upper = sides()
			c.Entries = []lpfile.Entry{{Row: row.Name, Value: number()}}
			columns[j] = c
		}
		stream := lpfile.Stream{
			Name: "m", Objective: "cost", Rows: slices.Values([]lpfile.Row{row}), Columns: slices.Values(columns),
		}
		var text strings.Builder
		require.NoError(t, stream.WriteMPS(&text, random.IntN(2) == 0))
		data := read(t, text.String())
		got := data.Rows[0]
		require.Equal(t, row, lpfile.Row{Name: data.RowNames[0], Lower: got.Lower, Upper: got.Upper})
		for j, want := range columns {
			c := lpfile.Column{Name: data.VariableNames[j], Cost: data.Objective[j], Integer: slices.Contains(data.Integers, j)}
			c.Lower, c.Upper = data.Bounds(j)
			c.Entries = []lpfile.Entry{{Row: row.Name, Value: got.Coef[j]}}
			require.Equal(t, want, c)
		}
	})
}

func TestNoRowRepeatsAVariable(t *testing.T) {
	data := read(t, "min x\nst\n r: 0.1 x + y + 0.2 x >= 1\nend")
	require.Equal(t, []int{0, 1}, data.Rows[0].Index)
	require.Equal(t, []float64{0.3, 1}, data.Rows[0].Coef)
}
