package flow

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/shortest"
	"github.com/sepopt/sepopt/oracle"
)

// The first routing comes from the method of multipliers. Overload is charged at
//
//	price(a) = max(0, multiplier(a) + stiffness(a)·(load(a) - capacity(a))),
//
// each demand in turn shifts flow to its cheapest path by a Newton step, and the
// multipliers follow the prices. That is far from exact, but it tells for most
// demands which path they end up on, and roughly what the prices will be. The
// simplex method would pay several pivots for each such demand.
const (
	// A sweep is a pass of shortest paths. The simplex method's cost grows steeply
	// with the priced arcs, so there is a sweep for each few of those, within limits.
	leastSweeps, mostSweeps = 12, 40
	pricesPerSweep          = 12
	// batches is how often in a sweep the shortest paths see the new prices.
	batches = 8
	// settlings is the number of passes over the known paths after each sweep.
	settlings = 10
	// firstStiffness is the price of twice the capacity, in typical lengths. It
	// grows by stiffnessGrowth with each sweep, up to lastStiffness.
	firstStiffness, lastStiffness = 2, 10
	stiffnessGrowth               = 1.12
	// Under Concurrent the prices have a fixed total, so stiff arcs would leave it to a
	// few at a time. They are softer by a share of their number, which falls from
	// firstCrowd by crowdShrink in each sweep, down to lastCrowd.
	firstCrowd, crowdShrink, lastCrowd = 0.1, 0.7, 1.0 / 80
	// damping is the share of the way to the prices that the multipliers go. Going
	// further before the next sweep has found new paths makes them oscillate.
	damping = 0.9 / settlings
	// slightShare is the share of a demand below which a path is left to pricing.
	slightShare = 0.01
	// Where arcs are free, freeScale stands for the typical length.
	freeScale = 0.15
	// priceSteps is the number of steps in a mean price that the hints tell apart.
	priceSteps = 256
)

// hopShare is the share of freeScale that a free arc costs, so that short paths are
// preferred. It must be small beside a price, which under Concurrent is spread thin.
var hopShare = [...]float64{Max: 1e-3, Concurrent: 1e-6}

// share is a volume on a path.
type share struct {
	path   path
	volume float64
}

// sortShares puts the largest first.
func sortShares(shares []share) {
	slices.SortStableFunc(shares, func(a, b share) int { return cmp.Compare(b.volume, a.volume) })
}

type routing struct {
	*master
	shares      [][]share // by demand; in the end the largest first
	loads       []float64
	multipliers []float64
	slopes      []float64 // by arc: the stiffness, or 0 without a limit
	full        float64   // the multiple of the capacities that counts as full
	lengths     []float64 // the base lengths plus the prices
	plain       []float64 // the base lengths
	marks       []bool
	typicalRoom float64
	scale       float64 // a typical length
}

// firstRouting fails only if the context ends, and then returns what it has.
func (m *master) firstRouting(ctx context.Context) (*routing, error) {
	arcs := len(m.Arcs)
	r := &routing{
		master: m, shares: make([][]share, len(m.Demands)), marks: make([]bool, arcs), plain: m.costs,
		loads: make([]float64, arcs), multipliers: make([]float64, arcs), slopes: make([]float64, arcs),
	}
	r.scale, r.typicalRoom = typical(m.costs), typical(m.room)
	if m.goal != MinCost {
		r.scale = freeScale
		r.plain = slices.Repeat([]float64{r.scale * hopShare[m.goal]}, arcs)
	}
	r.lengths = slices.Clone(r.plain)
	if err := r.sweep(ctx); err != nil {
		return r, err
	}
	r.full = 1
	if m.goal == Concurrent {
		r.full = r.peak() / 2
	}
	for sweep := 0; sweep < min(max(r.pricedArcs()/pricesPerSweep, leastSweeps), mostSweeps); sweep++ {
		stiffness := min(firstStiffness*math.Pow(stiffnessGrowth, float64(sweep)), lastStiffness)
		if m.goal == Concurrent && r.full > 0 {
			crowd := float64(arcs) * max(firstCrowd*math.Pow(crowdShrink, float64(sweep)), lastCrowd)
			stiffness *= r.full / r.peak() / max(crowd, 1)
		}
		for a := range arcs {
			if m.limited(a) && r.full > 0 {
				r.slopes[a] = stiffness * r.scale / (r.full * m.room[a])
			}
			r.shift(int32(a), 0)
		}
		if r.pricedArcs() == 0 {
			break
		}
		if err := r.sweep(ctx); err != nil {
			return r, err
		}
		m.report(oracle.Summary{Objective: math.NaN()})
		for pass := 0; pass < settlings && ctx.Err() == nil; pass++ {
			r.updateMultipliers()
			for k := range r.shares {
				r.settle(k)
			}
		}
	}
	r.dropSlightShares(slightShare)
	return r, nil
}

// dropSlightShares sorts the shares, and drops those below that part of the largest.
func (r *routing) dropSlightShares(part float64) {
	for k, shares := range r.shares {
		sortShares(shares)
		r.shares[k] = slices.DeleteFunc(shares, func(s share) bool { return s.volume < part*shares[0].volume })
	}
}

// routes returns the routing as a flow, which may overload arcs.
func (r *routing) routes() []route {
	routes := []route{}
	for k, shares := range r.shares {
		for _, s := range shares {
			if s.path != nil && s.volume > slightShare*r.volumes[k] {
				routes = append(routes, route{k, s.volume * r.unit, s.path})
			}
		}
	}
	return routes
}

// prices returns the prices as a feasible dual of the master.
func (r *routing) prices(penalty float64) []float64 {
	prices, refund := make([]float64, len(r.lengths)), 0.0
	for a := range prices {
		if price := r.lengths[a] - r.plain[a]; price > 0 {
			prices[a], refund = price, refund+price*r.room[a]
		}
	}
	for a, price := range prices {
		prices[a] = min(price, penalty/2)
		if r.goal == Concurrent && price > 0 {
			prices[a] = price * r.congestion / refund
		}
	}
	return prices
}

// pricedArcs counts the arcs whose price is not slight.
func (r *routing) pricedArcs() int {
	prices := floats.SubTo(make([]float64, len(r.lengths)), r.lengths, r.plain)
	least := meanPrice(prices) / priceSteps
	return floats.Count(func(price float64) bool { return price > least }, prices)
}

// meanPrice returns the power of two nearest below the mean positive price, or 1.
func meanPrice(prices []float64) float64 {
	return typical(
		[]float64{floats.Sum(prices) / float64(floats.Count(func(price float64) bool { return price > 0 }, prices))},
	)
}

// simplexWork foretells the simplex method's work, as the priced arcs times the
// detours. Where arcs have costs, pricing adds about two of those for each demand.
func (r *routing) simplexWork() int {
	var detours int
	for _, shares := range r.shares {
		detours += max(len(shares)-1, 0)
		if r.goal == MinCost {
			detours += 2
		}
	}
	return r.pricedArcs() * detours
}

func (r *routing) peak() (congestion float64) {
	for a, load := range r.loads {
		if r.limited(a) {
			congestion = max(congestion, load/r.room[a])
		}
	}
	return congestion
}

// balance sets the congestion at which the capacities' total price has a fixed
// value, by Newton's method on a convex piecewise linear function.
func (r *routing) balance() {
	for range 4 {
		var refund, slope float64
		for a, load := range r.loads {
			if r.slopes[a] == 0 {
				continue
			}
			if price := r.multipliers[a] + r.slopes[a]*(load-r.full*r.room[a]); price > 0 {
				refund += price * r.room[a]
				slope += r.slopes[a] * r.room[a] * r.room[a]
			}
		}
		if slope == 0 {
			r.full *= 0.9
			continue
		}
		r.full = max(r.full+(refund-2*r.scale*r.typicalRoom)/slope, r.full/2)
	}
	for a := range r.loads {
		r.shift(int32(a), 0)
	}
}

func (r *routing) updateMultipliers() {
	if r.goal == Concurrent {
		r.balance()
	}
	for a := range r.multipliers {
		r.multipliers[a] += damping * (r.lengths[a] - r.plain[a] - r.multipliers[a])
		r.shift(int32(a), 0)
	}
}

// shift adds to an arc's load, and updates its length.
func (r *routing) shift(a int32, volume float64) {
	r.loads[a] += volume
	if r.slopes[a] > 0 {
		r.lengths[a] = r.plain[a]
		if price := r.multipliers[a] + r.slopes[a]*(r.loads[a]-r.full*r.room[a]); price > 0 {
			r.lengths[a] += price
		}
	}
}

// sweep gives each demand its shortest path, and lets it move there.
func (r *routing) sweep(ctx context.Context) error {
	for batch := range slices.Chunk(r.origins, len(r.origins)/batches+1) {
		err := r.routeFrom(ctx, batch, r.lengths, func(k int, s *shortest.Search, target int32) {
			var best path
			length := s.Distance(target) + r.length(path{}, nil)
			routable := r.goal != Max || length < 0
			if !routable {
				length = 0
			}
			if slices.ContainsFunc(
				r.shares[k],
				func(s share) bool { return r.length(s.path, r.lengths) <= length+1e-9*math.Abs(length) },
			) {
				return
			}
			if routable {
				best = s.AppendPath(make(path, 0, 16), target)
			}
			r.shares[k] = append(r.shares[k], share{path: best})
		})
		if err != nil {
			return err
		}
		for _, o := range batch {
			for _, k := range o.demands {
				r.settle(k)
			}
		}
	}
	return nil
}

// settle moves a demand's flow towards the cheapest of its paths.
func (r *routing) settle(demand int) {
	shares := r.shares[demand]
	if len(shares) == 1 && shares[0].volume == 0 {
		shares[0].volume = r.volumes[demand]
		for _, a := range shares[0].path {
			r.shift(a, r.volumes[demand])
		}
	}
	if len(shares) < 2 {
		return
	}
	best, least := 0, math.Inf(1)
	for i, s := range shares {
		if length := r.length(s.path, r.lengths); length < least {
			best, least = i, length
		}
	}
	for i := range shares {
		if i != best && shares[i].volume > 0 {
			r.move(&shares[i], &shares[best])
		}
	}
	r.shares[demand] = slices.DeleteFunc(shares, func(s share) bool {
		return s.volume <= 0 && r.length(s.path, r.lengths) > least
	})
}

// move takes a Newton step from one path to a cheaper one.
func (r *routing) move(from, to *share) {
	saving := r.length(from.path, r.lengths) - r.length(to.path, r.lengths)
	if saving <= 0 {
		return
	}
	gained := difference(to.path, from.path, r.marks)
	lost := difference(from.path, to.path, r.marks)
	var curvature float64
	for _, a := range lost {
		if r.lengths[a] > r.plain[a] {
			curvature += r.slopes[a]
		}
	}
	for _, a := range gained {
		if r.slopes[a] > 0 && r.multipliers[a]+r.slopes[a]*(r.loads[a]+from.volume-r.full*r.room[a]) > 0 {
			curvature += r.slopes[a]
		}
	}
	volume := min(from.volume, saving/curvature)
	from.volume -= volume
	to.volume += volume
	for _, a := range lost {
		r.shift(a, -volume)
	}
	for _, a := range gained {
		r.shift(a, volume)
	}
}
