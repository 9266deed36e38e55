package interior

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/engine/cholesky"
	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/internal/sparse"
)

// point is an iterate, or a direction. Complementary variables share a place:
// primal is (x, w, τ) and dual is (s, z, κ). Only the homogeneous methods move the
// last pair, which scales b, c and u by τ and adds b·y - u·z - c·x = κ.
type point struct{ primal, dual, y []float64 }

// system is a form with the current iterate and its Newton system.
type system struct {
	*form
	point
	previous    point // kept only by [Plan.Solve]
	homogeneous bool
	normal      *cholesky.Normal
	theta       []float64
	prepare     func() // if not nil, it adjusts the iterate before each step

	// The residuals: of A·x = b·τ, x + w = u·τ, the dual, and the equation of κ.
	rp, ru, rd             []float64
	rg                     float64
	primalValue, dualValue float64 // times τ
	// The part of a direction that is proportional to the change in τ.
	xOfTau, yOfTau []float64
}

// newSystem starts from all ones.
func newSystem(ctx context.Context, f *form, homogeneous bool) (*system, error) {
	normal, err := cholesky.Analyze(ctx, len(f.b), &f.a)
	pairs := len(f.c) + len(f.boxed) + 1
	return &system{
		form: f, homogeneous: homogeneous, normal: normal, theta: make([]float64, len(f.c)),
		point: point{sparse.Filled(nil, pairs, 1.0), sparse.Filled(nil, pairs, 1.0), make([]float64, len(f.b))},
		rp:    make([]float64, len(f.b)), ru: make([]float64, len(f.boxed)), rd: make([]float64, len(f.c)),
	}, err
}

func (s *system) tau() float64 { return s.primal[len(s.primal)-1] }

// pairs returns the number of complementary pairs that move.
func (s *system) pairs() int {
	if s.homogeneous {
		return len(s.primal)
	}
	return len(s.primal) - 1
}

// mu returns the mean of the complementary products.
func (s *system) mu() float64 {
	return kernel.Dot(s.primal[:s.pairs()], s.dual) / float64(max(s.pairs(), 1))
}

func (s *system) computeResiduals() {
	n, tau := len(s.c), s.tau()
	floats.ScaleTo(s.rp, tau, s.b)
	for i, softness := range s.normal.Shift {
		s.rp[i] -= softness * s.y[i]
	}
	for j := range s.c {
		column := s.a.At(int32(j))
		for _, e := range column {
			s.rp[e.Index] -= e.Value * s.primal[j]
		}
		s.rd[j] = s.c[j]*tau - sparse.Dot(column, s.y) - s.dual[j]
	}
	s.primalValue = kernel.Dot(s.c, s.primal)
	s.dualValue = kernel.Dot(s.b, s.y)
	for k, j := range s.boxed {
		s.ru[k] = s.u[j]*tau - s.primal[j] - s.primal[n+k]
		s.rd[j] += s.dual[n+k]
		s.dualValue -= s.u[j] * s.dual[n+k]
	}
	s.rg = s.dual[len(s.dual)-1] + s.primalValue - s.dualValue
}

// factorize prepares the Newton system, with 1/θ = s/x + z/w.
func (s *system) factorize(ctx context.Context) error {
	n := len(s.c)
	floats.DivTo(s.theta, s.dual[:n], s.primal[:n])
	for k, j := range s.boxed {
		s.theta[j] += s.dual[n+k] / s.primal[n+k]
	}
	for j, inverse := range s.theta {
		s.theta[j] = 1 / inverse
	}
	if err := s.normal.Factorize(ctx, s.theta); err != nil || !s.homogeneous {
		return err
	}
	cost := slices.Clone(s.c)
	for k, j := range s.boxed {
		cost[j] -= s.dual[n+k] / s.primal[n+k] * s.u[j]
	}
	s.xOfTau, s.yOfTau = s.solve(cost, s.b)
	return nil
}

// solve solves -x/θ + Aᵀ·y = g and A·x = h.
func (s *system) solve(g, h []float64) (x, y []float64) {
	rhs := slices.Clone(h)
	for j, theta := range s.theta {
		for _, e := range s.a.At(int32(j)) {
			rhs[e.Index] += e.Value * theta * g[j]
		}
	}
	x = make([]float64, len(g), len(s.primal))
	y = s.normal.Solve(rhs)
	for j, theta := range s.theta {
		x[j] = theta * (sparse.Dot(s.a.At(int32(j)), y) - g[j])
	}
	return x, y
}

// direction returns the Newton step that removes the share η of the residuals, and
// changes each complementary product by the given amount, to first order.
func (s *system) direction(eta float64, change []float64) point {
	n, last := len(s.c), len(s.primal)-1
	g, gap := make([]float64, n), eta*s.rg+change[last]/s.tau()
	for j := range g {
		g[j] = eta*s.rd[j] - change[j]/s.primal[j]
	}
	for k, j := range s.boxed {
		fixed := (change[n+k] - s.dual[n+k]*eta*s.ru[k]) / s.primal[n+k] // of the change in z
		g[j] += fixed
		gap += s.u[j] * fixed
	}
	x, y := s.solve(g, floats.ScaleTo(make([]float64, len(s.b)), eta, s.rp))
	var tau float64
	if s.homogeneous {
		gap += kernel.Dot(s.c, x) - kernel.Dot(s.b, y)
		slope := s.dual[last]/s.tau() + kernel.Dot(s.b, s.yOfTau) - kernel.Dot(s.c, s.xOfTau)
		for k, j := range s.boxed {
			weight := s.u[j] * s.dual[n+k] / s.primal[n+k]
			gap += weight * x[j]
			slope += weight * (s.u[j] - s.xOfTau[j])
		}
		tau = gap / slope
		kernel.Axpy(tau, s.xOfTau, x)
		kernel.Axpy(tau, s.yOfTau, y)
	}
	for k, j := range s.boxed {
		x = append(x, eta*s.ru[k]+s.u[j]*tau-x[j])
	}
	d := point{append(x, tau), make([]float64, last+1), y}
	for k := range s.pairs() {
		d.dual[k] = (change[k] - s.dual[k]*d.primal[k]) / s.primal[k]
	}
	return d
}

// towards returns the change that makes every complementary product the target.
func (s *system) towards(target float64) []float64 {
	change := make([]float64, len(s.primal))
	for k := range s.pairs() {
		change[k] = target - s.primal[k]*s.dual[k]
	}
	return change
}

// room returns the longest step along a direction that keeps the values non-negative.
func room(values, direction []float64) float64 {
	longest := math.Inf(1)
	for k, d := range direction {
		if d < 0 && values[k] < -longest*d {
			longest = -values[k] / d
		}
	}
	return longest
}

func (s *system) room(d point) float64 { return min(room(s.primal, d.primal), room(s.dual, d.dual)) }

func (s *system) move(d point, primalStep, dualStep float64) {
	kernel.Axpy(primalStep, d.primal, s.primal)
	kernel.Axpy(dualStep, d.dual, s.dual)
	kernel.Axpy(dualStep, d.y, s.y)
}

// products returns the complementary products after a step.
func (s *system) products(d point, step float64) []float64 {
	products := make([]float64, s.pairs())
	for k := range products {
		products[k] = (s.primal[k] + step*d.primal[k]) * (s.dual[k] + step*d.dual[k])
	}
	return products
}
