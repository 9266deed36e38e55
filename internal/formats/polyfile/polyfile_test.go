package polyfile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/formats/polyfile"
	"github.com/sepopt/sepopt/internal/formats/textfile"
)

func TestEachFormatReadsBackAndIsRecognised(t *testing.T) {
	for _, text := range []string{
		"H-representation\nlinearity 1 1\nbegin\n3 4 rational\n1 -1 -1 -1\n1/2 1 0 0\n100000000000000000001 0 3 0\nend",
		"V-representation\nbegin\n3 3 rational\n1 1/3 -2\n1 0 0\n0 1 1\nend",
	} {
		want, err := polyfile.Read(textfile.File{Text: text}, "")
		require.NoError(t, err)
		for _, format := range []string{"cdd", "porta", "normaliz", "polymake"} {
			var written strings.Builder
			require.NoError(t, want.WriteAs(&written, format))
			got, err := polyfile.Read(textfile.File{Text: written.String()}, "")
			require.NoError(t, err, format)
			require.Equal(t, want.Generators, got.Generators, format)
			require.Equal(t, spelled(want), spelled(got), format)
		}
	}
}

// spelled returns the rows, each with whether it is a linearity.
func spelled(d *polyfile.Data) map[string]bool {
	rows := map[string]bool{}
	for _, row := range d.Rows {
		rows[fmt.Sprint(row)] = false
	}
	for _, row := range d.Linearity {
		rows[fmt.Sprint(row)], rows[fmt.Sprint(row.Negated())] = true, true
	}
	if !d.Generators {
		delete(rows, "[1 0 0 0]") // 1 ≥ 0, which Normaliz implies
	}
	return rows
}
