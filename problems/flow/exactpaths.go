package flow

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/certificate"
	"github.com/sepopt/sepopt/internal/engine/refine"
	"github.com/sepopt/sepopt/internal/engine/simplex"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/formats/netfile"
	"github.com/sepopt/sepopt/internal/parallel"
	"github.com/sepopt/sepopt/oracle"
)

// tieTolerance is the relative difference in length within which two paths tie.
const tieTolerance = 1e-8

// exactMaster is the plain path LP. Its rows are the arcs and then the demands; its
// variables are λ, which only Concurrent uses, and then the paths.
type exactMaster struct {
	*instance
	exact  netfile.Exact
	lp     exact.LP
	routes []route
	states []simplex.State // of the variables
}

func (m *exactMaster) addRoute(r route, state simplex.State) {
	cost := new(big.Rat)
	for _, a := range r.arcs {
		if m.goal == MinCost {
			cost.Add(cost, m.exact.Cost(int(a)).Rat())
		}
		if m.limited(int(a)) {
			m.lp.AddTerm(int(a), len(m.lp.Cost), exact.Whole(1))
		}
	}
	if m.goal == Max {
		cost.SetInt64(1)
	}
	m.lp.AddTerm(len(m.Arcs)+r.demand, m.lp.AddVariable(exact.FromRat(cost), exact.Number{}, exact.Whole(math.Inf(1))), exact.Whole(1))
	m.routes = append(m.routes, r)
	m.states = append(m.states, state)
}

// formulate starts from the paths that are shortest under the result's prices, with
// a basis that gives those prices again. It returns the states of the rows.
func (m *exactMaster) formulate(r *Result) (rowStates []simplex.State) {
	m.lp.Maximize = m.goal != MinCost
	m.states = []simplex.State{simplex.AtLower}
	m.lp.AddVariable(exact.Number{}, exact.Number{}, exact.Number{})
	if m.goal == Concurrent {
		m.lp.Cost[0] = exact.Whole(1)
		m.lp.Upper[0] = exact.Whole(math.Inf(1))
		m.states[0] = simplex.Basic
	}
	prices := append(slices.Clone(r.Prices), make([]float64, len(m.Arcs)-len(r.Prices))...)
	for a, arc := range m.Arcs {
		m.lp.Rows = append(m.lp.Rows, exact.Row{Lower: exact.Whole(math.Inf(-1)), Upper: m.exact.Fraction(arc.Capacity)})
		rowStates = append(rowStates, map[bool]simplex.State{false: simplex.Basic, true: simplex.AtUpper}[prices[a] > 0])
	}
	var candidates []route
	if m.lastMaster != nil {
		candidates = m.lastMaster.candidates()
	}
	for _, p := range r.Paths {
		arcs := convert(p.Arcs, func(a int) int32 { return int32(a) })
		slices.Reverse(arcs)
		candidates = append(candidates, route{p.Demand, p.Amount, arcs})
	}
	lengths := m.lengths(prices)
	least := slices.Repeat([]float64{math.Inf(1)}, len(m.Demands))
	length := func(arcs []int32) (sum float64) {
		for _, a := range arcs {
			sum += lengths[a]
		}
		return sum
	}
	for _, c := range candidates {
		least[c.demand] = min(least[c.demand], length(c.arcs))
	}
	for k, d := range m.Demands {
		row := exact.Row{Lower: m.exact.Amount(d.Amount), Upper: m.exact.Amount(d.Amount)}
		state := simplex.AtUpper
		switch m.goal {
		case Concurrent:
			row = exact.Row{Index: []int{0}, Coef: []exact.Number{m.exact.Amount(-d.Amount)}}
		case Max:
			row.Lower = exact.Whole(math.Inf(-1))
			if least[k] > 1-tieTolerance {
				least[k], state = 1, simplex.Basic
			}
		default:
		}
		m.lp.Rows = append(m.lp.Rows, row)
		rowStates = append(rowStates, state)
	}
	slices.SortFunc(candidates, compareRoutes)
	tie := tieTolerance * slices.Max(append(lengths, 0))
	for _, c := range slices.CompactFunc(candidates, func(a, b route) bool { return compareRoutes(a, b) == 0 }) {
		m.addRoute(c, map[bool]simplex.State{false: simplex.AtLower, true: simplex.Basic}[length(c.arcs) <= least[c.demand]+tie])
	}
	return rowStates
}

func (m *exactMaster) solve(ctx context.Context, r *Result, proof *certificate.Flow) (refine.Solution, error) {
	rowStates := m.formulate(r)
	for {
		var solver simplex.Solver
		solver.Load(m.lp.Problem())
		solver.SetBasis(m.states, rowStates)
		solved := refine.Solve(ctx, &m.lp, &solver)
		if solved.Status == oracle.Limit {
			return solved, nil
		}
		if solved.Status == oracle.Unbounded {
			return solved, fmt.Errorf("%w: a bounded flow LP came out unbounded", oracle.ErrNumerical)
		}
		m.states, rowStates = solver.Basis()
		prices, held := make([]*big.Rat, len(m.Arcs)), len(m.routes)
		for a := range prices {
			prices[a] = new(big.Rat).Abs(solved.RowDuals[a])
		}
		if err := m.price(ctx, prices, solved); err != nil || len(m.routes) > held {
			if err != nil {
				return refine.Solution{}, err
			}
			continue
		}
		proof.Lengths = fractions(prices)
		for k, amount := range solved.X[min(len(solved.X), 1):] {
			if amount.Sign() > 0 {
				arcs := convert(m.routes[k].arcs, func(a int32) int { return int(a) })
				slices.Reverse(arcs)
				proof.Paths = append(proof.Paths, certificate.Path{Demand: m.routes[k].demand, Amount: certificate.Fraction{Rat: amount}, Arcs: arcs})
			}
		}
		return solved, nil
	}
}

// price adds each demand's shortest path if it improves, exactly.
func (m *exactMaster) price(ctx context.Context, prices []*big.Rat, solved refine.Solution) error {
	numbers := slices.Clone(prices) // the lengths, then the length that each demand's path must beat
	for a := range prices {
		if solved.Status == oracle.Optimal {
			numbers[a] = new(big.Rat).Add(prices[a], m.exact.Cost(a).Rat())
		}
	}
	for _, dual := range solved.RowDuals[len(prices):] {
		if m.goal != MinCost {
			dual = new(big.Rat).Sub(big.NewRat(map[Objective]int64{Max: 1}[m.goal], 1), dual)
		}
		numbers = append(numbers, dual)
	}
	scaled, _ := exact.Scaled(numbers)
	m.graph.SetLengths(exact.Floats(numbers[:len(prices)]))
	found, err := parallel.Collect(ctx, len(m.searches), len(m.origins), 1, func(_, k, _ int) (found []route) {
		o := m.origins[k]
		tree := m.graph.ExactTree(o.node, scaled)
		for i, demand := range o.demands {
			if distance, reached := tree.Distance(o.targets[i]); reached && distance.Cmp(scaled[len(prices)+demand]) < 0 {
				found = append(found, route{demand: demand, arcs: tree.AppendPath(nil, o.targets[i])})
			}
		}
		return found
	})
	for _, r := range found {
		m.addRoute(r, simplex.AtLower)
	}
	return err
}

// result restates an exact solution.
func (m *exactMaster) result(ctx context.Context, solved refine.Solution) (Result, error) {
	r := unknown(m.goal)
	r.Status = solved.Status
	r.Prices = exact.Floats(solved.RowDuals[:len(m.Arcs)])
	for a, price := range r.Prices {
		r.Prices[a] = math.Abs(price)
	}
	r.Bottlenecks = bottlenecks(r.Prices)
	if solved.Status == oracle.Infeasible {
		return r, m.explainShortfall(ctx, &r)
	}
	var routes []route
	for k, amount := range exact.Floats(solved.X[1:]) {
		if amount > 0 {
			routes = append(routes, route{m.routes[k].demand, amount, m.routes[k].arcs})
		}
	}
	r.Paths = m.paths(routes)
	r.Loads = m.loads(r.Paths)
	return r, nil
}

// explainShortfall evaluates the prices that prove a result infeasible.
func (in *instance) explainShortfall(ctx context.Context, r *Result) error {
	distances, err := in.distances(ctx, r.Prices)
	if err != nil {
		return err
	}
	share, err := in.solveVariant(ctx, in.Network, Concurrent)
	r.Shortfall = &Shortfall{Unreachable: -1, Needed: floats.Dot(in.amounts, distances), Share: min(share.Objective, 1)}
	for _, a := range r.Bottlenecks {
		r.Shortfall.Offered += r.Prices[a] * in.Arcs[a].Capacity
	}
	return err
}
