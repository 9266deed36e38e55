package combs

import (
	"context"
	"math"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/graphs"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
)

// A local cut follows no template (Applegate, Bixby, Chvátal and Cook, 2001). Take a few neighbouring clusters of
// cities as nodes, and all the rest as one more. On that chunk a tour becomes a closed walk through all nodes. So if
// some lengths w make every such walk at least 1 long, and the point shorter, they cut it off. The best w solve
//
//	minimize w·x, subject to w·t ≥ 1 for each walk t, and w ≥ 0,
//
// which is an LP with an oracle: a small travelling salesman problem. It has variables for the point's edges only,
// and any other pair of nodes gets the length of a shortest path. The LP merely proposes: its lengths are
// scaled to whole numbers, and the right-hand side is then computed exactly.
const (
	// chunkParts is the number of clusters in a chunk. The time is exponential in it.
	chunkParts = 16
	// A chunk's first coreParts are not the centre of another.
	coreParts = 4
	// Chunks are taken at that many scales, each of which has scaleRatio times the nodes of the last.
	scales, scaleRatio = 7, 0.66
	// leastShortfall is how much shorter than 1 the point must be.
	leastShortfall = 1e-4
	// mostScale limits the factor that makes the lengths whole.
	mostScale = 300
	// mostChunkRounds limits a chunk's LP.
	mostChunkRounds = 100
)

// Local is the inequality Σ Distances[part of u][part of v]·x(u, v) ≥ RHS.
type Local struct {
	// Parts are disjoint sets of cities. The rest is a further part, which comes last in the distances.
	Parts [][]int32
	// Distances are symmetric, and meet the triangle inequality. RHS is the length of their shortest tour.
	Distances [][]int32
	RHS       int32
}

// LocalCuts returns some that a point violates, from up to that many chunks. They do not depend on the workers.
func LocalCuts(ctx context.Context, cities int, support []graphs.Edge, chunks, workers int) ([]Local, error) {
	if chunks < scales {
		return nil, nil
	}
	levels := newGraph(cities, support).shrunk().coarsenings()
	var tasks []chunk
	for k, level := range levels {
		tasks = append(tasks, level.chunks((chunks-len(tasks))/(len(levels)-k))...)
	}
	tables := make([]pathTable, workers)
	return parallel.Collect(ctx, workers, len(tasks), 1, func(worker, k, _ int) []Local {
		if cut, violated := tasks[k].graph().localCut(ctx, &tables[worker]); violated {
			return []Local{cut}
		}
		return nil
	})
}

// coarsenings returns the graph at several stages of a clustering, the coarsest first. Each has more nodes than a chunk.
func (g *graph) coarsenings() (levels []*graph) {
	c := g.newClustering()
	c.visit, c.noise = func(*cluster, *cluster, float64) {}, lastMergeNoise
	c.start()
	n := len(g.cities)
	for scale := range scales {
		merges := n - int(float64(n)*math.Pow(scaleRatio, float64(scale)))
		for len(c.clusters) < n+merges && c.lightest < buckets {
			c.mergeNext()
		}
		var groups [][]int32
		for id := range int32(len(c.clusters)) {
			if c.into[id] == id {
				groups = append(groups, c.appendNodes(nil, &c.clusters[id]))
			}
		}
		if level := g.contracted(groups).shrunk(); len(level.cities) > chunkParts {
			levels = append(levels, level)
		}
	}
	slices.Reverse(levels)
	return levels
}

// chunk is some nodes of a graph.
type chunk struct {
	of    *graph
	nodes []int32
}

// chunks returns up to that many, around random centres.
func (g *graph) chunks(most int) (list []chunk) {
	inCore := make([]bool, len(g.cities))
	for _, centre := range g.newRandom().Perm(len(g.cities)) {
		if len(list) == most {
			break
		}
		if inCore[centre] {
			continue
		}
		nodes := g.grow(int32(centre))
		for _, v := range nodes[:min(coreParts, len(nodes))] {
			inCore[v] = true
		}
		list = append(list, chunk{g, nodes})
	}
	return list
}

// grow returns a chunk's nodes. Each is the one most attracted by those before it: by fractional edges, and by early nodes.
func (g *graph) grow(centre int32) []int32 {
	const perWeight, perEdge, headStart = 0.3, 0.05, 3
	nodes := []int32{centre}
	var fringe []int32
	var attractions []float64
	for len(nodes) < chunkParts {
		for _, i := range g.at[nodes[len(nodes)-1]] {
			if slices.Contains(nodes, i.other) {
				continue
			}
			if !slices.Contains(fringe, i.other) {
				fringe, attractions = append(fringe, i.other), append(attractions, 0)
			}
			pull := min(i.weight, 1-i.weight) + perWeight*i.weight + perEdge
			attractions[slices.Index(fringe, i.other)] += pull / math.Sqrt(float64(len(nodes)+headStart))
		}
		if len(fringe) == 0 {
			break
		}
		best := slices.Index(attractions, slices.Max(attractions))
		nodes = append(nodes, fringe[best])
		fringe, attractions = slices.Delete(fringe, best, best+1), slices.Delete(attractions, best, best+1)
	}
	return nodes
}

// graph returns the chunk's nodes, and the rest as the last. Unlike contracted, it takes no time for the rest.
func (c chunk) graph() *graph {
	rest := len(c.nodes)
	small := &graph{cities: make([][]int32, rest+1)}
	for from, v := range c.nodes {
		small.cities[from] = c.of.cities[v]
		toRest := graphs.Edge{From: from, To: rest}
		for _, i := range c.of.at[v] {
			switch to := slices.Index(c.nodes, i.other); {
			case to < 0:
				toRest.Weight += i.weight
			case to > from:
				small.edges = append(small.edges, graphs.Edge{From: from, To: to, Weight: i.weight})
			}
		}
		if toRest.Weight > 0 {
			small.edges = append(small.edges, toRest)
		}
	}
	return small
}

// localCut takes a chunk's graph.
func (g *graph) localCut(ctx context.Context, table *pathTable) (cut Local, violated bool) {
	rest := len(g.cities) - 1
	if !slices.ContainsFunc(g.edges, func(e graphs.Edge) bool { return e.To == rest }) {
		return cut, false // a subtour cut does better
	}
	walks := &walkOracle{graph: g, table: table, random: g.newRandom()}
	lengths := walks.leastLengths(ctx)
	scale := wholeScale(lengths)
	if scale == 0 {
		return cut, false
	}
	walks.measure(lengths, scale)
	cut = Local{Parts: g.cities[:rest], RHS: table.fill(&walks.metric)}
	for _, row := range walks.distance[:rest+1] {
		cut.Distances = append(cut.Distances, slices.Clone(row[:rest+1]))
	}
	violation := float64(cut.RHS)
	for _, e := range g.edges {
		violation -= e.Weight * float64(cut.Distances[e.From][e.To])
	}
	return cut, violation > leastViolation
}

// leastLengths solves the chunk's LP, and returns nil unless that makes the point short enough.
func (o *walkOracle) leastLengths(ctx context.Context) []float64 {
	problem := oracle.Problem{Oracle: o}
	for _, e := range o.edges {
		problem.Objective = append(problem.Objective, e.Weight)
	}
	solver, err := cutting.NewSolver(problem, cutting.Settings{Plain: true, MaxIterations: mostChunkRounds})
	if err != nil {
		return nil
	}
	r, err := solver.Relax(ctx, 1-leastShortfall)
	if err != nil { // a chunk can be done without
		return nil
	}
	return r.X
}

// wholeScale returns the least factor that makes the lengths nearly whole, or 0.
func wholeScale(lengths []float64) float64 {
	const nearly = 1e-3
	for scale := 1.0; scale <= mostScale && lengths != nil; scale++ {
		isFraction := func(length float64) bool { return math.Abs(scale*length-math.Round(scale*length)) > nearly }
		if !slices.ContainsFunc(lengths, isFraction) {
			return scale
		}
	}
	return 0
}
