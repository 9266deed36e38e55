package certificate

import (
	"context"
	"math"
	"math/big"

	"github.com/sepopt/sepopt/internal/formats/tsplib"
)

// Subtour is the proof for a subtour LP. Cities count from 0.
type Subtour struct {
	Edges []Edge `json:"edges,omitempty"`
	// CityDuals belong to the degree equations; if the instance is directed, to
	// those for leaving a city, and EntryDuals to those for entering it.
	CityDuals  []Fraction `json:"city_duals"`
	EntryDuals []Fraction `json:"entry_duals,omitempty"`
	Subsets    []Subset   `json:"subsets,omitempty"`
}

// Edge is an edge with a positive value.
type Edge struct {
	From  int      `json:"from"`
	To    int      `json:"to"`
	Value Fraction `json:"value"`
}

// Subset is the union of some earlier subsets and some cities, with the dual of
// its constraint.
type Subset struct {
	Parts  []int    `json:"parts,omitempty"`
	Cities []int    `json:"cities,omitempty"`
	Dual   Fraction `json:"dual"`
}

func (p *Subtour) claims(ctx context.Context, in *tsplib.Instance, threads int) claims {
	return claims{
		digest:     in.Digest(in.Distance),
		primal:     func() (*big.Rat, error) { return p.length(ctx, in) },
		dual:       func() (*big.Rat, error) { return p.bound(ctx, in, 1, threads) },
		infeasible: func() error { return positive(p.bound(ctx, in, 0, threads)) },
		unbounded:  func() error { return reject("a subtour LP is never unbounded") },
	}
}

// pair is an edge, with its lesser city first unless the instance is directed.
func pair(in *tsplib.Instance, from, to int) [2]int {
	if !in.Directed && from > to {
		return [2]int{to, from}
	}
	return [2]int{from, to}
}

// length checks the point against the bounds, the degrees and every subset.
func (p *Subtour) length(ctx context.Context, in *tsplib.Instance) (*big.Rat, error) {
	values := make([]Fraction, len(p.Edges))
	for k, e := range p.Edges {
		values[k] = e.Value
	}
	x, unit, err := integers(values)
	if err != nil {
		return nil, err
	}
	var length sum
	leaving, entering := make([]big.Int, in.Cities), make([]big.Int, in.Cities)
	valueOf, links := make(map[[2]int]*big.Int, len(x)), make([]link, len(x))
	for k, e := range p.Edges {
		if min(e.From, e.To) < 0 || max(e.From, e.To) >= in.Cities || e.From == e.To || math.IsInf(in.Distance(e.From, e.To), 1) {
			return nil, reject("edge %d is not in the instance", k)
		}
		if valueOf[pair(in, e.From, e.To)] != nil || x[k].Sign() <= 0 || x[k].Cmp(unit) > 0 {
			return nil, reject("edge %d is repeated, or its value is outside (0, 1]", k)
		}
		valueOf[pair(in, e.From, e.To)], links[k] = x[k], link{e.From, e.To, x[k]}
		leaving[e.From].Add(&leaving[e.From], x[k])
		entering[e.To].Add(&entering[e.To], x[k])
		length.add(in.Number(in.Distance(e.From, e.To)).Rat(), x[k])
	}
	for _, e := range in.Fixed {
		if value := valueOf[pair(in, e[0], e[1])]; value == nil || value.Cmp(unit) != 0 {
			return nil, reject("the fixed edge from city %d to %d is not at 1", e[0], e[1])
		}
	}
	two := new(big.Int).Lsh(unit, 1)
	for v := range leaving {
		if in.Directed && leaving[v].Cmp(unit) != 0 || leaving[v].Add(&leaving[v], &entering[v]).Cmp(two) != 0 {
			return nil, reject("city %d has the wrong degree", v)
		}
	}
	// With balanced degrees, as much enters a set as leaves it.
	if !wellConnected(ctx, in.Cities, links, two) {
		return nil, reject("the point violates a subtour constraint")
	}
	return over(length.value(), unit), nil
}
