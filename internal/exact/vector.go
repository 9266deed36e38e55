package exact

import (
	"math/big"
	"slices"
)

// Vector is a dense vector of integers.
type Vector []Int

// VectorOf returns the vector of the given values.
func VectorOf(values ...int) Vector {
	v := make(Vector, len(values))
	for k, x := range values {
		v[k] = NewInt(int64(x))
	}
	return v
}

// Scaled returns the fractions times their least common denominator, and that.
func Scaled(fractions []*big.Rat) (Vector, *big.Int) {
	multiple, term := big.NewInt(1), new(big.Int)
	for _, x := range fractions {
		if !x.IsInt() {
			multiple.Mul(multiple, term.Quo(x.Denom(), term.GCD(nil, nil, multiple, x.Denom())))
		}
	}
	v := make(Vector, len(fractions))
	for k, x := range fractions {
		v[k] = FromBig(term.Mul(x.Num(), term.Quo(multiple, x.Denom())))
	}
	return v, multiple
}

// Direction returns the primitive integer vector that points as the fractions do.
func Direction(fractions []*big.Rat) Vector {
	v, _ := Scaled(fractions)
	return new(Arithmetic).Reduce(v)
}

// Clone returns a copy that shares no memory with v.
func (v Vector) Clone() Vector {
	c := make(Vector, len(v))
	for k, x := range v {
		c[k].Set(x)
	}
	return c
}

// Negated returns -v.
func (v Vector) Negated() Vector {
	c := v.Clone()
	for k := range c {
		c[k].Negate()
	}
	return c
}

// IsZero reports whether all entries are 0.
func (v Vector) IsZero() bool {
	return !slices.ContainsFunc(v, func(x Int) bool { return x.small != 0 })
}

// Compare orders vectors lexicographically.
func Compare(u, v Vector) int { return slices.CompareFunc(u, v, Int.Cmp) }

// Over returns the entries divided by a denominator.
func (v Vector) Over(denominator Int) []*big.Rat {
	fractions := make([]*big.Rat, len(v))
	for k, x := range v {
		fractions[k] = x.Over(denominator)
	}
	return fractions
}

// Dot returns u·v.
func (t *Arithmetic) Dot(u, v Vector) Int {
	const roomy = 1 << 61 // a sum below it takes one more product of half words
	var sum int64
	for k := range u {
		a, b := u[k].small, v[k].small
		if !halfWords(a, b, 0, 0) || sum > roomy || sum < -roomy {
			t.left.SetInt64(sum)
			for ; k < len(u); k++ {
				t.left.Add(&t.left, t.right.Mul(u[k].view(&t.x), v[k].view(&t.y)))
			}
			return FromBig(&t.left)
		}
		sum += a * b
	}
	return Int{small: sum}
}

// Combine returns the primitive vector that points as a·u - b·v does.
func (t *Arithmetic) Combine(a Int, u Vector, b Int, v Vector) Vector {
	w := make(Vector, len(u))
	for k := range w {
		t.Cross(&w[k], a, u[k], b, v[k], Int{small: 1})
	}
	return t.Reduce(w)
}

// Reduce divides v in place by the greatest common divisor of its entries.
func (t *Arithmetic) Reduce(v Vector) Vector {
	var divisor Int
	for _, x := range v {
		if x.small == wide || divisor.small == wide {
			divisor.setBig(t.left.GCD(nil, nil, divisor.view(&t.x), x.view(&t.y)))
		} else {
			for rest := max(x.small, -x.small); rest != 0; {
				divisor.small, rest = rest, divisor.small%rest
			}
		}
		if divisor.small == 1 {
			return v
		}
	}
	for k := range v {
		if v[k].small != 0 {
			t.Cross(&v[k], v[k], Int{small: 1}, Int{}, Int{}, divisor)
		}
	}
	return v
}

// Independent returns the places of the first vectors that span them all.
func Independent(vectors []Vector) []int {
	if len(vectors) == 0 {
		return nil
	}
	var t Arithmetic
	var places, leads []int
	var echelon []Vector
	for place, v := range vectors {
		if len(echelon) == len(v) {
			break
		}
		for k, row := range echelon {
			if lead := leads[k]; v[lead].small != 0 {
				v = t.Combine(row[lead], v, v[lead], row)
			}
		}
		if lead := slices.IndexFunc(v, func(x Int) bool { return x.small != 0 }); lead >= 0 {
			places = append(places, place)
			leads = append(leads, lead)
			echelon = append(echelon, v)
		}
		if len(places) == len(v) {
			break
		}
	}
	return places
}
