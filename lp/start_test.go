package lp_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/lp"
	"github.com/sepopt/sepopt/oracle"
)

func startModel(t *testing.T) *lp.Model {
	t.Helper()
	const text = "max 3 a + 2 b(1,2) + c\nst\n a + b(1,2) + c <= 4.5\nbounds\n a <= 2\ngeneral\n a b(1,2)\nend"
	m, err := lp.Read(strings.NewReader(text), lp.ReadSettings{Integers: true})
	require.NoError(t, err)
	return m
}

func TestStartsAsSolversWriteThem(t *testing.T) {
	for text, want := range map[string]string{
		"a 1\nc 0.5": "[1 NaN 0.5]",
		"b(1,2) 1":   "[NaN 1 NaN]",
		"b(1,2) = 1": "[NaN 1 NaN]",
		"# Objective value = 3, about\na 0.9999999\r\n":               "[1 NaN NaN]",
		"solution status: optimal\nobjective value: 3\na 1 \t(obj:3)": "[1 0 0]",
		"=obj= 3\na 1": "[1 0 0]",
		"Model status\nOptimal\n\nObjective 3\n# Columns 3\na 1\n# Rows 1\nr 1": "[1 NaN NaN]",
		"record,name,value,dual\nvariable,a,2,\nvariable,c,,\nconstraint,r,4,":  "[2 NaN NaN]",
		"name;value\nc;0,5":                   "[NaN NaN 0.5]",
		"a,1\n\"b(1,2)\",2":                   "[1 2 NaN]",
		"record\tname\tvalue\nvariable\ta\t1": "[1 NaN NaN]",
		"a, 1":                                "[1 NaN NaN]",
		`{"variables": [{"name": "a", "value": 2}, {"name": "c", "value": null}]}`: "[2 NaN NaN]",
	} {
		start, err := startModel(t).ReadStart(strings.NewReader(text))
		require.NoError(t, err, text)
		require.Equal(t, want, fmt.Sprint(start), text)
	}
}

func TestBadStartsNameLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"a 1\nd 1":     `2: the model has no variable "d"`,
		"a 1\n\na 1":   `3: "a" has a value already`,
		"a 0.5":        `1: "a" must be whole`,
		"a 3":          `1: "a" is 3, outside its bounds`,
		"a one":        "1: the value",
		"a,1\nc,x":     "2: the value",
		"a 1 2":        "1: want a variable's name",
		"# nothing":    "gives no variable a value",
		"{\n\"a\" 1 }": "2: want a JSON object",
	} {
		_, err := startModel(t).ReadStart(strings.NewReader(text))
		require.ErrorIs(t, err, oracle.ErrInput, text)
		require.ErrorContains(t, err, want)
	}
	_, err := lp.Solve(t.Context(), startModel(t), lp.Settings{Start: []float64{0, 0, 0}})
	require.ErrorContains(t, err, "only an integer solve")
}
