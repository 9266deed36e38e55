package branch_test

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/branch"
	"github.com/sepopt/sepopt/internal/testkit"
	"github.com/sepopt/sepopt/oracle"
)

// partition splits some elements into sets of a list, at the least cost. Its pricer is a textbook's: it
// offers the one best set that the node allows, whether it has done so before or not.
type partition struct {
	elements int
	sets     []int // as bits
	costs    []float64
	// offered has the set of each variable.
	offered []int
	// deaf makes the pricer ignore the branches.
	deaf bool
}

func randomPartition(random *rand.Rand) partition {
	p := partition{elements: 5 + random.IntN(7)}
	unit := []float64{1, 1, 1e9, 0.01}[random.IntN(4)]
	spread := []int{1, 3, 50}[random.IntN(3)]
	for set := 1; set < 1<<p.elements; set++ {
		if size := bits.OnesCount(uint(set)); size <= 4 && random.IntN(1+size*size/3) == 0 && random.IntN(5) > 0 {
			p.sets = append(p.sets, set)
			p.costs = append(p.costs, unit*float64(spread+random.IntN(spread)))
		}
	}
	return p
}

func (p *partition) optimum() float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, 1<<p.elements)
	least[0] = 0
	for covered := range least {
		for k, set := range p.sets {
			if covered&set == 0 {
				least[covered|set] = min(least[covered|set], least[covered]+p.costs[k])
			}
		}
	}
	return least[len(least)-1]
}

func (p *partition) problem() oracle.Problem {
	return oracle.Problem{Rows: slices.Repeat([]oracle.Row{oracle.Equal(nil, nil, 1)}, p.elements), Pricer: p}
}

// arcs returns the steps from each element of a set to the next, and from the last to the end.
func (p *partition) arcs(set int) (arcs []int) {
	for rest := uint(set | 1<<p.elements); rest != 1<<p.elements; rest &= rest - 1 {
		arcs = append(arcs, bits.TrailingZeros(rest)*(p.elements+1)+bits.TrailingZeros(rest&(rest-1)))
	}
	return arcs
}

func (p *partition) originals(c oracle.Column) ([]int, []float64) {
	arcs := p.arcs(c.Tag.(int))
	return arcs, slices.Repeat([]float64{1}, len(arcs))
}

func heeds(set int, pair branch.Pair) bool {
	covered := set>>pair.Rows[0]&1 + set>>pair.Rows[1]&1
	return pair.Together && covered != 1 || !pair.Together && covered != 2
}

func (p *partition) Price(ctx context.Context, duals oracle.Duals) (oracle.Pricing, error) {
	node := branch.NodeOf(ctx)
	if p.deaf {
		node = nil
	}
	var best oracle.Pricing
	most := duals.Tolerance
	for k, set := range p.sets {
		if slices.ContainsFunc(node.Pairs(), func(pair branch.Pair) bool { return !heeds(set, pair) }) {
			continue
		}
		c := p.column(k, duals.Cuts)
		gain := -duals.CostWeight * c.Cost
		for k, i := range c.Index {
			gain += c.Coef[k] * duals.Values[i]
		}
		for _, original := range node.Originals() {
			if slices.Contains(p.arcs(set), original.Index) {
				gain += original.Price
			}
		}
		if gain > most {
			most = gain
			best = oracle.Pricing{Columns: []oracle.Column{c}, Gain: duals.CostWeight * gain * float64(p.elements)}
		}
	}
	for _, c := range best.Columns {
		p.offered = append(p.offered, c.Tag.(int))
	}
	return best, nil
}

func (p *partition) column(k int, cuts []oracle.Cut) oracle.Column {
	c := oracle.Column{Cost: p.costs[k], Tag: p.sets[k]}
	for i := range p.elements {
		if p.sets[k]>>i&1 == 1 {
			c.Index, c.Coef = append(c.Index, i), append(c.Coef, 1)
		}
	}
	for row, cut := range cuts {
		if hasTwoOf(p.sets[k], cut.Tag.(int)) {
			c.Index, c.Coef = append(c.Index, p.elements+row), append(c.Coef, -1)
		}
	}
	return c
}

func hasTwoOf(set, triple int) bool { return bits.OnesCount(uint(set&triple)) >= 2 }

// subsetRows returns the first violated cut of the kind: at most one set has two of these three elements.
func (p *partition) subsetRows(_ context.Context, x []float64, _ []oracle.Cut) ([]oracle.Cut, error) {
	for triple := range 1 << p.elements {
		if bits.OnesCount(uint(triple)) != 3 {
			continue
		}
		cut := oracle.Cut{RHS: -1, Tag: triple}
		for j := range x {
			if hasTwoOf(p.offered[j], triple) {
				cut.Index, cut.Coef = append(cut.Index, j), append(cut.Coef, -1)
			}
		}
		if cut.Violation(x) > 0.2 {
			return []oracle.Cut{cut}, nil
		}
	}
	return nil, nil
}

func (p *partition) settings(rule string, cuts bool) (s branch.Settings) {
	if rule == "pairs" {
		for i := range p.elements {
			s.RyanFoster = append(s.RyanFoster, i)
		}
	} else {
		s.Originals, s.IntegerColumns = p.originals, true
	}
	if cuts {
		s.Tightener = p.subsetRows
	}
	return s
}

func (p *partition) check(t *testing.T, r oracle.Result, optimum float64) {
	t.Helper()
	if math.IsInf(optimum, 1) {
		require.Contains(t, []oracle.Status{oracle.Infeasible, oracle.Limit}, r.Status)
		require.Nil(t, r.X)
		return
	}
	require.False(t, r.Bound > optimum*(1+1e-15))
	if r.Status != oracle.Limit {
		require.Equal(t, oracle.Optimal, r.Status)
		require.InEpsilon(t, optimum, r.Objective, 1e-12)
	}
	covered := 0
	for _, v := range r.Priced {
		require.Equal(t, 1.0, r.X[v.Index])
		require.Zero(t, covered&v.Tag.(int))
		covered |= v.Tag.(int)
	}
	require.True(t, r.X == nil || covered == 1<<p.elements-1)
}

func TestBranchAndPriceAgainstEnumeration(t *testing.T) {
	var nodes, cuts int
	testkit.ForSeeds(t, testkit.Seeds(60), func(random *rand.Rand) {
		given := randomPartition(random)
		optimum := given.optimum()
		for _, rule := range []string{"pairs", "arcs"} {
			for _, withCuts := range []bool{false, true} {
				var results []oracle.Result
				for _, threads := range []int{1, 3} {
					p := given
					settings := p.settings(rule, withCuts)
					settings.Threads = threads
					r, err := branch.Solve(t.Context(), p.problem(), nil, settings)
					require.NoError(t, err, rule)
					require.NotEqual(t, oracle.Limit, r.Status)
					p.check(t, r, optimum)
					results = append(results, r)
				}
				require.Equal(t, results[0].X, results[1].X)
				require.Equal(t, results[0].Stats.Pivots, results[1].Stats.Pivots)
				nodes, cuts = max(nodes, results[0].Stats.Nodes), cuts+results[0].Stats.Cuts
			}
		}
	})
	require.Greater(t, nodes, 10)
	require.Positive(t, cuts)
}

func TestBranchAndPriceStopsAtAnyMoment(t *testing.T) {
	testkit.ForSeeds(t, testkit.Seeds(100), func(random *rand.Rand) {
		p := randomPartition(random)
		settings := p.settings([]string{"pairs", "arcs"}[random.IntN(2)], random.IntN(2) == 0)
		r, err := branch.Solve(testkit.StopAfter(t.Context(), random.IntN(2<<random.IntN(11))), p.problem(), nil, settings)
		require.NoError(t, err)
		p.check(t, r, p.optimum())
	})
}

// A pricer that ignores the branches gets the right answer, or is told what to do.
func TestADeafPricerIsNeverAnsweredWrongly(t *testing.T) {
	var refused int
	testkit.ForSeeds(t, testkit.Seeds(60), func(random *rand.Rand) {
		p := randomPartition(random)
		p.deaf = true
		settings := []branch.Settings{p.settings("pairs", false), p.settings("arcs", false), {IntegerColumns: true}}
		r, err := branch.Solve(t.Context(), p.problem(), nil, settings[random.IntN(3)])
		if err != nil {
			require.ErrorIs(t, err, oracle.ErrContract)
			require.ErrorContains(t, err, "branch")
			refused++
			return
		}
		p.check(t, r, p.optimum())
	})
	require.Positive(t, refused)
}
