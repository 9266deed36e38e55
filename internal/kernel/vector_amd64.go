//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

var (
	vectorized = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	wide       = vectorized && cpu.X86.HasAVX512F
)

//go:noescape
func axpyVector(a float64, x, y []float64)

//go:noescape
func minPlusVector(a float64, x, y []float64)

// minSumVector needs a positive multiple of 8 entries.
//
//go:noescape
func minSumVector(x, y []float64) float64

//go:noescape
func dotVector(x, y []float64) float64

// sweepVector sweeps that many blocks of four rows, moving by step rows after each.
//
//go:noescape
func sweepVector(matrix, u *float64, v, p []float64, blocks, step int)

// sweepWide is sweepVector on AVX-512.
//
//go:noescape
func sweepWide(matrix, u *float64, v, p []float64, blocks, step int)

//go:noescape
func combineVector(y []float64, matrix *float64, index []int, coef *float64, stride int)

//go:noescape
func panelVector(c, a, b *float64, rows, depth, stride int)

// panelWide is panelVector on AVX-512.
//
//go:noescape
func panelWide(c, a, b *float64, rows, depth, stride int)
