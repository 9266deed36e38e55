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

// These give a combination one method each, so that it has only those of its parts.
type (
	rayMethod   struct{ combination combination }
	exactMethod struct{ combination combination }
)

func (c combination) withAbilities() Oracle {
	rays := slices.ContainsFunc(c.parts, is[RayOracle])
	fractions := slices.ContainsFunc(c.parts, is[ExactOracle])
	switch {
	case rays && fractions:
		return &struct {
			Func
			rayMethod
			exactMethod
		}{c.separate, rayMethod{c}, exactMethod{c}}
	case rays:
		return &struct {
			Func
			rayMethod
		}{c.separate, rayMethod{c}}
	case fractions:
		return &struct {
			Func
			exactMethod
		}{c.separate, exactMethod{c}}
	}
	return Func(c.separate)
}

func is[Ability Oracle](o Oracle) bool {
	_, able := o.(Ability)
	return able
}

func (c combination) separate(ctx context.Context, x []float64) ([]Cut, error) {
	return c.ask(func(o Oracle) ([]Cut, error) { return o.Separate(ctx, x) })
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
