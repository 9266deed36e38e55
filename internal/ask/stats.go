package ask

import (
	"github.com/sepopt/sepopt/oracle"
)

// AddWork adds the counts and times of a part of a solve to those of the whole, but for the total time and
// the open nodes. The whole takes over the size of the part's last LP.
func AddWork(whole *oracle.Stats, part oracle.Stats) {
	whole.Iterations += part.Iterations
	whole.OracleCalls += part.OracleCalls
	whole.PricerCalls += part.PricerCalls
	whole.Cuts += part.Cuts
	whole.Columns += part.Columns
	whole.Pivots += part.Pivots
	whole.Factorizations += part.Factorizations
	whole.Nodes += part.Nodes
	if part.MasterColumns > 0 {
		whole.MasterRows = part.MasterRows
		whole.MasterColumns = part.MasterColumns
		whole.MasterNonZeros = part.MasterNonZeros
	}
	times := &whole.Times
	times.Separation += part.Times.Separation
	times.Pricing += part.Times.Pricing
	times.Simplex += part.Times.Simplex
	times.Factorize += part.Times.Factorize
	times.Solve += part.Times.Solve
	times.PivotRow += part.Times.PivotRow
	times.RatioTest += part.Times.RatioTest
	times.Update += part.Times.Update
}
