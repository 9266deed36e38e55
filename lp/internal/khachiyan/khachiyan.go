// Package khachiyan is the ellipsoid method in the bit model, for small systems of
// integer inequalities. A row (b, a) means b + a·x ≥ 0.
//
// Let Δ bound every minor of the system. If there is a solution, there is one with
// coordinates of at most Δ. Relaxing each row by ε = 1/(2(n+1)Δ) makes no empty
// system solvable, and puts a ball of radius r = ε/max‖a‖ around each solution.
//
// Each step blows the least ellipsoid up, to (2n²+3)/(2n²) in place of n²/(n²-1),
// and rounds it to a fixed number of binary places. While it holds that ball, no
// axis is shorter than r, so 2·log(1/r) places and a margin keep the rounding within
// the blow-up. The volume then still falls by e^(-1/(5n)), and once it would be
// below the ball's, the system is proven empty.
package khachiyan

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/exact"
)

// marginBits covers the factors of n in the rounding error, for n up to a thousand.
const marginBits = 64

// Work compares the searches with the theory.
type Work struct {
	Searches int
	// Steps and StepBound are totals. Bits is the most binary places used, and
	// BitBound the 8·StepBound of one search that Grötschel, Lovász and Schrijver take.
	Steps, StepBound, Bits, BitBound int
}

// minorBits returns the logarithm of Hadamard's bound on the minors, rounded up,
// and that of the longest row.
func minorBits(rows []exact.Vector, width int) (minors, longest int) {
	var t exact.Arithmetic
	sizes := []int{0}
	for _, row := range rows {
		sizes = append(sizes, t.Dot(row, row).Big().BitLen())
	}
	slices.Sort(sizes)
	for _, size := range sizes[max(len(sizes)-width, 0):] {
		minors += size
	}
	return minors/2 + 1, sizes[len(sizes)-1]/2 + 1
}

func dot(row exact.Vector, x []*big.Int) *big.Int {
	sum := new(big.Int)
	for j, a := range row[1:] {
		sum.Add(sum, new(big.Int).Mul(a.Big(), x[j]))
	}
	return sum
}

// Find returns an exact solution in that many variables, or nil if there is none.
func (w *Work) Find(ctx context.Context, rows []exact.Vector, variables int) ([]*big.Rat, error) {
	n := max(variables, 2) // the formulas need two; a further one does no harm
	minors, longest := minorBits(rows, variables+1)
	logN := math.Ilogb(float64(n+1)) + 1
	outer, relaxation := minors+logN+1, minors+logN+1 // R = 2^outer and ε = 2^-relaxation
	places := uint(2*(relaxation+longest) + marginBits)
	limit := int(5*float64(n*n*(outer+relaxation+longest))*math.Ln2) + 1
	w.Searches++
	w.StepBound += limit
	w.Bits = max(w.Bits, int(places))
	w.BitBound = max(w.BitBound, 8*limit)

	// The ellipsoid is (x - centre)ᵀ·shape⁻¹·(x - centre) ≤ 1, in units of 2^-places.
	centre := make([]*big.Int, n)
	shape := make([][]*big.Int, n)
	epsilon := new(big.Int).Lsh(big.NewInt(1), places-uint(relaxation))
	for i := range shape {
		centre[i] = new(big.Int)
		for range n {
			shape[i] = append(shape[i], new(big.Int))
		}
		shape[i][i].Lsh(big.NewInt(1), places+2*uint(outer))
	}
	slack := func(row exact.Vector) *big.Int {
		s := dot(row, centre)
		return s.Add(s.Add(s, epsilon), new(big.Int).Lsh(row[0].Big(), places))
	}
	for step := 0; step < limit && ctx.Err() == nil; step++ {
		violated := slices.IndexFunc(rows, func(row exact.Vector) bool { return slack(row).Sign() < 0 })
		if violated < 0 {
			return round(rows, variables, slack), nil
		}
		w.Steps++
		if !cut(centre, shape, rows[violated], slack(rows[violated]), places) {
			break
		}
	}
	return nil, ctx.Err()
}

// cut halves the ellipsoid. It reports false if all of it violates the row.
func cut(centre []*big.Int, shape [][]*big.Int, row exact.Vector, slack *big.Int, places uint) bool {
	n, g := int64(len(centre)), make([]*big.Int, len(centre))
	for i := range g {
		g[i] = dot(row, shape[i])
	}
	squared := dot(row, g)
	if new(big.Int).Lsh(squared, places).Cmp(new(big.Int).Mul(slack, slack)) < 0 {
		return false
	}
	// The root has as many further places as g has digits, so its error is below a unit.
	extra := uint(slices.MaxFunc(g, (*big.Int).CmpAbs).BitLen()) + places
	root := new(big.Int).Sqrt(new(big.Int).Lsh(squared, places+2*extra))
	root.Mul(root, big.NewInt(n+1))
	squared.Mul(squared, big.NewInt(n+1))
	below := new(big.Int).Mul(squared, big.NewInt(2*n*n))
	for i := range g {
		move := new(big.Int).Lsh(g[i], places+extra)
		centre[i].Add(centre[i], move.Quo(move, root))
		for j, entry := range shape[i] {
			outer := new(big.Int).Mul(g[i], g[j])
			entry.Sub(entry.Mul(entry, squared), outer.Lsh(outer, 1))
			entry.Quo(entry.Mul(entry, big.NewInt(2*n*n+3)), below)
		}
	}
	return true
}

// round moves a point of the relaxed system to one of its vertices. The same rows,
// without the relaxation, meet in a solution, as ε is too small to change a sign.
func round(rows []exact.Vector, n int, slack func(exact.Vector) *big.Int) []*big.Rat {
	// Column 0 is the relaxed slack, column 1 the true constant, and the rest are x.
	var table []exact.Vector
	for _, row := range rows {
		table = append(table, append(exact.Vector{exact.FromBig(slack(row))}, row...))
	}
	d := exact.NewDictionary(n+2, table)
	var test exact.RatioTest
	for c := 2; c < n+2; c++ {
		for _, sign := range []int64{1, -1} {
			if blocking := test.Blocking(d, func(i int) exact.Int {
				if int(d.Basic[i]) < n+2 {
					return exact.Int{}
				}
				return test.Product(d.At(i, c), exact.NewInt(sign))
			}); len(blocking) > 0 {
				d.Pivot(blocking[0], c)
				break
			}
		}
	}
	x := make([]*big.Rat, n)
	for j := range x {
		x[j] = new(big.Rat)
		if slices.Contains(d.Basic, int32(j+2)) {
			x[j] = d.At(slices.Index(d.Basic, int32(j+2)), 1).Over(d.Denominator)
		}
	}
	return x
}

// Maximize returns a maximum of objective·x, where the objective is a row without a
// constant. It returns nil if the system is empty, and any solution if it is unbounded.
//
// A finite maximum is a fraction with a denominator of at most Δ, so bisection to a
// width below 1/Δ² leaves just one candidate.
func (w *Work) Maximize(
	ctx context.Context,
	rows []exact.Vector,
	objective exact.Vector,
) (x []*big.Rat, unbounded bool, err error) {
	n := len(objective) - 1
	reaches := func(level *big.Rat) []*big.Rat {
		row := objective.Over(exact.NewInt(1))
		row[0].Neg(level)
		var found []*big.Rat
		if err == nil {
			found, err = w.Find(ctx, append(slices.Clone(rows), exact.Direction(row)), n)
		}
		return found
	}
	if x, err = w.Find(ctx, rows, n); x == nil {
		return nil, false, err
	}
	minors, _ := minorBits(append(slices.Clone(rows), objective), n+1)
	high := new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), uint(minors)))
	low := new(big.Rat).Neg(high)
	if reaches(high) != nil {
		return x, true, nil
	}
	for range 3*minors + 2 {
		middle := new(big.Rat).Add(low, high)
		middle.Quo(middle, big.NewRat(2, 1))
		if reaches(middle) != nil {
			low = middle
		} else {
			high = middle
		}
	}
	x = reaches(simplest(low, high))
	return x, false, err
}

// simplest returns the fraction of least denominator from low to high.
func simplest(low, high *big.Rat) *big.Rat {
	floor := new(big.Rat).SetInt(new(big.Int).Div(low.Num(), low.Denom()))
	if next := new(big.Rat).Add(floor, big.NewRat(1, 1)); low.IsInt() {
		return low
	} else if next.Cmp(high) <= 0 {
		return next
	}
	flip := func(x *big.Rat) *big.Rat { return new(big.Rat).Inv(new(big.Rat).Sub(x, floor)) }
	return new(big.Rat).Add(floor, new(big.Rat).Inv(simplest(flip(high), flip(low))))
}
