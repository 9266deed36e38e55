package polytope

import (
	"context"
	"math/big"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/formats/polyfile"
	"github.com/sepopt/sepopt/oracle"
)

// Collect returns the feasible set of a problem of small dimension. It asks the
// oracle about every vertex and ray of the constraints so far, until it accepts
// them all. Each number is taken for the shortest decimal that gives it, so write
// cuts in integers. The objective is ignored.
func Collect(ctx context.Context, problem oracle.Problem, settings Settings) (*Polyhedron, error) {
	if err := problem.Validate(); err != nil {
		return nil, err
	}
	n := len(problem.Objective)
	if problem.Pricer != nil || n >= polyfile.MaxWidth {
		return nil, badInput("want fewer than %d variables, and no pricer", polyfile.MaxWidth)
	}
	r := &Representation{polyfile.Data{Width: n + 1}}
	for j := range n {
		lower, upper := problem.Bounds(j)
		r.addCuts(oracle.Row{Index: []int{j}, Coef: []float64{1}, Lower: lower, Upper: upper}.Cuts())
	}
	for _, row := range problem.Rows {
		r.addCuts(row.Cuts())
	}
	asker := ask.Asker{Oracle: problem.Oracle, Stats: new(oracle.Stats)}
	for {
		p, err := Analyze(ctx, r, settings)
		if err != nil {
			return nil, err
		}
		v, err := p.Representation(ctx, V)
		if err != nil {
			return nil, err
		}
		cuts, err := v.violations(ctx, &asker, problem.Bounds)
		if err != nil {
			return nil, err
		}
		if len(cuts) == 0 {
			return p, nil
		}
		if r, err = p.Representation(ctx, H); err != nil {
			return nil, err
		}
		r.addCuts(cuts)
	}
}

func (r *Representation) addCuts(cuts []oracle.Cut) {
	for _, c := range cuts {
		row := make([]*big.Rat, r.data.Width)
		for j := range row {
			row[j] = new(big.Rat)
		}
		row[0].Neg(exact.Shortest(c.RHS))
		for k, j := range c.Index {
			row[j+1].Add(row[j+1], exact.Shortest(c.Coef[k]))
		}
		r.data.Rows = append(r.data.Rows, exact.Direction(row))
	}
}

// violations returns the cuts that the generators violate. The points come first,
// and the directions are tried from one of them once all are accepted.
func (r *Representation) violations(
	ctx context.Context,
	asker *ask.Asker,
	bounds ask.Bounds,
) (all []oracle.Cut, err error) {
	generators := r.data.Rows
	for _, line := range r.data.Linearity {
		generators = append(generators, line, line.Negated())
	}
	var accepted []float64
	for _, g := range generators {
		var cuts []oracle.Cut
		if x := approximate(g); isPoint(g) {
			if cuts, err = asker.Violations(ctx, x, bounds, audit.Violated); len(cuts) == 0 {
				accepted = x
			}
		} else if accepted != nil {
			cuts, err = asker.RayViolations(ctx, accepted, x)
		}
		all = append(all, cuts...)
		if err != nil {
			return nil, err
		}
		for k := len(all) - len(cuts); k < len(all); k++ {
			all[k] = ask.Clone(all[k])
		}
	}
	return all, nil
}

// approximate returns a point, or a direction of largest size 1.
func approximate(generator exact.Vector) []float64 {
	scale := generator[0]
	for _, x := range generator {
		if size := exact.FromBig(new(big.Int).Abs(x.Big())); !isPoint(generator) && size.Cmp(scale) > 0 {
			scale = size
		}
	}
	x := make([]float64, len(generator)-1)
	for j, fraction := range generator[1:].Over(scale) {
		x[j], _ = fraction.Float64()
	}
	return x
}
