package tsp

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"time"

	"github.com/sepopt/sepopt/certificate"
	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/estimate"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/problems/internal/method"
)

// Settings tune a solve. The zero value solves to optimality on all cores.
type Settings struct {
	Method oracle.Method
	// Gap ends the solve once a feasible point is within this relative distance
	// of the bound.
	Gap float64
	// Exact finds the optimum as a fraction, with a certificate, and ignores Gap.
	Exact bool
	// Threads limits the goroutines at work; 0 means one for each core. The
	// result does not depend on it.
	Threads int
	// Progress, if not nil, is called as the solve goes on.
	Progress func(oracle.Summary)
}

// Result is the outcome of a solve. No tour is shorter than its Bound.
//
// The duals prove the bound, or that the instance is infeasible. An edge's
// reduced cost is its weight less the duals of its ends and of the subsets that
// it crosses, or leaves if it is directed.
type Result struct {
	oracle.Summary
	// Edges are the non-zeros of the best feasible point, in order.
	Edges []Edge
	// CityDuals belong to the degree equations. In a directed instance they
	// belong to those for leaving a city, and EntryDuals to those for entering it.
	CityDuals, EntryDuals []float64
	// EndDual is for an open route, whose two ends count as edges of weight 0. An end's reduced cost is less this
	// dual, its city's, and those of the subsets that hold the city: if directed, only for the last end.
	EndDual float64
	// Subsets are the binding subtour constraints.
	Subsets []Subset
	// Exact is the optimum of an exact solve, and Certificate its proof. If that solve
	// was stopped, the certificate proves its bound, or is nil without one.
	Exact       *big.Rat
	Certificate *certificate.Certificate
}

// Edge is an edge with its value. From < To unless the instance is directed.
type Edge struct {
	From, To int
	Value    float64
}

// Subset is a set of cities, in order, with the positive dual of its constraint.
type Subset struct {
	Cities []int
	Dual   float64
}

// Solve solves the subtour LP. If the context ends first, the status is
// [oracle.Limit] and the result holds the best valid bound.
func Solve(ctx context.Context, in *Instance, settings Settings) (Result, error) {
	started := time.Now()
	workers := parallel.Workers(settings.Threads)
	unknown := Result{Summary: oracle.Summary{Objective: math.NaN(), Bound: math.NaN()}}
	if in == nil || in.weight == nil {
		return unknown, badInput("the instance is empty")
	}
	if err := cmp.Or(in.data.Numbers.Err(), in.inexact()); err != nil && settings.Exact {
		return unknown, err
	}
	m, problem, guess, err := formulateFor(ctx, in.closed(), settings, workers)
	if err != nil {
		if ctx.Err() != nil {
			unknown.StoppedBy = ask.Stopped(ctx)
			err = nil
		}
		return unknown, err
	}

	setUp := time.Since(started)
	solved, err := method.Solve(
		ctx,
		problem,
		method.Choice{Method: settings.Method, Threads: workers},
		cutting.Settings{Exact: settings.Exact, Gap: settings.Gap, Progress: settings.Progress, Guess: guess},
	)
	if err != nil {
		return unknown, err
	}
	result := m.result(solved, in.route.Open)
	if in.data.Unweighted && result.Status == oracle.Optimal {
		result.Warning = "a bound does not show that the graph has a Hamiltonian cycle; a search does, as with --integer"
	}
	if solved.Exact != nil {
		result.Exact = solved.Exact.Objective
	}
	if settings.Exact {
		result.Certificate = m.certify(in, solved)
	}
	result.Stats.Times.Start += setUp
	result.Stats.Times.Total = time.Since(started)
	return result, nil
}

// formulateFor returns the LP in the form that suits the method, with a guess where regions give one.
func formulateFor(
	ctx context.Context,
	in *Instance,
	settings Settings,
	workers int,
) (*model, oracle.Problem, *cutting.Guess, error) {
	source := in.edgeSource()
	if settings.Method == oracle.Ellipsoid {
		m, problem, err := formulateThinly(ctx, in, source, settings.Gap)
		return m, problem, nil, err
	}
	if d, spatial := source.(divisible); spatial && settings.Method == oracle.Cutting && d.worthDividing() {
		if o, err := d.outline(ctx, regionSize(in.Cities()), workers); err == nil { // a region's trouble need not be the whole's
			m := newModel(in, source, o.edges, workers)
			return m, m.problem(), m.guess(o), nil
		}
	}
	m, problem, err := formulate(ctx, in, source, workers)
	if err != nil || m.singleFile == nil {
		return m, problem, nil, err
	}
	guess := &cutting.Guess{RowDuals: make([]float64, len(problem.Rows))}
	for _, cut := range m.startingCuts() {
		guess.Cuts = append(guess.Cuts, oracle.BindingCut{Cut: cut})
	}
	return m, problem, guess, nil
}

// formulate returns the LP on a sparse set of edges, with a pricer for the rest.
func formulate(ctx context.Context, in *Instance, source edgeSource, workers int) (*model, oracle.Problem, error) {
	edges, err := source.startingEdges(ctx, workers)
	if err != nil {
		return nil, oracle.Problem{}, err
	}
	m := newModel(in, source, edges, workers)
	m.prepareSingleFile()
	return m, m.problem(), nil
}

// formulateThinly is formulate for the ellipsoid method, which pays dearly for each edge. Of the starting
// edges it keeps the tour, and each city's lightest.
func formulateThinly(ctx context.Context, in *Instance, source edgeSource, gap float64) (*model, oracle.Problem, error) {
	const lightest = 3
	if err := estimate.EllipsoidSize(in.pricedDimension(), gap); err != nil {
		return nil, oracle.Problem{}, fmt.Errorf("%w; use the cutting method", err)
	}
	edges, err := source.startingEdges(ctx, 1)
	if err != nil {
		return nil, oracle.Problem{}, err
	}
	kept := slices.Clone(edges[max(len(edges)-in.Cities()-1, 0):])
	m := newModel(in, source, edges, 1)
	for city := range int32(m.cities) {
		incident := m.appendLightestFirst(nil, city)
		for _, i := range incident[:min(len(incident), lightest)] {
			kept = append(kept, m.edges[i.variable])
		}
	}
	m = newModel(in, source, kept, 1)
	return m, m.problem(), nil
}

// pricedDimension returns about the dimension that pricing leads to. A list of edges may allow less.
func (in *Instance) pricedDimension() int {
	n := in.Cities()
	if in.data.Arcs == nil {
		return 2 * n
	}
	arcs := 0
	for _, list := range in.data.Arcs {
		arcs += len(list)
	}
	all := arcs/2 - n
	if in.Directed() {
		all = arcs - (2*n - 1)
	}
	return max(min(all, 2*n), 0)
}

// result restates a solution in the instance's terms.
func (m *model) result(solved oracle.Result, hasHub bool) (result Result) {
	result.Summary = solved.Summary
	hub := m.cities - 1
	if hasHub {
		defer func() { result.dropHub(hub) }()
	}
	for j, value := range solved.X {
		if value > supportTolerance {
			from := m.source.original(m.edges[j].from)
			to := m.source.original(m.edges[j].to)
			if !m.directed && from > to {
				from, to = to, from
			}
			result.Edges = append(result.Edges, Edge{from, to, value})
		}
	}
	slices.SortFunc(result.Edges, func(a, b Edge) int { return cmp.Or(a.From-b.From, a.To-b.To) })
	if solved.RowDuals == nil {
		return result
	}

	p := m.pricesOf(solved)
	for k, set := range p.sets {
		if hasHub && slices.ContainsFunc(set, func(v int32) bool { return m.source.original(v) == hub }) {
			set = m.complement(set) // which has the same boundary
		}
		subset := Subset{make([]int, len(set)), p.weights[k]}
		if m.directed { // x(δ(S)) = 2·x(δ⁺(S)) - Σ (out(v) - in(v))
			p.shift(set, -subset.Dual, subset.Dual)
			subset.Dual *= 2
		}
		for i, v := range set {
			subset.Cities[i] = m.source.original(v)
		}
		slices.Sort(subset.Cities)
		result.Subsets = append(result.Subsets, subset)
	}
	result.CityDuals = byOriginal(m, p.leaving)
	if m.directed {
		result.EntryDuals = byOriginal(m, p.entering)
	}
	return result
}

func (m *model) complement(set []int32) (others []int32) {
	held := make([]bool, m.cities)
	for _, v := range set {
		held[v] = true
	}
	for v := range int32(m.cities) {
		if !held[v] {
			others = append(others, v)
		}
	}
	return others
}

func byOriginal[T any](m *model, values []T) []T {
	reordered := make([]T, m.cities)
	for v := range int32(m.cities) {
		reordered[m.source.original(v)] = values[v]
	}
	return reordered
}
