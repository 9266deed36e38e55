package certificate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/netfile"
)

// Flow is the proof for a flow LP: by paths and arc lengths if the network has
// several demands, and else by the arcs' flows and the nodes' potentials.
type Flow struct {
	Objective string     `json:"objective"`
	Scale     Fraction   `json:"scale"`
	Paths     []Path     `json:"paths,omitempty"`
	Lengths   []Fraction `json:"lengths,omitempty"`
	Arcs      *Linear    `json:"arcs,omitempty"`
}

// Path is an amount of a demand on a list of arcs. Both count from 0.
type Path struct {
	Demand int      `json:"demand"`
	Amount Fraction `json:"amount"`
	Arcs   []int    `json:"arcs"`
}

// The objectives.
const (
	maxFlow    = "max"
	concurrent = "concurrent"
	minCost    = "mincost"
)

// network is a flow instance under an objective and a scale. The checks use its floats
// only for their signs and to see whether they are infinite. Those are the fractions'
// own, since a file with a number that underflows is refused.
type network struct{ netfile.Exact }

func (n network) digest() string  { return n.Digest() }
func (n network) maximizes() bool { return n.Goal != minCost }

func unlimited(amount float64) bool { return math.IsInf(amount, 1) }

// subject returns the verdict's goal, scale and warning.
func (p *Flow) subject(n *netfile.Network, settings Settings) (Verdict, error) {
	goal, scale := p.Objective, p.Scale.value()
	switch {
	case !slices.Contains([]string{maxFlow, concurrent, minCost}, goal) || scale.Sign() <= 0:
		return Verdict{}, reject("its objective is unknown, or its scale not positive")
	case settings.Goal != "" && settings.Goal != goal:
		return Verdict{}, reject("it is for the objective %s, not %s", goal, settings.Goal)
	case settings.Scale != nil && settings.Scale.Cmp(scale) != 0:
		return Verdict{}, reject("it is for the scale %.60s, not %.60s", scale.RatString(), settings.Scale.RatString())
	}
	var changes []string
	if goal != cmp.Or(settings.Goal, n.Objective, goal) {
		changes = append(changes, fmt.Sprintf("the objective %s, where the file has %s", goal, n.Objective))
	}
	if settings.Scale == nil && scale.Cmp(whole(1)) != 0 {
		changes = append(
			changes,
			fmt.Sprintf("the scale %.60s, which multiplies the file's demands", scale.RatString()),
		)
	}
	verdict := Verdict{Goal: goal, Scale: scale}
	if changes != nil {
		verdict.Warning = "the certificate is for " + strings.Join(changes, ", and for ")
	}
	return verdict, nil
}

func (p *Flow) checker(ctx context.Context, data *netfile.Network, workers int) (checker, error) {
	n := network{netfile.Exact{Network: data, Goal: p.Objective, Scale: p.Scale.value()}}
	for _, d := range n.Demands {
		if unlimited(d.Amount) && n.Goal != maxFlow {
			return nil, reject("its objective needs finite demands")
		}
	}
	if len(n.Demands) < 2 {
		return newSingleCheck(n, cmp.Or(p.Arcs, &Linear{}))
	}
	for a, arc := range n.Arcs {
		if arc.Lower > 0 || n.Cost(a).Float < 0 {
			return nil, reject("paths prove nothing with lower bounds or negative costs")
		}
	}
	return pathCheck{n, p, ctx, workers}, nil
}
