package flow

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/engine/interior"
	"github.com/sepopt/sepopt/oracle"
)

// With many priced arcs, tens of thousands of detours tie at the optimal prices,
// and the simplex method pays for each round with as many pivots. A proximal bundle
// method then goes first. Each of its rounds solves the master by an interior-point
// method, with a quadratic charge for moving the prices away from the hints, and
// adds the shortest paths at the new prices. Those become the hints if they raise
// the bound. The charge matters: the master's optimal prices form a wide face, and
// paths that are shortest at its centre are of no use.
//
// It hands over the optimal prices and the paths of one optimal vertex. Nothing
// rests on it: the simplex method and the final check follow as ever.
const (
	// bundleAbove is the simplexWork above which it pays.
	bundleAbove = 10_000_000
	maxRounds   = 50
	// The stiffness is the change in price that an overload of a whole capacity causes,
	// in typical prices. It grows whenever the master has foretold the bound well.
	firstBundleStiffness, lastBundleStiffness, bundleGrowth = 100, 1e8, 4
	// The master's relative duality gap goes from firstGap to lastGap, but stays
	// above the share gapOfGain of what the last offers could gain.
	firstGap, lastGap, gapOfGain = 1e-7, 1e-11, 0.01
	// firstGain stands in for that gain in the first round, and guessFactor times
	// it is how far off the last solution is taken to be.
	firstGain, guessFactor = 1e-5, 100
	// bundleGap is the relative gap that counts as closed after these rounds.
	bundleGap = 1e-9
	// An arc without a price gets a row once it is nearlyFull, and keeps it down to partlyFull.
	nearlyFull, partlyFull = 0.95, 0.8
	// Near the central path a tie looks like a gain of up to noiseFactor·μ.
	noiseFactor = 10
	// untakenGain is the share of the gain that is left to the many slightest offers.
	untakenGain = 0.2
	// An unused path is dropped if it is too long by the share farShare of the
	// largest change in price.
	farShare = 0.1
	// To single out a vertex, each detour costs up to vertexNoise typical prices more.
	// That problem is solved to vertexGap of its noise, with rows that are harder by
	// vertexHardening, and the paths with over vertexShare of their demand are kept.
	vertexNoise, vertexGap, vertexHardening, vertexShare = 1e-4, 1e-8, 1e4, 1e-5
)

// bundle is the state of the proximal bundle method. All values are in the LP's units.
type bundle struct {
	*routing
	penalty     float64
	explicit    []bool  // by arc: it has a row
	size, price float64 // of the objective, and a typical one
	bound       float64 // that the hints prove
	stiffness   float64
	gap, gain   float64
}

// improve brings a routing and the master's hints as near to optimal as it can.
func (r *routing) improve(ctx context.Context, penalty float64) error {
	b := &bundle{
		routing:   r,
		penalty:   penalty,
		explicit:  make([]bool, len(r.Arcs)),
		price:     meanPrice(r.hints),
		stiffness: firstBundleStiffness,
	}
	b.size = math.Abs(b.softMaster().Constant)
	b.gap, b.gain = firstGap*b.size, firstGain*b.size
	var err error
	if b.bound, _, err = b.addPaths(ctx, b.hints); err != nil || b.size == 0 {
		return err
	}
	defer func() { b.noise = bundleGap * b.size / floats.Sum(b.volumes) }()
	for range maxRounds {
		if done, err := b.round(ctx); done || err != nil {
			return cmp.Or(err, ctx.Err())
		}
	}
	return nil
}

// softMaster returns the master with all the rows that it is likely to need.
func (b *bundle) softMaster() interior.Proximal {
	for a, load := range b.loads {
		full := b.full * b.room[a]
		keeps := b.explicit[a] && load > partlyFull*full
		wanted := b.hints[a] > 0 || load > nearlyFull*full || keeps
		b.explicit[a] = b.limited(a) && wanted
	}
	p := interior.Proximal{
		Problem:  b.formulate(b.shares, b.explicit, b.penalty),
		GuessGap: guessFactor * max(b.gain, b.gap),
	}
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
		p.Softness[row] = b.full * b.room[a] / (b.stiffness * b.price)
		p.Guess[b.slack(row)] = max(b.full*b.room[a]-b.loads[a], 0)
	}
	return p
}

// mu returns about the complementary products of the last master's solution.
func (b *bundle) mu() float64 { return b.gap / float64(b.listed+len(b.detours)) }

// round reports whether it was the last.
func (b *bundle) round(ctx context.Context) (done bool, err error) {
	p := b.softMaster()
	solved := p.Solve(ctx, b.gap)
	if solved.Status != oracle.Optimal {
		return true, nil
	}
	prices := make([]float64, len(b.Arcs))
	var moved, overload float64
	for row, a := range b.priced {
		change, slack := solved.Duals[row], solved.X[b.slack(row)]
		moved = max(moved, math.Abs(change))
		overload = max(overload, change*p.Softness[row]/(b.full*b.room[a]))
		// The barrier alone prices an arc that has room to spare.
		if price := b.hints[a] + change; price > b.price*slack/(b.full*b.room[a]) || slack < slightShare {
			prices[a] = max(price, 0)
		}
	}
	b.adopt(solved.X)
	overload = max(overload, b.peak()/b.full-1)
	b.dropLongPaths(prices, farShare*moved+noiseFactor*b.mu())
	bound, gain, err := b.addPaths(ctx, prices)
	if err != nil {
		return true, err
	}
	b.rounds++
	b.report(oracle.Summary{Objective: math.NaN()})

	if bound-b.bound > gain || gain < b.gap {
		b.stiffness = min(bundleGrowth*b.stiffness, lastBundleStiffness)
	}
	if bound > b.bound-b.gap {
		b.hints, b.bound = prices, bound
	}
	if gain < bundleGap*b.size/10 && overload < flowTolerance && b.gap <= lastGap*b.size {
		b.keepOneVertex(ctx)
		return true, nil
	}
	b.gain, b.gap = gain, max(min(b.gap, max(gapOfGain*gain, b.gap/10)), lastGap*b.size)
	return false, nil
}

// adopt makes a solution of the last master the routing.
func (b *bundle) adopt(x []float64) {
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
func (b *bundle) dropLongPaths(prices []float64, margin float64) {
	lengths := b.master.lengths(prices)
	for k, shares := range b.shares {
		longest := b.shortest(shares, lengths) + margin
		b.shares[k] = slices.DeleteFunc(shares, func(s share) bool {
			return s.volume < slightShare*b.volumes[k] && b.length(s.path, lengths) > longest
		})
	}
}

func (b *bundle) shortest(shares []share, lengths []float64) float64 {
	least := math.Inf(1)
	for _, s := range shares {
		least = min(least, b.length(s.path, lengths))
	}
	return least
}

// addPaths adds the best of the shortest paths at the prices. It returns the bound
// that those prove, and how far the known paths had overrated it.
func (b *bundle) addPaths(ctx context.Context, prices []float64) (bound, gain float64, err error) {
	offers, err := b.findOffers(ctx, prices, prices, max(noiseFactor*b.mu(), bundleGap*b.price))
	if err != nil {
		return 0, 0, err
	}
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
	gain = totalGain(offers)
	left := gain
	for _, o := range bestFirst(offers) {
		if left < untakenGain*gain {
			break
		}
		b.shares[o.demand] = append(b.shares[o.demand], share{path: o.path})
		left -= o.gain
	}
	return bound - gain, gain, nil
}

// keepOneVertex drops the paths that some optimal vertex does without. An
// interior-point method uses all that tie, unless their costs are made to differ.
func (b *bundle) keepOneVertex(ctx context.Context) {
	p, random := b.softMaster(), rand.New(rand.NewPCG(1, 1))
	for _, d := range b.detours {
		p.Objective[d.variable] += vertexNoise * b.price * random.Float64()
	}
	for row := range p.Softness {
		p.Softness[row] /= vertexHardening
	}
	p.GuessGap = vertexNoise * b.price * float64(len(p.Objective))
	if solved := p.Solve(ctx, vertexGap*p.GuessGap); solved.Status == oracle.Optimal {
		b.adopt(solved.X)
		b.dropSlightShares(vertexShare)
	}
}
