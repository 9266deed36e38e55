package flow

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/internal/method"
)

// Demands fit in capacities u if and only if u·z ≥ Σ amount·distance under all lengths z ≥ 0 (Iri, 1971; Onaga and
// Kakusho, 1971). These metric inequalities, for each failure, are the constraints of an LP whose only variables are
// the capacities to buy. Its oracle goes through the failures: one whose demands do not fit has prices, and those are
// the lengths of a violated inequality. That is Benders decomposition, and the public loop solves it.

// enoughCuts end a pass over the failures. The next goes on from there.
const enoughCuts = 8

// metric tags the inequality of some lengths in a scenario.
type metric struct {
	scenario *scenario
	lengths  []float64
}

// design is the oracle of the capacities with which all demands survive each failure.
type design struct {
	*survival
	next    int          // the scenario at which a pass starts
	best    Result       // with the cheapest purchase in which all plans have fitted
	base    plan         // the intact network's at that time
	exactly *exactDesign // nil unless the solve is exact
}

func (s *survival) expand(ctx context.Context) (Result, error) {
	s.ample = 2 * floats.Sum(s.amounts)
	cutOff, demand, err := s.planCheaply(ctx)
	switch {
	case err != nil:
		return unknown(Expand), err
	case cutOff != nil:
		return s.cutOff(cutOff, demand), nil
	}
	exactly := s.settings.Exact || s.isSmallAndTyped()
	r, err := s.buyEnough(ctx, exactly)
	if errors.Is(err, oracle.ErrNumerical) && !exactly {
		return s.buyEnough(ctx, true)
	}
	return r, err
}

// planCheaply gives each scenario the paths whose capacity costs least, or returns one in which a demand has none.
func (s *survival) planCheaply(ctx context.Context) (cutOff *scenario, demand int, err error) {
	intact := s.scenarios[0]
	unreachable := slices.Repeat([]int{-1}, len(s.scenarios))
	plan := func(place int, c *scenario, moved []bool) error {
		in := s.after(c, Expand, s.capacities(), moved)
		paths, err := in.shortestPaths(ctx, s.unitCosts, math.Inf(1))
		var routes []route
		for k, p := range paths {
			if p != nil {
				routes = append(routes, route{k, s.amounts[k], p})
			} else if in.Demands[k].Amount > 0 && unreachable[place] < 0 {
				unreachable[place] = k
			}
		}
		s.adopt(c, routes, 1)
		return err
	}
	if err = plan(0, intact, nil); err == nil && unreachable[0] < 0 {
		err = s.each(ctx, s.scenarios[1:], func(place int, c *scenario) error {
			c.plan, c.loads = intact.plan, intact.loads
			if moved := c.crossing(func(a int32) bool { return int(a) == c.failed }); moved != nil {
				return plan(1+place, c, moved)
			}
			return nil
		})
	}
	if place := slices.IndexFunc(unreachable, func(k int) bool { return k >= 0 }); place >= 0 && err == nil {
		return s.scenarios[place], unreachable[place], nil
	}
	return nil, -1, err
}

func (s *survival) buyEnough(ctx context.Context, exactly bool) (Result, error) {
	d := &design{survival: s, best: unknown(Expand)}
	d.notePlans()
	problem := oracle.Problem{Objective: s.unitCosts, Oracle: d}
	if exactly {
		d.exactly = newExactDesign(d, &problem)
	}
	// An exact solve is asked only at vertices, for the reason that its Repair gives.
	solved, err := method.Solve(ctx, problem, method.Choice{Method: oracle.Cutting}, cutting.Settings{
		Exact: exactly, Plain: exactly, Gap: s.settings.Gap / 2, Progress: d.report,
	})
	r := d.best
	s.setFlow(&r, d.base, 1)
	r.Stats, r.Bound = d.withOwnWork(solved.Stats), solved.Bound
	d.setPrices(&r, solved.Cuts)
	switch {
	case err != nil:
		return r, err
	case exactly:
		return d.exactly.conclude(r, solved), nil
	case solved.Status == oracle.Limit:
		return r, nil
	}
	err = s.grant(&r)
	return r, err
}

// withOwnWork adds the scenarios' pivots to the work of the loop, whose rounds and cuts are the ones to count.
func (d *design) withOwnWork(stats oracle.Stats) oracle.Stats {
	stats.Pivots += d.stats.Pivots
	stats.Factorizations += d.stats.Factorizations
	return stats
}

func (d *design) report(s oracle.Summary) {
	if d.settings.Progress != nil {
		s.Status, s.Objective, s.Stats = oracle.Limit, d.best.Objective, d.withOwnWork(s.Stats)
		d.settings.Progress(s)
	}
}

// setPrices sums the lengths of the binding inequalities, and names their failures, the dearest first.
func (d *design) setPrices(r *Result, binding []oracle.BindingCut) {
	r.Prices = make([]float64, len(d.Arcs))
	worth := make([]float64, len(d.Arcs)) // by failure
	for _, cut := range binding {
		m, _ := cut.Tag.(metric) // all cuts are ours
		floats.AddScaled(r.Prices, cut.Dual, m.lengths)
		if m.scenario.failed != noFailure {
			worth[m.scenario.failed] += cut.Dual * cut.RHS
		}
	}
	d.clean(r.Prices)
	r.Bottlenecks, r.Failures = bottlenecks(r.Prices), bottlenecks(worth)
}

// notePlans returns the purchase that all present plans fit in, and keeps it if it is the cheapest so far.
func (d *design) notePlans() []float64 {
	peaks := make([]float64, len(d.Arcs))
	for _, c := range d.scenarios {
		for a, load := range c.loads {
			if load > peaks[a] {
				peaks[a] = load
			}
		}
	}
	r := unknown(Expand)
	d.buy(&r, peaks)
	if !(r.Objective > d.best.Objective) {
		d.best, d.base = r, d.scenarios[0].plan
	}
	return r.Added
}

// Repair returns what the scenarios' last plans need.
func (d *design) Repair(context.Context, []float64) ([]float64, error) { return d.notePlans(), nil }

// with returns the capacities after a purchase.
func (d *design) with(bought []float64) []float64 {
	capacities := make([]float64, len(d.Arcs))
	for a, arc := range d.Arcs {
		capacities[a] = math.Inf(1)
		if d.limited(a) {
			capacities[a] = arc.Capacity + max(bought[a], 0)
		}
	}
	return d.finite(capacities, 1)
}

// Separate returns the inequalities of some failures that the purchase does not survive.
func (d *design) Separate(ctx context.Context, bought []float64) ([]oracle.Cut, error) {
	capacities := d.with(bought)
	cuts, err := d.pass(ctx, func(c *scenario) (*oracle.Cut, error) {
		lengths, needed, err := d.shortage(ctx, c, capacities)
		if lengths == nil || err != nil {
			return nil, err
		}
		return d.inequality(c, lengths, needed), nil
	}, func(cut *oracle.Cut) (bool, error) {
		if d.exactly != nil {
			if err := d.exactly.restate(ctx, cut); err != nil {
				return false, err
			}
		}
		return ask.ClearlyViolated(*cut, bought), nil
	})
	if len(cuts) == 0 && err == nil {
		d.notePlans()
	}
	return cuts, err
}

// pass examines scenario after scenario, until it has taken enough of their cuts.
func (d *design) pass(
	ctx context.Context, examine func(*scenario) (*oracle.Cut, error), takes func(*oracle.Cut) (bool, error),
) (cuts []oracle.Cut, err error) {
	order := slices.Concat(d.scenarios[d.next:], d.scenarios[:d.next])
	for batch := range slices.Chunk(order, failuresAtOnce) {
		found := make([]*oracle.Cut, len(batch))
		err := d.each(ctx, batch, func(place int, c *scenario) (err error) {
			found[place], err = examine(c)
			return err
		})
		if err != nil {
			return nil, err
		}
		for _, cut := range found {
			if cut == nil {
				continue
			}
			if taken, err := takes(cut); err != nil {
				return nil, err
			} else if taken {
				cuts = append(cuts, *cut)
			}
		}
		d.next = (d.next + len(batch)) % len(d.scenarios)
		if len(cuts) >= enoughCuts {
			break
		}
	}
	return cuts, nil
}

// shortage returns lengths under which a scenario's demands need more than the capacities offer, and what they need.
// The lengths are nil if the demands fit.
func (d *design) shortage(ctx context.Context, c *scenario, capacities []float64) ([]float64, float64, error) {
	if err := d.reroute(ctx, c, capacities, 1); err != nil || c.reach(capacities) >= 1-overloadShare {
		return nil, 0, err
	}
	if !slices.Contains(capacities, 0) {
		return c.whole.Prices, 1, nil
	}
	// A concurrent flow has no prices for arcs without capacity, but the least overload does.
	overload, err := c.solve(ctx, d.after(c, Expand, capacities, nil))
	if err == nil && overload.Status != oracle.Optimal {
		err = fmt.Errorf("%w: the least overload after a failure came out %v", oracle.ErrNumerical, overload.Status)
	}
	if err != nil {
		return nil, 0, err
	}
	d.adopt(c, routesOf(overload.Paths), 1)
	return overload.Prices, overload.Bound + floats.Dot(overload.Prices, capacities), nil
}

// inequality returns the metric inequality on what is bought, with 1 for its largest coefficient; nil if it has none.
func (d *design) inequality(c *scenario, prices []float64, needed float64) *oracle.Cut {
	arcs := bottlenecks(prices)
	if arcs == nil {
		return nil
	}
	unit := prices[arcs[0]]
	lengths := floats.ScaleTo(make([]float64, len(prices)), 1/unit, prices)
	cut := &oracle.Cut{RHS: needed / unit, Tag: metric{c, lengths}}
	for _, a := range slices.Sorted(slices.Values(arcs)) {
		cut.Index = append(cut.Index, a)
		cut.Coef = append(cut.Coef, lengths[a])
		cut.RHS -= lengths[a] * d.Arcs[a].Capacity
	}
	return cut
}
