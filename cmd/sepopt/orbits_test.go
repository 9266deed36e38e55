package main

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheDiameterByOrbitsIsThatOfTheGraph(t *testing.T) {
	type report struct {
		Vertices, Edges, Diameter int
		Points                    [][]string
	}
	for _, family := range [][]string{{"subtour", "6"}, {"permutahedron", "5"}, {"birkhoff", "4"}} {
		polytope := answer(t, "", append([]string{"gen"}, family...)...)
		want := decode[report](t, answer(t, polytope, "polytope", "info", "-", "--json"))
		got := decode[report](t, answer(t, polytope, "polytope", "diameter", "-", "--method", "orbits", "--json"))
		require.Len(t, got.Points, want.Diameter+1)
		got.Points = nil
		require.Equal(t, want, got, family)
	}
}

func TestBoundsByOrbitsSettleHirschButNotTheDiameter(t *testing.T) {
	polytope := answer(t, "", "gen", "subtour", "7")
	flags := []string{"-", "--method", "orbits", "--max-size", "1000", "--json"}
	require.Contains(t, answer(t, polytope, append([]string{"polytope", "hirsch"}, flags...)...), `"holds":true`)
	stopped := sepopt(t, polytope, append([]string{"polytope", "diameter"}, flags...)...)
	require.Equal(t, exitLimit, stopped.status)
	require.Contains(t, stopped.stdout, `"diameter":null`)
}

func TestAnOutputsNameChoosesItsFormat(t *testing.T) {
	for name, mark := range map[string]string{"cube.poi": "CONV_SECTION", "cube.ext": "V-representation"} {
		path := filepath.Join(t.TempDir(), name)
		answer(t, "", "polytope", "convert", example("cube.ine"), "-o", path)
		require.Contains(t, content(t, path), mark)
		require.Contains(t, answer(t, "", "polytope", "info", path, "--json"), `"vertices":8`)
	}
}
