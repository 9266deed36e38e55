package interior

import "github.com/sepopt/sepopt/oracle"

// The work of a typical solve by Mehrotra's method, of 30 iterations, in the units of the simplex
// method's count. The weights are fitted to the times of 30 public LPs.
const (
	perRow, perColumn, perNonZero     = 7000, 2000, 1400
	perFactorEntry, perMultiplication = 300, 1
)

// LeastWork returns the part of a plan's Work that is known without a plan.
func LeastWork(p oracle.Problem) int {
	work := perRow*len(p.Rows) + perColumn*len(p.Objective)
	for _, row := range p.Rows {
		work += perNonZero * len(row.Index)
	}
	return work
}

func (plan *Plan) estimate() {
	entries, multiplications := plan.system.normal.Size()
	plan.Work = LeastWork(plan.problem) + perFactorEntry*entries + perMultiplication*multiplications
	plan.Bytes = 8 * entries
}
