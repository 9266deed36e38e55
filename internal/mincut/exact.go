package mincut

import (
	"cmp"
	"context"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/exact"
)

// coarseBits is the precision at which floats add weights without any rounding.
const coarseBits = 40

// BelowExactly is Below for integer weights, of which the edges' own are ignored.
//
// If they are too long for floats, it runs the same tests in big integers, and
// returns at most one set, of any size.
func (f *Finder) BelowExactly(
	ctx context.Context,
	n int,
	edges []Edge,
	weights exact.Vector,
	threshold exact.Int,
) ([][]int32, error) {
	if _, bits := threshold.Float(); bits <= coarseBits {
		for k := range edges {
			edges[k].Weight = math.Ldexp(weights[k].Float())
		}
		return f.Below(ctx, n, edges, math.Ldexp(threshold.Float())-0.5)
	}
	g := exactGraph{threshold: threshold.Big(), members: make([][]int32, n), adjacent: make([]map[int32]*big.Int, n)}
	for v := range int32(n) {
		g.members[v] = []int32{v}
		g.adjacent[v] = map[int32]*big.Int{}
	}
	for k, e := range edges {
		g.add(e.From, e.To, weights[k].Big())
	}
	return g.search(ctx)
}

type exactGraph struct {
	threshold *big.Int
	members   [][]int32 // nil once merged away
	adjacent  []map[int32]*big.Int
}

func (g *exactGraph) add(u, v int32, weight *big.Int) {
	if known := g.adjacent[u][v]; known != nil {
		known.Add(known, weight)
	} else if u != v {
		g.adjacent[u][v], g.adjacent[v][u] = weight, weight
	}
}

func (g *exactGraph) merge(u, v int32) {
	if len(g.adjacent[u])+len(g.members[u]) < len(g.adjacent[v])+len(g.members[v]) {
		u, v = v, u
	}
	for w, weight := range g.adjacent[v] {
		delete(g.adjacent[w], v)
		g.add(u, w, weight)
	}
	g.members[u], g.members[v], g.adjacent[v] = append(g.members[u], g.members[v]...), nil, nil
}

// search returns one light set, or none.
func (g *exactGraph) search(ctx context.Context) ([][]int32, error) {
	for pass := 0; ctx.Err() == nil; pass++ {
		left := 0
		for v := range int32(len(g.members)) {
			if g.members[v] == nil || len(g.members[v]) == len(g.members) {
				continue
			}
			left++
			neighbours := slices.Sorted(maps.Keys(g.adjacent[v]))
			total := new(big.Int)
			for _, w := range neighbours {
				total.Add(total, g.adjacent[v][w])
			}
			if total.Cmp(g.threshold) < 0 {
				return [][]int32{g.members[v]}, nil
			}
			closest := slices.MaxFunc(
				neighbours,
				func(a, b int32) int { return g.adjacent[v][a].Cmp(g.adjacent[v][b]) },
			)
			if new(big.Int).Lsh(g.adjacent[v][closest], 1).Cmp(total) < 0 {
				if pass < shrinkingPasses || len(neighbours) > pass {
					continue
				}
				if side := g.lightSide(v, closest); side != nil {
					return [][]int32{side}, nil
				}
			}
			g.merge(v, closest)
		}
		if left == 0 {
			return nil, nil
		}
	}
	return nil, ctx.Err()
}

// shrinkingPasses come before the first flow. After them, a pass sends flows only
// from vertices of low degree, so that the graph shrinks evenly.
const shrinkingPasses = 6

// lightSide sends flow until it reaches the threshold. If it cannot, it returns the
// members on the source's side of the cut.
func (g *exactGraph) lightSide(source, sink int32) []int32 {
	flows := map[[2]int32]*big.Int{}
	residual := func(u, v int32) *big.Int {
		return new(big.Int).Sub(g.adjacent[u][v], cmp.Or(flows[[2]int32{u, v}], new(big.Int)))
	}
	for wanted := new(big.Int).Set(g.threshold); wanted.Sign() > 0; {
		parent := map[int32]int32{source: source}
		queue := []int32{source}
		for head := 0; ; head++ {
			if _, reached := parent[sink]; reached {
				break
			}
			if head == len(queue) {
				var side []int32
				for _, v := range slices.Sorted(slices.Values(queue)) {
					side = append(side, g.members[v]...)
				}
				return side
			}
			for v := range g.adjacent[queue[head]] {
				if _, seen := parent[v]; seen {
					continue
				}
				if flows[[2]int32{queue[head], v}] == nil || residual(queue[head], v).Sign() > 0 {
					parent[v] = queue[head]
					queue = append(queue, v)
				}
			}
		}
		amount := new(big.Int).Set(wanted)
		for v := sink; v != source; v = parent[v] {
			if room := residual(parent[v], v); room.Cmp(amount) < 0 {
				amount = room
			}
		}
		for v := sink; v != source; v = parent[v] {
			flow := new(big.Int).Add(amount, cmp.Or(flows[[2]int32{parent[v], v}], new(big.Int)))
			flows[[2]int32{parent[v], v}], flows[[2]int32{v, parent[v]}] = flow, new(big.Int).Neg(flow)
		}
		wanted.Sub(wanted, amount)
	}
	return nil
}
