package interior

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/oracle"
)

// Method is an interior-point method.
type Method int

// The methods.
const (
	Mehrotra Method = iota // on the homogeneous self-dual embedding
	ShortStep
	LongStep
	Barrier
	Centres
)

const (
	// tolerance is the relative residual and gap of a solution, and the relative
	// residual of a ray.
	tolerance = 1e-9
	// patience is the number of long steps that may pass without progress.
	patience = 12
	// A rough solve has less of it, once it is within roughTolerance.
	roughPatience, roughTolerance = 4, 1e-6
	// maxIterations limits all but the short-step method, which knows its count.
	maxIterations = 1000
	// farStart is where an infeasible start puts each variable.
	farStart = 100
)

// Iterate describes one iterate, in the problem's terms.
type Iterate struct {
	Iteration                        int
	X                                []float64
	Objective, DualObjective         float64
	Infeasibility, DualInfeasibility float64 // relative
	Mu                               float64
	// Pairs is the number of complementary products, and Deviation their distance
	// from μ in the 2-norm, over μ.
	Pairs     int
	Deviation float64
}

// Solution is the best iterate. Its status is a claim that is yet to be checked;
// Limit means that the method did not converge.
type Solution struct {
	Status oracle.Status
	X      []float64 // or a ray, if the status is Unbounded
	Duals  []float64 // as for a minimization; a Farkas ray if it is Infeasible
	// Leaning tells for each column and then each row where it is headed: -1 for
	// its lower bound, 1 for its upper, and 0 for neither.
	Leaning []int8
	// Distance is the largest of its relative residuals and its gap.
	Distance float64
}

// Settings tune a solve.
type Settings struct {
	Method  Method
	Workers int
	// Rough gives up soon on the last digits, as a crossover will follow.
	Rough bool
	// Observe is called with each iterate.
	Observe func(Iterate)
}

// Plan is a valid problem with the layout of its factor, ready to be solved once.
type Plan struct {
	// Work and Bytes are estimates of what the solve will take.
	Work, Bytes int

	problem  oracle.Problem
	settings Settings
	system   *system
	start    []float64 // of the barrier methods
}

// NewPlan does what comes before the first iteration.
func NewPlan(ctx context.Context, p oracle.Problem, settings Settings) (plan *Plan, err error) {
	plan = &Plan{problem: p, settings: settings}
	f, method := newForm(p), settings.Method
	if method == Barrier || method == Centres {
		plan.start = f.makeInterior()
	}
	plan.system, err = newSystem(ctx, f, method == Mehrotra || method == ShortStep)
	if err != nil {
		return nil, err
	}
	plan.system.normal.Workers = settings.Workers
	plan.estimate()
	return plan, nil
}

// Solve runs the method.
func (plan *Plan) Solve(ctx context.Context) (Solution, error) {
	p, s, settings := plan.problem, plan.system, plan.settings
	method := settings.Method
	step := predictorCorrector{system: s, toBoundary: toBoundary, correctors: correctors}.step
	limit := maxIterations
	stall := patience
	switch method {
	case ShortStep:
		steps := math.Sqrt(float64(s.pairs())) / shortStepTheta // for each factor e
		step = s.shortStep
		limit = int(60 * steps)
		stall = int(8 * steps)
	case LongStep:
		step = s.longStep
		stall = 4 * patience
		s.startFar()
	case Barrier, Centres:
		step = newBarrier(s, plan.start, method == Centres).newtonStep
		stall = 10 * patience
	default:
	}

	var best Solution
	goal := math.Inf(1) // the distance that counts as progress
	lastGain := 0
	err := s.follow(ctx, len(p.Objective), step, func(it Iterate) bool {
		settings.Observe(it)
		status, distance := s.judge(it)
		if distance < goal {
			goal = 0.9 * distance
			lastGain = it.Iteration
		}
		if best.X == nil || distance < best.Distance {
			best = s.solution(p, status)
			best.Distance = distance
		}
		if settings.Rough && method == Mehrotra && best.Distance < roughTolerance {
			stall = roughPatience
		}
		hopeless := math.IsNaN(distance) || it.Iteration >= min(limit, lastGain+stall)
		s.previous.primal = append(s.previous.primal[:0], s.primal...)
		s.previous.dual = append(s.previous.dual[:0], s.dual...)
		return status != oracle.Limit || hopeless
	})
	return best, err
}

// follow takes steps until done accepts an iterate, or there is no path to follow. An
// iterate's X has that many of the problem's variables. It fails if the context ends.
func (s *system) follow(ctx context.Context, columns int, step func(), done func(Iterate) bool) error {
	for iteration := 0; ; iteration++ {
		s.computeResiduals()
		it := s.describe(iteration, columns)
		if done(it) || it.Pairs == 0 || math.IsNaN(it.Mu) {
			return nil
		}
		if s.prepare != nil {
			s.prepare()
			s.computeResiduals()
		}
		if err := cmp.Or(ctx.Err(), s.factorize(ctx)); err != nil {
			return err
		}
		step()
	}
}

func (s *system) startFar() {
	floats.Scale(farStart, s.primal[:s.pairs()])
	floats.Scale(farStart, s.dual[:s.pairs()])
}

func largest(values []float64) float64 { return floats.Norm(values, math.Inf(1)) }

func (s *system) describe(iteration, columns int) Iterate {
	tau, mu := s.tau(), s.mu()
	it := Iterate{
		Iteration:     iteration,
		X:             s.values(s.primal, tau, columns),
		Mu:            mu,
		Pairs:         s.pairs(),
		Objective:     s.offset + s.unit*s.primalValue/tau,
		DualObjective: s.offset + s.unit*s.dualValue/tau,
		Infeasibility: largest(
			s.rp,
		) / tau / (1 + largest(s.b)),
		DualInfeasibility: largest(s.rd) / tau / (1 + largest(s.c)),
	}
	for k, j := range s.boxed {
		it.Infeasibility = max(it.Infeasibility, math.Abs(s.ru[k])/tau/(1+s.u[j]))
	}
	for k := range s.pairs() {
		deviation := s.primal[k]*s.dual[k]/mu - 1
		it.Deviation += deviation * deviation
	}
	it.Deviation = math.Sqrt(it.Deviation)
	return it
}

// judge returns the status that the iterate shows, and how far it is from showing any.
func (s *system) judge(it Iterate) (oracle.Status, float64) {
	tau := s.tau()
	gap := math.Abs(it.Objective-it.DualObjective) / (math.Abs(it.Objective-s.offset) + 1e-3*math.Abs(s.unit))
	distances := [...]float64{
		math.Inf(1),
		max(it.Infeasibility, it.DualInfeasibility, gap),
		math.Inf(1),
		math.Inf(1),
	} // by status
	if s.homogeneous && s.dual[len(s.dual)-1] > tau {
		if s.dualValue > 0 {
			distances[oracle.Infeasible] = (largest(s.rd) + tau*largest(s.c)) / s.dualValue
		}
		if s.primalValue < 0 {
			distances[oracle.Unbounded] = (largest(s.rp) + largest(s.ru) + tau*(1+largest(s.b))) / -s.primalValue
		}
	}
	if nearest := floats.MinIdx(distances[:]); distances[nearest] <= tolerance {
		return oracle.Status(nearest), distances[nearest]
	}
	return oracle.Limit, slices.Min(distances[:])
}

func (s *system) solution(p oracle.Problem, status oracle.Status) Solution {
	tau := s.tau()
	solved := Solution{Status: status, Duals: floats.MulTo(make([]float64, len(s.y)), s.y, s.rowScales)}
	floats.Scale(1/tau, solved.Duals)
	if status == oracle.Unbounded {
		tau = 0
	}
	solved.X = s.values(s.primal, tau, len(p.Objective))
	solved.Leaning = make([]int8, len(s.anchors)+1)
	parts := make([]int, len(solved.Leaning))
	lean := func(place, j int, side float64) {
		if s.vanishes(place) {
			solved.Leaning[s.origins[j].variable] = int8(math.Copysign(1, side*s.origins[j].factor))
		}
	}
	for j, o := range s.origins {
		lean(j, j, -1)
		parts[o.variable]++
	}
	for k, j := range s.boxed {
		lean(len(s.c)+k, j, 1)
	}
	for v, count := range parts {
		if count != 1 { // fixed, or free
			solved.Leaning[v] = int8(count/2 - 1)
		}
	}
	solved.Leaning = solved.Leaning[:len(s.anchors)]
	return solved
}

// vanishes reports whether it is the primal of a complementary pair that is headed for 0. If one has
// shrunk much faster in the last step, that tells more than their sizes, which depend on the scaling (Tapia).
func (s *system) vanishes(place int) bool {
	const muchFaster = 3
	if s.previous.primal != nil {
		primalRatio := s.primal[place] / s.previous.primal[place]
		dualRatio := s.dual[place] / s.previous.dual[place]
		if max(primalRatio, dualRatio) > muchFaster*min(primalRatio, dualRatio) {
			return primalRatio < dualRatio
		}
	}
	return s.primal[place] < s.dual[place]
}

// Center returns the point of a minimization's central path with about that
// duality gap, or nil if it finds none that is feasible. It starts near the guess, if there is one.
func Center(ctx context.Context, p oracle.Problem, gap float64, guess []float64) []float64 {
	const maxSteps, nearPath = 80, 0.5
	const warmFactor = 30 // a guess that new rows cut off needs room to move
	s, err := newSystem(ctx, newForm(p), false)
	if err != nil || s.pairs() == 0 {
		return nil
	}
	target := gap / s.unit / float64(s.pairs())
	if guess == nil {
		s.startFar()
	} else {
		s.startNear(Proximal{Problem: p, Guess: guess}, warmFactor*target)
	}
	step := func() {
		d := s.direction(1, s.towards(max(0.1*s.mu(), target)))
		s.move(d, min(0.95*room(s.primal, d.primal), 1), min(0.95*room(s.dual, d.dual), 1))
	}
	var centre []float64
	_ = s.follow(ctx, len(p.Objective), step, func(it Iterate) bool { // an error leaves no centre
		central := it.Mu < 2*target && it.Deviation < nearPath*math.Sqrt(float64(it.Pairs))
		if central && it.Infeasibility < 100*tolerance && ask.Admissible(p, it.X) {
			centre = it.X
		}
		return centre != nil || it.Iteration >= maxSteps
	})
	return centre
}
