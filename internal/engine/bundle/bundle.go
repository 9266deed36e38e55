// Package bundle is a proximal bundle method for column generation.
//
// Where very many columns tie at the optimal duals, the simplex method pays for each round of pricing with as
// many pivots. A round here solves the master by an interior-point method instead, with a quadratic charge for
// moving the duals from a centre, and prices at the new duals. Those become the centre if they raise the bound.
// The charge matters: the master's optimal duals form a wide face, and the best columns at its middle are of no use.
//
// The method leaves a centre that is all but optimal, and the columns of one optimal vertex. Nothing rests on
// it: the simplex method and its audit follow.
package bundle

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/sepopt/sepopt/internal/engine/interior"
	"github.com/sepopt/sepopt/oracle"
)

const (
	// Gap is the relative gap that the method closes.
	Gap = 1e-9

	maxRounds = 50
	// The stiffness is the change in a dual, in typical ones, that a violation of its row's whole size
	// causes. It grows whenever the master has foretold the bound well.
	lastStiffness, stiffnessGrowth = 1e8, 4
	// The master's relative duality gap goes from firstGap to lastGap, but stays
	// above the share gapOfGain of what the last columns could gain.
	firstGap, lastGap, gapOfGain = 1e-7, 1e-11, 0.01
	// guessFactor times that gain is how far off the last solution is taken to be.
	guessFactor = 100
	// Near the central path a tie looks like a gain of up to noiseFactor·μ.
	noiseFactor = 10
	// An unused column is dropped if it is too dear by the share farShare of the largest change in a dual.
	farShare = 0.1
	// settled is the share of its size by which a row may give way in the end.
	settled = 1e-10
	// To single out a vertex, each column costs up to vertexNoise typical duals more. That problem is solved
	// to vertexGap of its noise, with rows that are harder by vertexHardening.
	vertexNoise, vertexGap, vertexHardening = 1e-4, 1e-8, 1e4
	vertexTries                             = 4
)

// Master is a minimization with a centre for its duals, and a way to price.
type Master interface {
	// State returns the LP on the columns held, with the centre folded into its costs, so that its duals are
	// changes. Softness has the sizes of the rows that may give way, and Guess the last solution.
	// The columns from firstPriced on may be dropped.
	State() (lp interior.Proximal, firstPriced int)
	// Price takes a solution of that LP. It drops the unused columns whose reduced costs exceed the margin,
	// and adds those that are below -tolerance.
	Price(ctx context.Context, solved interior.Solution, margin, tolerance float64) (Trial, error)
	// Recentre moves the centre to the duals of the last Price.
	Recentre()
	// Keep drops the columns that a solution of that LP does not use. If that violates rows which the
	// LP lacks, it adds those instead, and returns false.
	Keep(x []float64) bool
}

// Trial is what pricing shows of some duals.
type Trial struct {
	// Bound is their Lagrangian bound, and Gain how far the columns held had overrated it.
	Bound, Gain float64
	// Violation is the largest of a row that the LP lacks, relative to its size.
	Violation float64
	// Closed tells that a feasible point is known within Gap of a bound.
	Closed bool
}

// Start tells how good the first centre is.
type Start struct {
	// Size is that of the objective, and Dual that of a typical dual.
	Size, Dual float64
	// Bound is the centre's, and Gain an estimate of what pricing there would gain.
	Bound, Gain float64
	// Stiffness is the first: the better the centre, the greater.
	Stiffness float64
}

// method has in its Start the present values.
type method struct {
	Master
	Start
	gap float64
}

// Run brings the master's centre and columns as near to optimal as it can.
func Run(ctx context.Context, master Master, start Start) error {
	m := method{master, start, firstGap * start.Size}
	for range maxRounds {
		if done, err := m.round(ctx); done || err != nil {
			return cmp.Or(err, ctx.Err())
		}
	}
	return nil
}

// softened returns the master's LP at the present stiffness.
func (m *method) softened() (lp interior.Proximal, firstPriced int) {
	lp, firstPriced = m.State()
	floats.Scale(1/(m.Stiffness*m.Dual), lp.Softness)
	lp.GuessGap = guessFactor * max(m.Gain, m.gap)
	return lp, firstPriced
}

// round reports whether it was the last.
func (m *method) round(ctx context.Context) (done bool, err error) {
	lp, _ := m.softened()
	solved := lp.Solve(ctx, m.gap)
	if solved.Status != oracle.Optimal {
		return true, nil
	}
	var moved float64
	for row, change := range solved.Duals {
		if lp.Softness[row] > 0 {
			moved = max(moved, math.Abs(change))
		}
	}
	noise := noiseFactor * m.gap / float64(len(lp.Objective))
	trial, err := m.Price(ctx, solved, farShare*moved+noise, max(noise, Gap*m.Dual))
	if err != nil {
		return true, err
	}
	violation := max(trial.Violation, moved/(m.Stiffness*m.Dual))

	if trial.Bound-m.Bound > trial.Gain || trial.Gain < m.gap {
		m.Stiffness = min(stiffnessGrowth*m.Stiffness, lastStiffness)
	}
	if trial.Bound > m.Bound-m.gap {
		m.Recentre()
		m.Bound = trial.Bound
	}
	atRest := trial.Gain < Gap*m.Size/10 && violation < settled
	if (atRest || trial.Closed) && m.gap <= lastGap*m.Size {
		for range vertexTries {
			if m.keepOneVertex(ctx) {
				break
			}
		}
		return true, nil
	}
	m.Gain = trial.Gain
	m.gap = max(min(m.gap, max(gapOfGain*m.Gain, m.gap/10)), lastGap*m.Size)
	return false, nil
}

// keepOneVertex drops the columns that some optimal vertex does without. An
// interior-point method uses all that tie, unless their costs are made to differ.
// It returns false if another try may do better.
func (m *method) keepOneVertex(ctx context.Context) bool {
	lp, firstPriced := m.softened()
	random := rand.New(rand.NewPCG(1, 1))
	for j := firstPriced; j < len(lp.Objective); j++ {
		lp.Objective[j] += vertexNoise * m.Dual * random.Float64()
	}
	floats.Scale(1/vertexHardening, lp.Softness)
	lp.GuessGap = vertexNoise * m.Dual * float64(len(lp.Objective))
	solved := lp.Solve(ctx, vertexGap*lp.GuessGap)
	return solved.Status != oracle.Optimal || m.Keep(solved.X)
}
