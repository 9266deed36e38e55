package ellipsoid_test

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// textbook is the ellipsoid method in d > 1 dimensions. The ellipsoid is the set of x
// with (x - z)ᵀ·P⁻¹·(x - z) ≤ 1. separate returns nil if z is inside, and else an a
// with a·x ≥ a·z on the whole set. The result is nil if no ball of radius r fits.
func textbook(d int, outer, r float64, separate func(z *mat.VecDense, P *mat.SymDense) *mat.VecDense) *mat.VecDense {
	z := mat.NewVecDense(d, nil)
	P := mat.NewSymDense(d, nil)
	for i := range d {
		P.SetSym(i, i, outer*outer)
	}
	n := float64(d)
	for range int(2*(n+1)*n*math.Log(outer/r)) + 1 { // by the volume lemma
		a := separate(z, P)
		if a == nil {
			return z
		}
		// z + b is the ellipsoid's furthest point in the direction a.
		var b mat.VecDense
		b.MulVec(P, a)
		b.ScaleVec(1/math.Sqrt(mat.Dot(a, &b)), &b)

		z.AddScaledVec(z, 1/(n+1), &b)
		P.SymRankOne(P, -2/(n+1), &b)
		P.ScaleSym(n*n/(n*n-1), P)
	}
	return nil
}

// The plain method finds a point of the triangle x ≥ 3, y ≥ 4, x + y ≤ 8.
func Example_textbook() {
	z := textbook(2, 100, 0.01, func(z *mat.VecDense, _ *mat.SymDense) *mat.VecDense {
		switch x, y := z.AtVec(0), z.AtVec(1); {
		case x < 3:
			return mat.NewVecDense(2, []float64{1, 0})
		case y < 4:
			return mat.NewVecDense(2, []float64{0, 1})
		case x+y > 8:
			return mat.NewVecDense(2, []float64{-1, -1})
		}
		return nil
	})
	fmt.Printf("%.2f %.2f\n", z.AtVec(0), z.AtVec(1))
	// Output: 3.40 4.32
}
