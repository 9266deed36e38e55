package tsplib

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/kdtree"
)

// Released certificates were written with package math, on these two kinds of processor.
func TestEachRoundingIsThatOfItsProcessor(t *testing.T) {
	rounding, released := map[string]Rounding{"amd64": Separate, "arm64": Fused}[runtime.GOARCH]
	if !released || runtime.Version() >= "go1.27" {
		t.Skip("package math need not be the one of the releases")
	}
	random := rand.New(rand.NewPCG(1, 1))
	for k := range 50_000 {
		angle, y, cos := 20*random.NormFloat64(), random.Float64(), 2*random.Float64()-1
		if k%10 == 0 {
			angle, y, cos = math.Pi*math.Round(angle)/4, math.Round(y), math.Round(cos)
		}
		wantSin, wantCos := math.Sincos(angle)
		gotSin, gotCos := rounding.sincos(angle)
		want := []float64{wantSin, wantCos, math.Cos(angle), math.Acos(cos), math.Atan2(y, cos+1e-9)}
		got := []float64{gotSin, gotCos, rounding.cos(angle), rounding.acos(cos), rounding.atan2(y, cos+1e-9)}
		require.Equal(t, want, got, "at %v, %v and %v", angle, y, cos)
	}
}

func TestDistancesAreTheSameOnEveryMachine(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	place := func() kdtree.Point {
		return kdtree.Point{float64(random.IntN(18000)-9000) / 100, float64(random.IntN(36000)-18000) / 100}
	}
	sums := map[Rounding]uint64{}
	for range 20_000 {
		points := []kdtree.Point{place(), place()}
		for metric := Euclidean; metric <= GeoMetres; metric++ {
			for _, rounding := range []Rounding{Separate, Fused} {
				in := Instance{Points: points, Metric: metric, Rounding: rounding}
				sums[rounding] = 31*sums[rounding] + math.Float64bits(in.Distance(0, 1))
			}
		}
	}
	require.Equal(t, map[Rounding]uint64{Separate: 0x55fd11d3ad2d77ef, Fused: 0x568b711d11405568}, sums)
}
