//go:build !amd64 || purego

package kernel

// Nothing below is called, since these are false.
const vectorized, wide = false, false

func axpyVector(float64, []float64, []float64)                {}
func minPlusVector(float64, []float64, []float64)             {}
func minSumVector(_, _ []float64) float64                     { return 0 }
func dotVector(_, _ []float64) float64                        { return 0 }
func sweepVector(_, _ *float64, _, _ []float64, _, _ int)     {}
func sweepWide(_, _ *float64, _, _ []float64, _, _ int)       {}
func combineVector([]float64, *float64, []int, *float64, int) {}
func panelVector(_, _, _ *float64, _, _, _ int)               {}
func panelWide(_, _, _ *float64, _, _, _ int)                 {}
