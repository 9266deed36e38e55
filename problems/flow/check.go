package flow

import (
	"context"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/oracle"
)

const (
	// flowTolerance is how far, relatively, a load may pass its capacity, or a
	// routed amount miss its demand.
	flowTolerance = 1e-7
	// gapTolerance is the relative gap that rounding may add to the one asked for.
	gapTolerance = 1e-7
	// noiseShare is the share of a demand or of the highest price that is noise.
	noiseShare = 1e-11
)

// check turns a method's answer into a result, trusting nothing in it: the flow
// is measured against capacities and demands, and the bound comes from a full
// pass of shortest paths.
func (in *instance) check(ctx context.Context, a answer) (Result, error) {
	r := unknown(in.goal)
	if r.Stats = a.stats; a.routes != nil {
		in.checkFlow(&r, in.paths(a.routes))
	}
	if a.prices != nil {
		least := noiseShare * floats.Max(append(a.prices, 0))
		for arc, price := range a.prices {
			if price <= least || !in.limited(arc) {
				a.prices[arc] = 0
			}
		}
		distances := in.finalDistances(ctx, a)
		if distances == nil {
			return r, nil
		}
		if bound := in.bound(a.prices, distances); !math.IsInf(bound, 0) {
			r.Bound, r.Prices = bound, a.prices
			if in.goal == Concurrent {
				floats.Scale(1/floats.Dot(in.amounts, distances), r.Prices)
			}
			r.Bottlenecks = bottlenecks(r.Prices)
		}
	}
	if a.status != oracle.Optimal || r.Loads == nil {
		return r, nil
	}
	if !(r.Gap() <= in.settings.Gap+gapTolerance) && !(math.Abs(r.Objective-r.Bound) <= noiseShare*in.objectiveUnit()) {
		return r, fmt.Errorf("%w: the flow has the value %v, but its prices prove only %v", oracle.ErrNumerical, r.Objective, r.Bound)
	}
	r.Status = oracle.Optimal
	return r, nil
}

// finalDistances returns the distances that the bound rests on. A solve that was
// stopped takes those of its last pass, or else gets a moment for one; nil if that
// is too short.
func (in *instance) finalDistances(ctx context.Context, a answer) []float64 {
	const grace = 600 * time.Millisecond
	if a.status == oracle.Limit && a.distances != nil {
		return a.distances
	}
	late, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })()
	if distances, err := in.distances(late, in.lengths(a.prices)); err == nil {
		return distances
	}
	return nil
}

// objectiveUnit returns the size against which an optimum counts as 0.
func (in *instance) objectiveUnit() float64 {
	if in.goal != MinCost {
		return 0
	}
	return floats.Sum(in.amounts) * typical(in.costs)
}

// checkFlow sets the result's flow and objective if the paths are feasible, or
// can be scaled to be.
func (in *instance) checkFlow(r *Result, paths []Path) {
	routed := make([]float64, len(in.Demands))
	for _, p := range paths {
		routed[p.Demand] += p.Amount
	}
	for k := range paths {
		if p := &paths[k]; in.goal != Max || routed[p.Demand] > in.amounts[p.Demand] {
			p.Amount *= in.amounts[p.Demand] / routed[p.Demand]
		}
	}
	for k, amount := range in.amounts {
		if in.goal != Max && amount > 0 && routed[k] == 0 {
			return
		}
	}

	loads := in.loads(paths)
	var congestion float64
	for a, load := range loads {
		if load > 0 {
			congestion = max(congestion, load/in.Arcs[a].Capacity)
		}
	}
	switch in.goal {
	case MinCost:
		if congestion > 1+flowTolerance {
			return
		}
		r.Objective = floats.Dot(in.costs, loads)
	case Concurrent:
		r.Objective = 1 / congestion
		for k := range paths {
			paths[k].Amount /= congestion
		}
	default:
		r.Objective = 0
		for k := range paths {
			excess := 1.0
			for _, a := range paths[k].Arcs {
				excess = max(excess, loads[a]/in.Arcs[a].Capacity)
			}
			paths[k].Amount /= excess
			r.Objective += paths[k].Amount
		}
	}
	r.Paths, r.Loads = paths, in.loads(paths)
}
