package simplex

import (
	"context"
	"math"

	"github.com/sepopt/sepopt/internal/sparse"
)

// Megiddo's crossover makes a basis of a complementary point and duals, by at most one pivot for each
// variable. A dual push takes a basic variable's reduced cost to 0, and leaves the point. A primal push
// takes a non-basic variable to a bound, and leaves the duals. Whatever blocks a push swaps roles with it.

const (
	// pushPivot is the least entry that blocks a push. What smaller ones spoil is left to Solve.
	pushPivot = 1e-6
	// pushTolerance is the room that Harris's test gives a push, for the sake of a larger pivot.
	pushTolerance = 1e-9
)

type crossover struct {
	*Solver
	values, reduced []float64 // by variable
	positions       []int32   // of the basic ones
	obstacles       []obstacle
}

// Cross sets a basis that is optimal, or nearly so, given an optimal point and its duals, as for a
// minimization. leaning has for each column and then each row -1 if it is to be at its lower bound, 1 at its
// upper, and otherwise 0. If it cannot finish, it leaves some other basis.
func (s *Solver) Cross(ctx context.Context, x, duals []float64, leaning []int8) {
	states := make([]State, len(leaning))
	for k, side := range leaning {
		states[k] = [...]State{AtLower, Basic, AtUpper}[side+1]
	}
	s.prepare()
	s.SetBasis(states[:len(x)], states[len(x):])
	s.loadStatedBounds()
	s.loadCosts(0)
	s.forgetDenseRows()
	s.origin = fromCrossover
	c := crossover{Solver: s, positions: make([]int32, len(s.data))}
	c.loadPoint(x, duals)
	if defect := s.factors.Select(len(s.ofRow), &s.columns, s.basis); defect != nil {
		s.repair(defect)
	}
	usable := c.refresh()
	for _, push := range []func(int32){c.pushDual, c.pushPrimal} {
		for v := int32(0); int(v) < len(s.data) && usable && ctx.Err() == nil; v++ {
			push(v)
			usable = !s.stale() || c.refresh()
		}
	}
	for v := range int32(len(s.data)) {
		if s.variables[v].state != Basic {
			s.place(v, c.nearerBound(v))
		}
	}
}

// loadPoint scales the point and the duals, and makes them complementary as the states say.
func (c *crossover) loadPoint(x, duals []float64) {
	c.values, c.reduced = make([]float64, len(c.data)), make([]float64, len(c.data))
	for j, v := range c.ofColumn {
		c.values[v] = x[j] / c.data[v].scale
	}
	for i, v := range c.ofRow {
		c.values[v] = sparse.Dot(c.rows.At(int32(i)), c.values)
		c.duals[i] = duals[i] * c.data[v].scale * c.costScale
	}
	for v := range int32(len(c.data)) {
		c.values[v] = c.data[v].clamp(c.values[v])
		if c.variables[v].state == Basic {
			continue
		}
		c.values[v] = c.restingValue(v)
		if reduced := c.costs[v] - sparse.Dot(c.columns.At(v), c.duals); c.mayHave(v, reduced) {
			c.reduced[v] = reduced
		}
	}
}

// mayHave reports whether a variable is at the bound that a reduced cost of that sign presses it against.
func (c *crossover) mayHave(v int32, reduced float64) bool {
	if reduced > 0 {
		return c.values[v] == c.bounds(v).lower
	}
	return c.values[v] == c.bounds(v).upper
}

func (c *crossover) nearerBound(v int32) State {
	if b := c.bounds(v); b.upper-c.values[v] < c.values[v]-b.lower {
		return AtUpper
	}
	return AtLower
}

func (c *crossover) refresh() bool {
	err := c.factorize()
	for p, v := range c.basis {
		c.positions[v] = int32(p)
	}
	return err == nil
}

// obstacle is a variable that a push moves towards a limit.
type obstacle struct {
	variable   int32
	room, rate float64
}

// block returns how much of a whole push can be made, and the variable that blocks it, or -1.
func block(obstacles []obstacle, whole float64) (step float64, variable int32) {
	reach := whole
	for _, o := range obstacles {
		reach = min(reach, (o.room+pushTolerance)/o.rate)
	}
	chosen := obstacle{variable: -1, room: whole, rate: 1}
	for _, o := range obstacles {
		larger := chosen.variable < 0 || o.rate > chosen.rate
		if reach < whole && o.room <= reach*o.rate && larger {
			chosen = o
		}
	}
	return chosen.room / chosen.rate, chosen.variable
}

func (c *crossover) pushDual(v int32) {
	if c.variables[v].state != Basic || c.reduced[v] == 0 {
		return
	}
	c.factors.SolveLeaving(&c.inverseRow, c.positions[v])
	c.computePivotRow()
	sign := math.Copysign(1, c.reduced[v])
	c.obstacles = c.obstacles[:0]
	for _, e := range c.pivotRow {
		if math.Abs(e.Value) > pushPivot && !c.mayHave(e.Index, -sign*e.Value) {
			c.obstacles = append(c.obstacles, obstacle{e.Index, math.Abs(c.reduced[e.Index]), math.Abs(e.Value)})
		}
	}
	step, entering := block(c.obstacles, math.Abs(c.reduced[v]))
	c.reduced[v] -= sign * step
	for _, e := range c.pivotRow {
		c.reduced[e.Index] -= sign * step * e.Value
		if e.Index == entering || !c.mayHave(e.Index, c.reduced[e.Index]) {
			c.reduced[e.Index] = 0
		}
	}
	if entering >= 0 {
		c.factors.SolveEntering(&c.pivotColumn, c.columns.At(entering))
		c.swap(entering, v)
	}
}

func (c *crossover) pushPrimal(v int32) {
	if c.variables[v].state == Basic {
		return
	}
	c.place(v, c.nearerBound(v))
	distance := c.restingValue(v) - c.values[v]
	if distance == 0 {
		return
	}
	c.factors.SolveEntering(&c.pivotColumn, c.columns.At(v))
	sign := math.Copysign(1, distance)
	c.obstacles = c.obstacles[:0]
	for _, e := range c.pivotColumn.Entries {
		w := c.basis[e.Index]
		room := c.bounds(w).upper - c.values[w]
		if sign*e.Value > 0 {
			room = c.values[w] - c.bounds(w).lower
		}
		if math.Abs(e.Value) > pushPivot {
			c.obstacles = append(c.obstacles, obstacle{w, room, math.Abs(e.Value)})
		}
	}
	step, leaving := block(c.obstacles, math.Abs(distance))
	c.values[v] += sign * step
	for _, e := range c.pivotColumn.Entries {
		w := c.basis[e.Index]
		c.values[w] = c.data[w].clamp(c.values[w] - sign*step*e.Value)
	}
	if leaving >= 0 {
		c.factors.SolveLeaving(&c.inverseRow, c.positions[leaving])
		c.swap(v, leaving)
		c.values[leaving] = c.restingValue(leaving)
	}
}

// swap pivots, after the solves for both variables.
func (c *crossover) swap(entering, leaving int32) {
	p := c.positions[leaving]
	pivot := valueAt(c.pivotColumn.Entries, p)
	if math.Abs(pivot) < pushPivot/2 {
		return
	}
	c.factors.Update(p, pivot)
	c.basis[p], c.positions[entering] = entering, p
	c.variables[entering] = variable{state: Basic}
	c.place(leaving, c.nearerBound(leaving))
	c.stats.Pivots++
}
