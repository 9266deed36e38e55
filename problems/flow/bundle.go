package flow

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/engine/bundle"
	"github.com/sepopt/sepopt/internal/engine/interior"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
)

const (
	// bundleAbove is the simplexWork above which the bundle method goes before the simplex method.
	bundleAbove = 10_000_000
	// The first routing's prices are good enough for that stiffness, and about that share of the objective off.
	routedStiffness, routedGain = 100, 1e-5
	// An arc without a price gets a row once it is nearlyFull, and keeps it down to partlyFull.
	nearlyFull, partlyFull = 0.95, 0.8
	// untakenGain is the share of the gain that is left to the many slightest offers.
	untakenGain = 0.2
	// vertexShare is the share of its demand from which a path counts as used at a vertex.
	vertexShare = 1e-5
)

// rerouting is a routing as the bundle method's master, with the hints as its centre. Each round states the
// LP anew, with each demand's largest share as its key path. All values are in the LP's units.
type rerouting struct {
	*routing
	penalty  float64
	explicit []bool    // by arc: it has a row
	price    float64   // a typical one
	trial    []float64 // the last prices
}

// improve brings a routing and the master's hints as near to optimal as it can.
func (r *routing) improve(ctx context.Context, penalty float64) error {
	b := &rerouting{routing: r, penalty: penalty, explicit: make([]bool, len(r.Arcs)), price: meanPrice(r.hints)}
	lp, _ := b.State()
	size := math.Abs(lp.Constant)
	first, err := b.addPaths(ctx, b.hints, bundle.Gap*b.price)
	if err != nil || size == 0 {
		return err
	}
	defer func() { b.noise = bundle.Gap * size / floats.Sum(b.volumes) }()
	return bundle.Run(ctx, b, bundle.Start{
		Size: size, Dual: b.price, Bound: first.Bound, Gain: routedGain * size, Stiffness: routedStiffness,
	})
}

// State returns the master with all the rows that it is likely to need.
func (b *rerouting) State() (p interior.Proximal, firstPriced int) {
	for a, load := range b.loads {
		full := b.full * b.room[a]
		keeps := b.explicit[a] && load > partlyFull*full
		wanted := b.hints[a] > 0 || load > nearlyFull*full || keeps
		b.explicit[a] = b.limited(a) && wanted
	}
	p.Problem = b.formulate(b.shares, b.explicit, b.penalty)
	p.Workers = parallel.Workers(b.settings.Threads)
	p.Guess = make([]float64, len(p.Objective))
	if b.goal == Concurrent {
		p.Guess[0] = b.full * b.congestion
	}
	for k, detours := range b.byDemand {
		for i, d := range detours {
			p.Guess[d.variable] = b.shares[k][i+1].volume
			if len(detours) > 1 {
				p.Upper[d.variable] = math.Inf(1)
			}
		}
		if len(detours) > 1 {
			cut := b.demandCut(k)
			p.Rows = append(p.Rows, oracle.AtLeast(cut.Index, cut.Coef, cut.RHS))
		}
	}
	p.Softness = make([]float64, len(p.Rows))
	for row, a := range b.priced {
		p.Softness[row] = b.full * b.room[a]
		p.Guess[b.slack(row)] = max(b.full*b.room[a]-b.loads[a], 0)
	}
	return p, b.listed
}

// Price adopts the flow, and adds the shortest paths at the prices.
func (b *rerouting) Price(
	ctx context.Context,
	solved interior.Solution,
	margin, tolerance float64,
) (bundle.Trial, error) {
	b.trial = make([]float64, len(b.Arcs))
	for row, a := range b.priced {
		price, slack := b.hints[a]+solved.Duals[row], solved.X[b.slack(row)]
		// The barrier alone prices an arc that has room to spare.
		if price > b.price*slack/(b.full*b.room[a]) || slack < slightShare {
			b.trial[a] = max(price, 0)
		}
	}
	b.adopt(solved.X)
	b.dropLongPaths(b.trial, margin)
	trial, err := b.addPaths(ctx, b.trial, tolerance)
	trial.Violation = b.peak()/b.full - 1
	b.rounds++
	b.report(oracle.Summary{Objective: math.NaN()})
	return trial, err
}

func (b *rerouting) Recentre() { b.hints = b.trial }

func (b *rerouting) Keep(x []float64) {
	b.adopt(x)
	b.dropSlightShares(vertexShare)
}

// adopt makes a solution of the last master the routing.
func (b *rerouting) adopt(x []float64) {
	clear(b.loads)
	if b.goal == Concurrent {
		b.full = x[0] / b.congestion
	}
	for k, shares := range b.shares {
		if len(shares) == 0 {
			continue
		}
		shares[0].volume = b.volumes[k]
		for i, d := range b.byDemand[k] {
			shares[i+1].volume = x[d.variable]
			shares[0].volume -= x[d.variable]
		}
		for _, s := range shares {
			addLoad(b.loads, s.path, s.volume)
		}
		sortShares(shares)
	}
}

// dropLongPaths drops the slight shares whose paths exceed the shortest by the margin.
func (b *rerouting) dropLongPaths(prices []float64, margin float64) {
	lengths := b.master.lengths(prices)
	for k, shares := range b.shares {
		longest := b.shortest(shares, lengths) + margin
		b.shares[k] = slices.DeleteFunc(shares, func(s share) bool {
			return s.volume < slightShare*b.volumes[k] && b.length(s.path, lengths) > longest
		})
	}
}

func (b *rerouting) shortest(shares []share, lengths []float64) float64 {
	least := math.Inf(1)
	for _, s := range shares {
		least = min(least, b.length(s.path, lengths))
	}
	return least
}

// addPaths adds the best of the shortest paths at the prices.
func (b *rerouting) addPaths(ctx context.Context, prices []float64, tolerance float64) (bundle.Trial, error) {
	offers, err := b.findOffers(ctx, prices, prices, tolerance)
	if err != nil {
		return bundle.Trial{}, err
	}
	var bound float64
	lengths := b.master.lengths(prices)
	for k, shares := range b.shares {
		if len(shares) > 0 {
			bound += b.volumes[k] * b.shortest(shares, lengths)
		}
	}
	for a, price := range prices {
		if price > 0 && b.goal != Concurrent {
			bound -= price * b.room[a]
		}
	}
	gain := totalGain(offers)
	left := gain
	for _, o := range bestFirst(offers) {
		if left < untakenGain*gain {
			break
		}
		b.shares[o.demand] = append(b.shares[o.demand], share{path: o.path})
		left -= o.gain
	}
	return bundle.Trial{Bound: bound - gain, Gain: gain}, nil
}
