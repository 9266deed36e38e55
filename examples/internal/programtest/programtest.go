// Package programtest compares an example program with its LP written out in full.
package programtest

import (
	"context"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/oracle"
)

// Agrees fails the test unless the program's answer on the input is that of the explicit problem.
func Agrees(
	t *testing.T,
	solve func(context.Context, io.Reader) (oracle.Summary, error),
	input string,
	p oracle.Problem,
) {
	t.Helper()
	want, err := cutting.Solve(t.Context(), p, cutting.Settings{Plain: true, Exact: true})
	require.NoError(t, err)
	got, err := solve(t.Context(), strings.NewReader(input))
	require.NoError(t, err, input)
	require.Equal(t, want.Status, got.Status, input)
	if want.Status == oracle.Optimal {
		require.InDelta(t, want.Objective, got.Objective, 1e-6*(1+want.Objective), input)
		require.InDelta(t, want.Objective, got.Bound, 1e-6*(1+want.Objective), input)
	}
}

// Sum returns the terms of the sum of those of n variables that are chosen.
func Sum(n int, chosen func(j int) bool) (index []int, coef []float64) {
	for j := range n {
		if chosen(j) {
			index = append(index, j)
			coef = append(coef, 1)
		}
	}
	return index, coef
}

// Has reports whether a set of bits has a member.
func Has(set, member int) bool { return set>>member&1 == 1 }

// Finds requires a program to prove that optimum.
func Finds(t *testing.T, solve func(context.Context, io.Reader) (oracle.Summary, error), input string, want int) {
	t.Helper()
	got, err := solve(t.Context(), strings.NewReader(input))
	require.NoError(t, err, input)
	require.Equal(t, oracle.Optimal, got.Status, input)
	require.InDelta(t, want, got.Objective, 1e-9, input)
}

// FewestParts returns the least number of admitted sets, as bits, into which that many elements can be split.
func FewestParts(elements int, admits func(set int) bool) int {
	fewest := make([]int, 1<<elements)
	for set := 1; set < len(fewest); set++ {
		fewest[set] = elements + 1
		for part := set; part > 0; part = (part - 1) & set {
			if fewest[set^part]+1 < fewest[set] && admits(part) {
				fewest[set] = fewest[set^part] + 1
			}
		}
	}
	return fewest[len(fewest)-1]
}
