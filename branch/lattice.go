package branch

import (
	"context"
	"maps"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/oracle"
)

// x = 2y and x = 2z + 1 have no solution in whole numbers, but without bounds no tree of splits on
// variables shows that. Linear equations alone can be decided, by Euclid's algorithm on the columns (Knuth,
// The Art of Computer Programming, 4.5.2). A continuous variable is eliminated with one of its equations.
// In any other equation, whole multiples of the column with the least coefficient are subtracted from the
// others, which maps the whole points onto themselves, until one term is left. That fixes its variable.

// latticeWork limits the digits that the test computes with, in words: about a second's worth.
const latticeWork = 5e6

// equation is Σ terms = 0, where the variable one is the number 1.
type equation map[int]*big.Rat

const one = -1

type lattice struct {
	model     *model
	equations []equation
	work      int
}

// lacksWholePoints reports whether the equations have no solution with whole integers. It may give up.
func (m *model) lacksWholePoints(ctx context.Context) bool {
	l := &lattice{model: m}
	for _, row := range m.Rows {
		if row.Lower == row.Upper && !isComputed(row.Cuts()[0]) {
			l.equations = append(l.equations, l.equationOf(row))
		}
	}
	for len(l.equations) > 0 && l.work < latticeWork && ctx.Err() == nil {
		if !l.reduceFirst() {
			return true
		}
	}
	return false
}

func (l *lattice) equationOf(row oracle.Row) equation {
	m, e := l.model, equation{}
	l.add(e, one, m.read.Number(-row.Lower).Rat())
	for k, j := range row.Index {
		coef := m.read.Number(row.Coef[k]).Rat()
		if m.Lower[j] == m.Upper[j] && !audit.Computed(m.Lower[j]) {
			j, coef = one, new(big.Rat).Mul(coef, m.read.Number(m.Lower[j]).Rat())
		}
		l.add(e, j, coef)
	}
	return e
}

func (l *lattice) add(e equation, variable int, coef *big.Rat) {
	if e[variable] != nil {
		coef = new(big.Rat).Add(coef, e[variable])
	}
	l.work += 1 + len(coef.Num().Bits())
	e[variable] = coef
	if coef.Sign() == 0 {
		delete(e, variable)
	}
}

// reduceFirst takes a step on the first equation, and reports whether that may still have a solution.
func (l *lattice) reduceFirst() bool {
	e := l.equations[0]
	variables := slices.DeleteFunc(slices.Sorted(maps.Keys(e)), func(j int) bool { return j == one })
	if len(variables) == 0 {
		l.equations = l.equations[1:]
		return len(e) == 0
	}
	pivot := slices.MinFunc(variables, func(a, b int) int { return new(big.Rat).Abs(e[a]).Cmp(new(big.Rat).Abs(e[b])) })
	continuous := slices.IndexFunc(variables, func(j int) bool { return !l.model.integer[j] })
	if continuous >= 0 {
		pivot = variables[continuous]
	}
	// The pivot's variable becomes itself less these multiples of the others.
	multiples := equation{}
	for j, coef := range e {
		multiple := new(big.Rat).Quo(coef, e[pivot])
		if continuous < 0 && len(variables) == 1 && !multiple.IsInt() {
			return false
		}
		if continuous < 0 {
			multiple.SetInt(exact.Floor(multiple))
		}
		multiples[j] = multiple.Neg(multiple)
	}
	if eliminates := continuous >= 0 || len(variables) == 1; !eliminates {
		delete(multiples, pivot)
	}
	for _, other := range l.equations {
		l.work++
		if coef := other[pivot]; coef != nil {
			for j, multiple := range multiples {
				l.add(other, j, new(big.Rat).Mul(coef, multiple))
			}
		}
	}
	return true
}
