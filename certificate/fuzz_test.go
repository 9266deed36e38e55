package certificate_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/certificate"
	"github.com/sepopt/sepopt/lp"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/flow"
	"github.com/sepopt/sepopt/problems/tsp"
)

func FuzzVerify(f *testing.F) {
	for instance, proof := range samples() {
		f.Add(proof, instance)
	}
	f.Fuzz(func(t *testing.T, proof, instance string) {
		if _, err := verify(proof, instance); err != nil {
			require.True(t, errors.Is(err, certificate.ErrRejected) || errors.Is(err, oracle.ErrInput), err)
		}
	})
}

// The kinds of instance. Those after the last are flows, by objective.
const (
	linearKind = iota
	citiesKind
	kinds = citiesKind + 1 + 3
)

// prove reads and solves an instance exactly.
func prove(ctx context.Context, kind uint8, file string) (*certificate.Certificate, error) {
	kind %= kinds
	switch kind {
	case linearKind:
		m, err := lp.Read(strings.NewReader(file), lp.ReadSettings{})
		if err != nil {
			return nil, err
		}
		r, err := lp.Solve(ctx, m, lp.Settings{Exact: true})
		return r.Certificate, err
	case citiesKind:
		in, err := tsp.Read(strings.NewReader(file), tsp.ReadSettings{})
		if err != nil {
			return nil, err
		}
		r, err := tsp.Solve(ctx, in, tsp.Settings{Exact: true})
		return r.Certificate, err
	}
	n, err := flow.Read(strings.NewReader(file), nil, flow.ReadSettings{})
	if err != nil || len(n.Nodes) > 1000 {
		return nil, errors.Join(err, oracle.ErrInput)
	}
	r, err := flow.Solve(ctx, n, flow.Settings{Objective: flow.Objective(kind - citiesKind), Exact: true})
	return r.Certificate, err
}

// Whatever is read is either refused, or answered with a proof that holds.
func FuzzSolveAndVerify(f *testing.F) {
	f.Add(uint8(linearKind), "max 2 + 3x - y\nst\n -1 <= x + 1e-3y <= 4\n x - 70y >= 2e5\nbounds\n y free\nend")
	f.Add(
		uint8(linearKind),
		"ROWS\n N c\n E a\n L b\nCOLUMNS\n x c 1 a 2\n y c -1e3 b 0.5\n y a 1\nRHS\n r a 4 b 9\nRANGES\n r a -2\nBOUNDS\n UP b x 3\nENDATA",
	)
	for _, metric := range []string{"EUC_2D", "CEIL_2D", "ATT", "GEO", "MAN_2D"} {
		f.Add(
			uint8(citiesKind),
			"DIMENSION: 6\nEDGE_WEIGHT_TYPE: "+metric+"\nNODE_COORD_SECTION\n1 0 0\n2 1 1e1\n3 2 5\n4 70 0\n5 71 9\n6 75 3.5",
		)
	}
	f.Add(uint8(citiesKind), "x,y\n0,0\n1e-3,1\n2,5e2\n7,0\n7,9\n")
	f.Add(uint8(citiesKind), "lat,lon\n0,0\n89,1\n-20,179\n7,-179\n")
	f.Add(uint8(citiesKind), "0,1,inf,4\n2,0,1e3,1\n5,-1,0,1\n1,inf,2.5,0\n")
	for kind := uint8(citiesKind + 1); kind < kinds; kind++ {
		f.Add(kind, "4 6 3\n1 2 1 5\n2 3 2e1 6\n1 3 4.5 7\n3 4 1 9e1\n2 4 0 2\n4 1 1 3\n1 3 4\n1 4 6e0\n2 1 0.5\n")
		f.Add(kind, "p min 3 4\nn 1 4\nn 3 -4\na 1 2 1 5 1\na 2 3 0 6e1 -2\na 1 3 0 7 4.5\na 3 1 0 2 1\n")
		f.Add(kind, "p max 3 3\nn 1 s\nn 3 t\na 1 2 5\na 2 3 6e1\na 1 3 0.5\n")
	}
	f.Fuzz(func(t *testing.T, kind uint8, file string) {
		c, err := prove(t.Context(), kind, file)
		if err != nil {
			require.True(t, errors.Is(err, oracle.ErrInput) || errors.Is(err, oracle.ErrNumerical), err)
			return
		}
		verdict, err := verify(text(c.Write), file)
		require.NoError(t, err)
		require.NotEqual(t, oracle.Limit, verdict.Status)
	})
}
