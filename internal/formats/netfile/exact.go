package netfile

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/sepopt/sepopt/internal/exact"
)

// Exact is a network's LP in exact numbers: for an objective, with every demand
// and supply times a scale.
type Exact struct {
	*Network
	Goal  string
	Scale *big.Rat
}

// Fraction returns the fraction that one of the network's numbers stands for.
func (n *Network) Fraction(x float64) exact.Number {
	return exact.Reading(n.Numbers.Reading()).Number(x)
}

// Amount returns a demand or a supply, scaled.
func (e Exact) Amount(x float64) exact.Number {
	if math.IsInf(x, 0) {
		return exact.Whole(x)
	}
	return exact.FromRat(new(big.Rat).Mul(e.Fraction(x).Rat(), e.Scale))
}

// Cost returns an arc's cost under the objective.
func (e Exact) Cost(arc int) exact.Number {
	if e.Goal != "mincost" {
		return exact.Number{}
	}
	return e.Fraction(e.Arcs[arc].Cost)
}

// Digest identifies the network by its content, whatever its names.
func (n *Network) Digest() string {
	d := exact.NewDigest("flow")
	d.Ints(len(n.Nodes), len(n.Arcs), len(n.Demands))
	for _, v := range n.Nodes {
		d.Numbers(n.Fraction(v.Supply))
		d.Word(strconv.FormatBool(v.NoThrough))
	}
	for _, a := range n.Arcs {
		d.Ints(a.From, a.To)
		d.Numbers(n.Fraction(a.Lower), n.Fraction(a.Capacity), n.Fraction(a.Cost))
		d.Word(strconv.FormatBool(a.Undirected))
	}
	for _, k := range n.Demands {
		d.Ints(k.From, k.To)
		d.Numbers(n.Fraction(k.Amount))
	}
	return d.Sum()
}

// ArcLP returns the LP of a network with at most one demand, which must be finite
// unless the goal is max. Its variables are the forward and the backward flow of
// each arc; then λ, or for max the amount of the demand or of each supply. Its rows
// are the balance of each node, and then the capacity of each undirected arc.
func (e Exact) ArcLP() *exact.LP {
	lp := &exact.LP{Maximize: e.Goal != "mincost", Rows: make([]exact.Row, len(e.Nodes))}
	zero, one, inf := exact.Number{}, exact.Whole(1), exact.Whole(math.Inf(1))
	// A transfer enters at one node and leaves at another; -1 is none.
	transfers := slices.Clone(e.Demands)
	for v, node := range e.Nodes {
		if node.Supply > 0 {
			transfers = append(transfers, Demand{From: v, To: -1, Amount: node.Supply})
		} else if node.Supply < 0 {
			transfers = append(transfers, Demand{From: -1, To: v, Amount: -node.Supply})
		}
	}
	sends, receives := map[int]bool{}, map[int]bool{}
	for _, t := range transfers {
		if t.From != t.To && t.Amount > 0 {
			sends[t.From], receives[t.To] = true, true
		}
	}
	for k, a := range e.Arcs {
		for way, ends := range [][2]int{{a.From, a.To}, {a.To, a.From}} {
			lower, upper := e.Fraction(a.Lower), e.Fraction(a.Capacity)
			if way == 1 && !a.Undirected || e.Nodes[ends[0]].NoThrough && !sends[ends[0]] || e.Nodes[ends[1]].NoThrough && !receives[ends[1]] {
				lower, upper = zero, zero
			}
			j := lp.AddVariable(e.Cost(k), lower, upper)
			lp.AddTerm(ends[0], j, one)
			lp.AddTerm(ends[1], j, exact.Whole(-1))
		}
		if a.Undirected {
			lp.Rows = append(lp.Rows, exact.Row{Index: []int{2 * k, 2*k + 1}, Coef: []exact.Number{one, one}, Upper: e.Fraction(a.Capacity)})
		}
	}
	if e.Goal == "concurrent" {
		lp.AddVariable(one, zero, inf)
	}
	for _, t := range transfers {
		if e.Goal == "max" {
			lp.AddVariable(exact.Whole(float64(min(t.From+1, 1))), zero, e.Amount(t.Amount))
		}
		for k, v := range []int{t.From, t.To} {
			switch sign := float64(1 - 2*k); {
			case v < 0 || t.From == t.To:
			case e.Goal == "max":
				lp.AddTerm(v, len(lp.Cost)-1, exact.Whole(-sign))
			case e.Goal == "concurrent":
				lp.AddTerm(v, len(lp.Cost)-1, e.Amount(-sign*t.Amount))
			default:
				lp.Rows[v].Lower, lp.Rows[v].Upper = e.Amount(sign*t.Amount), e.Amount(sign*t.Amount)
			}
		}
	}
	return lp
}
