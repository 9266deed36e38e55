package branch

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sepopt/sepopt/cutting"
	"github.com/sepopt/sepopt/oracle"
)

// dive is a task: to solve a node, and go on to one of its children for as long as that is promising.
type dive struct {
	next  *node // nil once the dive has ended at a leaf
	steps int
	floor float64 // the search's bound
	best  solution
	// closed is the least bound of the nodes that have ended.
	closed float64

	opened              []*node
	root                *cutting.Relaxation
	ray                 []float64
	observations        []observation
	lazyCuts, tightCuts []oracle.Cut // found, or taken from the pools
	stats               oracle.Stats
	err                 error
}

// lane is a worker's solver, and the dive that it is on.
type lane struct {
	*dive
	search *search
	model  *model
	solver *cutting.Solver
	// The bounds that the solver has, and room for the next.
	lower, upper         []float64
	nextLower, nextUpper []float64
	learned              pseudocosts // on this dive
	pricingPaused        bool
}

func newLane(s *search) (*lane, error) {
	l := &lane{search: s, model: s.model}
	p := s.model.Problem
	if p.Oracle != nil {
		p.Oracle = lazyOracle{l}
	}
	if p.Pricer != nil {
		p.Pricer = s.model.recording(p.Pricer, s.settings.IntegerColumns, &l.pricingPaused)
	}
	var err error
	l.solver, err = cutting.NewSolver(p, cutting.Settings{})
	return l, err
}

// run leaves in the dive all that is still open, also if it fails.
func (l *lane) run(ctx context.Context, d *dive) error {
	l.dive, l.learned = d, pseudocosts{}
	for step := 0; step < d.steps && l.promising(step); step++ {
		if err := l.enter(ctx, d.next, step == 0); err != nil {
			return err
		}
		children, err := l.solveNode(ctx, d.next, step == 0)
		if err != nil {
			return err
		}
		d.stats.Nodes++
		d.next = nil
		if len(children) > 0 {
			d.next, d.opened = children[0], append(d.opened, children[1:]...)
		}
	}
	return nil
}

func (l *lane) promising(step int) bool {
	switch n := l.next; {
	case n == nil:
		return false
	case step == 0 || l.best.x == nil:
		return true
	default:
		return n.bound < l.floor+diveShare*(l.best.cutoff-l.floor) && !l.search.withinGap(l.best, n.bound)
	}
}

// enter makes the solver's problem a node's. Within a dive, it is in the state of the node's parent already.
func (l *lane) enter(ctx context.Context, n *node, jump bool) error {
	if n.state == nil {
		if err := cmp.Or(l.setLimits(nil), l.begin(ctx)); err != nil {
			return err
		}
	}
	if err := l.setLimits(n.limits); err != nil {
		return err
	}
	if jump && n.state != nil {
		if err := l.solver.Restore(n.state); err != nil {
			return err
		}
	}
	if n.row == nil {
		return nil
	}
	_, err := l.solver.AddRow(*n.row)
	return err
}

// begin takes the starting solution and cuts.
func (l *lane) begin(ctx context.Context) error {
	if err := l.solver.AddCuts(l.search.settings.Cuts); err != nil {
		return err
	}
	start := l.search.settings.Start
	if start == nil {
		return nil
	}
	if _, err := l.offer(ctx, start, false); err != nil {
		return err
	}
	if l.best.x == nil || len(l.model.fractional(start, integerTolerance)) > 0 {
		l.best = noSolution()
		return badInput("the starting solution is fractional, or breaks a bound, a row or a cut of the oracle")
	}
	return nil
}

// setLimits gives the solver the problem's bounds, narrowed by the limits.
func (l *lane) setLimits(narrower *limits) error {
	l.followPricer()
	l.nextLower = append(l.nextLower[:0], l.model.Lower...)
	l.nextUpper = append(l.nextUpper[:0], l.model.Upper...)
	l.search.everywhere.narrow(l.nextLower, l.nextUpper)
	narrower.narrow(l.nextLower, l.nextUpper)
	for j, lower := range l.nextLower {
		if err := l.setBounds(limit{j, lower, l.nextUpper[j]}); err != nil {
			return err
		}
	}
	return nil
}

// followPricer extends the bounds to the variables that have come since.
func (l *lane) followPricer() {
	l.lower = append(l.lower, l.model.Lower[len(l.lower):]...)
	l.upper = append(l.upper, l.model.Upper[len(l.upper):]...)
}

func (l *lane) setBounds(b limit) error {
	if l.lower[b.variable] == b.lower && l.upper[b.variable] == b.upper {
		return nil
	}
	l.lower[b.variable], l.upper[b.variable] = b.lower, b.upper
	return l.solver.SetBounds(b.variable, b.lower, b.upper)
}

// The bytes that an open node takes: for itself, each line of its LP's basis, and each limit.
const nodeBytes, lineBytes, limitBytes = 300, 8, 24

func (l *lane) children(parent *node, r cutting.Relaxation, c choice) []*node {
	if parent.state == nil {
		l.root = &r
	}
	fixed := l.model.fix(r, l.best.unbeaten(), l.lower, l.upper)
	shared := node{
		bound: parent.bound, limits: parent.limits.with(fixed...), state: l.solver.Save(),
		parentValue: l.model.sense * r.Objective,
		bytes:       int64(nodeBytes + lineBytes*(r.Stats.MasterRows+r.Stats.MasterColumns) + limitBytes*len(fixed)),
	}
	children := make([]*node, 2)
	for direction := range children {
		child, side := shared, c.side(direction)
		if j, single := c.variable(); single {
			child.limits = child.limits.with(limit{j, side.Lower, side.Upper})
			child.cause = move{j, direction, max(side.Lower-r.X[j], r.X[j]-side.Upper)}
		} else {
			child.row = &side
		}
		children[direction] = &child
	}
	if c.gains[up] <= c.gains[down] {
		slices.Reverse(children)
	}
	return children
}

// fix returns the limits outside which the reduced costs of a relaxation with those bounds reach the cutoff.
func (m *model) fix(r cutting.Relaxation, cutoff float64, lower, upper []float64) []limit {
	const margin = 1 + 1e-9 // for the rounding of the quotient
	room := max(cutoff-m.sense*r.Bound, 0)
	var fixed []limit
	for j, cost := range r.ReducedCosts {
		steps := math.Floor(margin * room / math.Abs(cost))
		switch {
		case !m.integer[j] || !(steps < min(upper[j]-lower[j], exactUpTo/2)):
		case cost > 0 && math.Abs(lower[j]) < exactUpTo/2:
			fixed = append(fixed, limit{j, lower[j], lower[j] + steps})
		case cost < 0 && math.Abs(upper[j]) < exactUpTo/2:
			fixed = append(fixed, limit{j, upper[j] - steps, upper[j]})
		}
	}
	return fixed
}
