package oracle

import (
	"context"
	"errors"
	"math/big"
	"slices"
)

// Intersect returns the oracle of the intersection of several sets. It asks
// every oracle, and returns all their cuts.
//
// It is a [RayOracle] or an [ExactOracle] if any of the oracles is one. It accepts
// a ray or an exact point only if all of them can, and do.
func Intersect(oracles ...Oracle) Oracle {
	return combination{parts: oracles}.withAbilities()
}

// FirstOf returns the oracle that asks the given ones in turn until one finds a
// cut. Put cheap heuristics first, and the oracle that misses nothing last. It has
// their abilities as [Intersect] has.
func FirstOf(oracles ...Oracle) Oracle {
	return combination{parts: oracles, firstOnly: true}.withAbilities()
}

type combination struct {
	parts     []Oracle
	firstOnly bool
}

// These give a combination its methods, so that it has only those of its parts.
type (
	basicMethods struct{ combination combination }
	rayMethod    struct{ combination combination }
	exactMethod  struct{ combination combination }
)

func (c combination) withAbilities() Oracle {
	rays := slices.ContainsFunc(c.parts, is[RayOracle])
	fractions := slices.ContainsFunc(c.parts, is[ExactOracle])
	switch {
	case rays && fractions:
		return &struct {
			basicMethods
			rayMethod
			exactMethod
		}{basicMethods{c}, rayMethod{c}, exactMethod{c}}
	case rays:
		return &struct {
			basicMethods
			rayMethod
		}{basicMethods{c}, rayMethod{c}}
	case fractions:
		return &struct {
			basicMethods
			exactMethod
		}{basicMethods{c}, exactMethod{c}}
	}
	return &basicMethods{c}
}

func is[Ability Oracle](o Oracle) bool {
	_, able := o.(Ability)
	return able
}

func (m basicMethods) Separate(ctx context.Context, x []float64) ([]Cut, error) {
	return m.combination.ask(func(o Oracle) ([]Cut, error) { return o.Separate(ctx, x) })
}

// Repair returns the first point that a part offers.
func (m basicMethods) Repair(ctx context.Context, x []float64) ([]float64, error) {
	for _, o := range m.combination.parts {
		if point, err := repair(ctx, o, x); point != nil || err != nil {
			return point, err
		}
	}
	return nil, nil
}

func repair(ctx context.Context, o Oracle, x []float64) ([]float64, error) {
	if able, ok := o.(RepairOracle); ok {
		return able.Repair(ctx, x)
	}
	return nil, nil
}

func (m rayMethod) SeparateRay(ctx context.Context, ray []float64) ([]Cut, error) {
	return m.combination.ask(func(o Oracle) ([]Cut, error) { return separateRay(ctx, o, ray) })
}

func (m exactMethod) SeparateExact(ctx context.Context, x []*big.Rat) ([]Cut, error) {
	return m.combination.ask(func(o Oracle) ([]Cut, error) { return separateExact(ctx, o, x) })
}

// ask puts a question to the parts. If none has a cut and one cannot answer, then
// the combination cannot either.
func (c combination) ask(question func(Oracle) ([]Cut, error)) ([]Cut, error) {
	var all []Cut
	var unanswered error
	for _, o := range c.parts {
		cuts, err := question(o)
		switch {
		case errors.Is(err, errors.ErrUnsupported):
			unanswered = err
		case err != nil:
			return nil, err
		case c.firstOnly && len(cuts) > 0:
			return cuts, nil
		default:
			all = append(all, cuts...)
		}
	}
	if len(all) > 0 {
		return all, nil
	}
	return nil, unanswered
}

func separateRay(ctx context.Context, o Oracle, ray []float64) ([]Cut, error) {
	if able, ok := o.(RayOracle); ok {
		return able.SeparateRay(ctx, ray)
	}
	return nil, errors.ErrUnsupported
}

func separateExact(ctx context.Context, o Oracle, x []*big.Rat) ([]Cut, error) {
	if able, ok := o.(ExactOracle); ok {
		return able.SeparateExact(ctx, x)
	}
	return nil, errors.ErrUnsupported
}
