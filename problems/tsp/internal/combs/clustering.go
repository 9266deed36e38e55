package combs

import (
	"math/rand/v2"

	"github.com/sepopt/sepopt/internal/unionfind"
)

const (
	// Pairs of clusters wait in buckets by their union's cut, from 2 on.
	buckets, bucketsPerUnit = 256, 32
	// The noise of the first pass and of the last.
	firstMergeNoise, lastMergeNoise = 0.8, 0.16
)

// clustering merges neighbouring clusters of nodes until one is left, at each step about the two whose union
// has the lightest cut.
type clustering struct {
	*graph
	random *rand.Rand
	// noise is how much heavier a cut may be than the lightest, and still be made first.
	noise float64
	// visit gets any two neighbours that it meets, with the weight between them. They leave out some node.
	visit   func(a, b *cluster, weight float64)
	keys    []uint64 // by node
	allKeys uint64

	clusters []cluster
	into     unionfind.Sets // the cluster that each has merged into, or itself
	next     []int32        // the nodes of a cluster form a list
	links    []link         // which the clusters share
	pairs    [buckets][][2]int32
	lightest int       // no bucket before it has a pair
	weights  []float64 // by cluster; all 0 between uses
}

type cluster struct {
	first, last, size int32
	cut               float64
	key               uint64 // the sum of its nodes' keys
	links             []link // may name merged clusters
}

type link struct {
	to     int32
	weight float64
}

func (g *graph) newClustering() *clustering {
	n := len(g.cities)
	c := &clustering{graph: g, random: g.newRandom(), next: make([]int32, n), weights: make([]float64, 2*n)}
	for v := range n {
		c.keys = append(c.keys, c.random.Uint64())
		c.allKeys += c.keys[v]
	}
	return c
}

func (c *clustering) run(passes int) {
	for pass := range passes {
		c.noise = fade(firstMergeNoise, lastMergeNoise, pass, passes)
		c.start()
		for c.lightest < buckets {
			c.mergeNext()
		}
	}
}

func (c *clustering) start() {
	c.clusters, c.links = c.clusters[:0], c.links[:0]
	c.into.Reset(2 * len(c.cities))
	for v := range int32(len(c.cities)) {
		single := cluster{first: v, last: v, size: 1, key: c.keys[v]}
		start := len(c.links)
		for _, i := range c.at[v] {
			c.links = append(c.links, link{i.other, i.weight})
			single.cut += i.weight
		}
		single.links = c.links[start:]
		c.clusters = append(c.clusters, single)
	}
	for _, e := range c.edges {
		c.meet(int32(e.From), int32(e.To), e.Weight)
	}
}

func (c *clustering) mergeNext() {
	waiting := c.pairs[c.lightest]
	if len(waiting) == 0 {
		c.lightest++
		return
	}
	a, b := waiting[len(waiting)-1][0], waiting[len(waiting)-1][1]
	c.pairs[c.lightest] = waiting[:len(waiting)-1]
	if c.into[a] == a && c.into[b] == b {
		c.merge(a, b)
	}
}

func (c *clustering) merge(a, b int32) {
	id, one, other := int32(len(c.clusters)), c.clusters[a], c.clusters[b]
	c.into[a], c.into[b] = id, id
	c.next[one.last] = other.first
	c.clusters = append(c.clusters, cluster{
		first: one.first, last: other.last, size: one.size + other.size, key: one.key + other.key,
	})
	start := len(c.links)
	for _, links := range [2][]link{one.links, other.links} {
		for _, l := range links {
			if to := c.into.Find(l.to); to != id {
				if c.weights[to] == 0 {
					c.links = append(c.links, link{to: to})
				}
				c.weights[to] += l.weight
			}
		}
	}
	union := &c.clusters[id]
	union.links = c.links[start:]
	for k, l := range union.links {
		union.links[k].weight, c.weights[l.to] = c.weights[l.to], 0
		union.cut += union.links[k].weight
	}
	for _, l := range union.links {
		c.meet(id, l.to, l.weight)
	}
}

// meet takes note of two clusters with edges of that weight between them.
func (c *clustering) meet(a, b int32, weight float64) {
	one, other := &c.clusters[a], &c.clusters[b]
	if int(one.size+other.size) == len(c.cities) || c.isRest(one.first) || c.isRest(other.first) {
		return
	}
	unionCut := one.cut + other.cut - 2*weight
	bucket := int(bucketsPerUnit * (unionCut - 2 + c.noise*c.random.Float64()))
	bucket = max(0, min(bucket, buckets-1))
	c.pairs[bucket] = append(c.pairs[bucket], [2]int32{a, b})
	c.lightest = min(c.lightest, bucket)
	c.visit(one, other, weight)
}

func (c *clustering) appendNodes(nodes []int32, of *cluster) []int32 {
	v := of.first
	for range of.size {
		nodes, v = append(nodes, v), c.next[v]
	}
	return nodes
}
