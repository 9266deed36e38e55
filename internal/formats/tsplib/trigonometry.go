package tsplib

import "math"

// A certificate is about distances to their last bit, so those must be the same on every machine.
// Package math does not promise that: on some processors the compiler fuses a multiplication with the
// addition after it, and the sum is then rounded once instead of twice. Here each such step is spelled out.
//
// The approximations are those of Moshier's Cephes library (Methods and Programs for Mathematical
// Functions, 1989), which package math has too. Released certificates rest on their exact results, so
// neither the coefficients nor the order of the operations may ever change.

// Rounding tells how a product and the sum that takes it are rounded.
type Rounding bool

const (
	// Separate rounds each. All distances are computed so, and always were on amd64.
	Separate Rounding = false
	// Fused rounds once. Earlier releases wrote their certificates so on arm64.
	Fused Rounding = true
)

// multiplyAdd returns a·b + c. The conversion keeps the compiler from fusing them.
func (r Rounding) multiplyAdd(a, b, c float64) float64 {
	if r == Fused {
		return math.FMA(a, b, c)
	}
	return float64(a*b) + c
}

// horner goes on from a polynomial's value so far, by its further coefficients.
func (r Rounding) horner(x, value float64, coefficients ...float64) float64 {
	for _, c := range coefficients {
		value = r.multiplyAdd(value, x, c)
	}
	return value
}

// sincos takes an angle below 2^29. It subtracts the nearest multiple of π/2, with π/4 in three parts so
// that no digits are lost, and evaluates polynomials on the rest.
func (r Rounding) sincos(angle float64) (sin, cos float64) {
	rest := math.Abs(angle)
	quarterTurns := (int(rest*(4/math.Pi)) + 1) / 2
	for _, part := range [3]float64{7.85398125648498535156e-1, 3.77489470793079817668e-8, 2.69515142907905952645e-15} {
		rest = r.multiplyAdd(-float64(2*quarterTurns), part, rest)
	}
	square := float64(rest * rest)
	sinTail := r.horner(square, 1.58962301576546568060e-10, -2.50507477628578072866e-8, 2.75573136213857245213e-6,
		-1.98412698295895385996e-4, 8.33333333332211858878e-3, -1.66666666666666307295e-1)
	cosTail := r.horner(square, -1.13585365213876817300e-11, 2.08757008419747316778e-9, -2.75573141792967388112e-7,
		2.48015872888517045348e-5, -1.38888888888730564116e-3, 4.16666666666665929218e-2)
	sin = r.multiplyAdd(rest*square, sinTail, rest)
	cos = r.multiplyAdd(square*square, cosTail, r.multiplyAdd(-0.5, square, 1))
	for range quarterTurns % 4 {
		sin, cos = cos, -sin
	}
	if angle < 0 {
		sin = -sin
	}
	return sin, cos
}

func (r Rounding) cos(angle float64) float64 {
	_, cos := r.sincos(angle)
	return cos
}

// atan takes a slope that is not negative. It turns a steep one back by π/4 or π/2.
func (r Rounding) atan(slope float64) float64 {
	const gentle, steep = 0.66, 1 + math.Sqrt2
	const lost = 6.123233995736765886130e-17 // π/2 less its float
	switch {
	case slope <= gentle:
		return r.gentleAtan(slope)
	case slope > steep:
		return math.Pi/2 - r.gentleAtan(1/slope) + lost
	default:
		return math.Pi/4 + r.gentleAtan((slope-1)/(slope+1)) + lost/2
	}
}

// gentleAtan is a rational function of the slope's square.
func (r Rounding) gentleAtan(slope float64) float64 {
	square := float64(slope * slope)
	above := r.horner(square, -8.750608600031904122785e-01, -1.615753718733365076637e+01,
		-7.500855792314704667340e+01, -1.228866684490136173410e+02, -6.485021904942025371773e+01)
	below := r.horner(square, r.multiplyAdd(slope, slope, 2.485846490142306297962e+01), 1.650270098316988542046e+02,
		4.328810604912902668951e+02, 4.853903996359136964868e+02, 1.945506571482613964425e+02)
	return r.multiplyAdd(slope, square*above/below, slope)
}

// atan2 returns the angle of a point other than the origin whose y is not negative.
func (r Rounding) atan2(y, x float64) float64 {
	switch {
	case x == 0:
		return math.Pi / 2
	case x < 0:
		return math.Pi - r.atan(y/-x)
	default:
		return r.atan(y / x)
	}
}

// acos takes a cosine from -1 to 1.
func (r Rounding) acos(cos float64) float64 {
	const steep = 0.7
	size := math.Abs(cos)
	sin := math.Sqrt(r.multiplyAdd(-size, size, 1))
	var complement float64
	if size > steep {
		complement = math.Pi/2 - r.atan(sin/size)
	} else {
		complement = r.atan(size / sin)
	}
	return math.Pi/2 - math.Copysign(complement, cos)
}
