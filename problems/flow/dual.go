package flow

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/estimate"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/internal/method"
)

// dualTolerance is the violation of a path constraint that counts as none.
const dualTolerance = 1e-10

// Dual is the dual of a network's path LP, for any method that takes an oracle.
//
// Variable a is the length z(a) ≥ 0 of arc a. With u the capacities, d the demands,
// D their sum, and dist the distances under z, or under the costs plus z:
//
//	Max:         minimize  u·z + D·t,  t ≥ Σ d/D·max(0, 1 - dist)
//	Concurrent:  minimize  u·z/D,      Σ d/D·dist ≥ 1
//	MinCost:     maximize  D·t - u·z,  t ≤ Σ d/D·dist
//	Expand:      the same, with z at most the capacity costs
//
// The variable t comes last. A demand without a limit has dist ≥ 1 instead. So
// the dimension does not grow with the commodities, and the optimum is the flow's.
type Dual struct {
	// Problem has the shortest-path oracle, and serves one solve at a time.
	Problem oracle.Problem

	in    *instance
	total float64 // D
}

// routingTag names a cut by the lengths whose shortest paths give it: those of
// one demand without a limit, or of all others if the demand is -1.
type routingTag struct {
	demand  int
	lengths []float64
}

// NewDual returns the dual for the objective, scale, limits on paths and threads of the settings.
// The network must have demands, and no lower bounds or negative costs.
func NewDual(network *Network, settings Settings) (*Dual, error) {
	in, err := newInstance(context.Background(), network, settings)
	if err != nil {
		return nil, err
	}
	if !in.byPaths() {
		return nil, badInput("supplies, lower bounds and negative costs need cycles, so there is no dual over paths")
	}
	if in.goal == Fair || settings.Survive || settings.Integer {
		return nil, badInput("fair shares, failures and single paths take many LPs, and so have no one dual")
	}
	return in.newDual(math.Inf(1)), nil
}

// newDual bounds the lengths as tightly as the optimum allows, and under MinCost
// by the penalty.
func (in *instance) newDual(penalty float64) *Dual {
	d, least := &Dual{in: in}, math.Inf(1)
	for _, amount := range in.amounts {
		if amount > 0 && !math.IsInf(amount, 1) {
			d.total, least = d.total+amount, min(least, amount)
		}
	}
	weight, longest, last := 1.0, 2.0, 2.0
	switch in.goal {
	case Concurrent:
		weight = 1 / cmp.Or(d.total, 1)
		longest = 2 * d.total / least
		last = 0
	case MinCost:
		weight = -1
		longest = penalty
		last = floats.Sum(in.costs) + penalty*float64(len(in.Nodes))
	case Expand:
		weight = -1
		longest = math.Inf(1)
		last = floats.Sum(in.unitCosts)
	default:
	}
	if d.total == 0 {
		last = 0
	}
	p := oracle.Problem{Maximize: in.goal.minimizes(), Oracle: oracle.Func(d.separate)}
	for a, arc := range in.Arcs {
		p.Objective = append(p.Objective, 0)
		p.Upper = append(p.Upper, 0)
		if in.limited(a) {
			p.Objective[a], p.Upper[a] = weight*arc.Capacity, min(longest, in.ceiling(a))
		}
	}
	p.Objective = append(p.Objective, d.total)
	p.Upper = append(p.Upper, last)
	d.Problem = p
	return d
}

// shortestPaths returns the path of each positive demand that would be routed.
func (d *Dual) shortestPaths(ctx context.Context, lengths []float64) ([]path, error) {
	if d.in.goal == Max {
		return d.in.shortestPaths(ctx, lengths, 1)
	}
	return d.in.shortestPaths(ctx, lengths, math.Inf(1))
}

func (d *Dual) separate(ctx context.Context, x []float64) ([]oracle.Cut, error) {
	in, t := d.in, len(d.in.Arcs)
	lengths := in.lengths(x[:t])
	paths, err := d.shortestPaths(ctx, lengths)
	if err != nil {
		return nil, err
	}
	var cuts []oracle.Cut
	loads, routed := make([]float64, t), 0.0 // as shares of the total
	for k, p := range paths {
		switch amount := in.amounts[k]; {
		case p == nil && amount > 0 && in.goal != Max:
			return nil, badInput("demand %d has no path", k)
		case p == nil:
		case math.IsInf(amount, 1):
			index := convert(p, func(a int32) int { return int(a) })
			cuts = append(
				cuts,
				oracle.Cut{
					Index: index,
					Coef:  slices.Repeat([]float64{1}, len(p)),
					RHS:   1,
					Tag:   routingTag{k, lengths},
				},
			)
		default:
			addLoad(loads, p, amount/d.total)
			routed += amount / d.total
		}
	}
	sum := oracle.Cut{Index: []int{t}, Coef: []float64{1}, RHS: routed, Tag: routingTag{-1, lengths}}
	switch in.goal {
	case MinCost, Expand:
		sum.Coef[0], sum.RHS = -1, -floats.Dot(in.costs, loads)
	case Concurrent:
		sum.RHS = 1
	default:
	}
	for a, load := range loads {
		if load > 0 {
			sum.Index = append(sum.Index, a)
			sum.Coef = append(sum.Coef, load)
		}
	}
	return slices.DeleteFunc(
		append(cuts, sum),
		func(c oracle.Cut) bool { return c.Violation(x) <= dualTolerance*(1+math.Abs(c.RHS)) },
	), nil
}

// Recover turns a solution of the Problem into a checked flow: each binding cut
// stands for shortest paths, and its dual for their amount. If the Problem is
// infeasible or unbounded, the flow LP is the other; [Solve] tells why.
func (d *Dual) Recover(ctx context.Context, solved oracle.Result) (Result, error) {
	if solved.Status == oracle.Infeasible || solved.Status == oracle.Unbounded {
		r := unknown(d.in.goal)
		r.Status = oracle.Infeasible + oracle.Unbounded - solved.Status
		return r, nil
	}
	a, err := d.answer(ctx, solved)
	if err != nil {
		return unknown(d.in.goal), err
	}
	return d.in.check(ctx, a)
}

func (d *Dual) answer(ctx context.Context, solved oracle.Result) (answer, error) {
	in := d.in
	a := answer{status: solved.Status, stats: solved.Stats}
	if solved.X != nil {
		a.prices = slices.Clone(solved.X[:len(in.Arcs)])
	}
	if solved.Status == oracle.Optimal {
		a.routes = []route{}
	}
	cuts := solved.Cuts
	if len(cuts) == 0 && in.goal.minimizes() && a.prices != nil {
		// Only t ≥ 0 binds, so the shortest paths are free.
		cuts = []oracle.BindingCut{{Cut: oracle.Cut{Tag: routingTag{-1, in.lengths(a.prices)}}, Dual: 1}}
	}
	for _, cut := range cuts {
		tag, ours := cut.Tag.(routingTag)
		if !ours {
			return a, badInput("a binding cut is not from the dual's oracle")
		}
		paths, err := d.shortestPaths(context.WithoutCancel(ctx), tag.lengths)
		if err != nil {
			return a, err
		}
		for k, p := range paths {
			switch amount := math.Abs(cut.Dual); {
			case p == nil:
			case k == tag.demand:
				a.routes = append(a.routes, route{k, amount, p})
			case tag.demand < 0 && !math.IsInf(in.amounts[k], 1):
				a.routes = append(a.routes, route{k, amount * in.amounts[k] / d.total, p})
			}
		}
	}
	return a, nil
}

func (in *instance) solveDual(ctx context.Context, penalty float64) (answer, error) {
	if err := in.checkSize(len(in.Arcs)); err != nil {
		return answer{}, err
	}
	d := in.newDual(penalty)
	solved, err := method.Solve(
		ctx,
		d.Problem,
		method.Choice{Method: in.settings.Method, Threads: in.settings.Threads},
		cutting.Settings{Gap: in.settings.Gap / 2, Progress: func(s oracle.Summary) {
			if in.settings.Progress != nil {
				s.Status, s.Objective, s.Bound = oracle.Limit, math.NaN(), s.Objective
				in.settings.Progress(s)
			}
		}},
	)
	if err != nil {
		return answer{}, err
	}
	return d.answer(ctx, solved)
}

func (in *instance) checkSize(dimension int) error {
	if in.settings.Method == oracle.Ellipsoid {
		if err := estimate.EllipsoidSize(dimension, in.settings.Gap); err != nil {
			return fmt.Errorf("%w; use the cutting method", err)
		}
	}
	return nil
}
