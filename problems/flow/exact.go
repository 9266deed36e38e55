package flow

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/certificate"
	"github.com/sepopt/sepopt/internal/engine/audit"
	"github.com/sepopt/sepopt/internal/engine/refine"
	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/formats/netfile"
	"github.com/sepopt/sepopt/oracle"
)

// smallSize is the most arcs and demands, together, of a network that takes no time to
// speak of in fractions.
const smallSize = 80

// needsFractions reports whether a result that has passed its check is still in doubt: if its
// flow overloads an arc by more than rounding, or as [audit.LP.NeedsFractions] says.
func (in *instance) needsFractions(r Result) bool {
	for a, load := range r.Loads {
		if load > in.Arcs[a].Capacity*(1+overloadShare) {
			return true
		}
	}
	if max(len(in.Nodes), len(in.Arcs)+len(in.Demands)) > in.smallSize {
		return false
	}
	numbers := slices.Concat(
		convert(in.Nodes, func(v Node) float64 { return v.Supply }),
		convert(in.Demands, func(d Demand) float64 { return d.Amount }))
	for _, a := range in.Arcs {
		numbers = append(numbers, a.Lower, a.Capacity, a.Cost)
	}
	return !slices.ContainsFunc(numbers, audit.Computed)
}

func (in *instance) inFractions() netfile.Exact {
	return netfile.Exact{Goal: in.goal.String(), Scale: exact.Shortest(in.settings.Scale), Network: &netfile.Network{
		Nodes:   convert(in.Nodes, func(v Node) netfile.Node { return netfile.Node(v) }),
		Arcs:    convert(in.Arcs, func(a Arc) netfile.Arc { return netfile.Arc(a) }),
		Demands: convert(in.Demands, func(d Demand) netfile.Demand { return netfile.Demand(d) }),
		Numbers: in.numbers,
	}}
}

// exactAnswer is the outcome of a solve in fractions.
type exactAnswer struct {
	refine.Solution
	proof certificate.Flow
	// restate returns it in floating point, but for the objective.
	restate func() (Result, error)
}

// finishExactly goes on in fractions from a result in floating point, whose status is Limit
// if that has failed. It keeps the result's flow where the two agree.
func (in *instance) finishExactly(ctx context.Context, r Result) (Result, error) {
	if err := in.numbers.Err(); err != nil && in.settings.Exact {
		return unknown(in.goal), err
	}
	a, err := in.solveExactly(ctx, r)
	if err != nil || a.Status == oracle.Limit {
		r.Status = oracle.Limit
		return r, err
	}
	optimum := math.NaN()
	if a.Objective != nil {
		optimum, _ = a.Objective.Float64()
	}
	if r.Warning != "" && !in.settings.Exact { // the audit has forgiven a rounding
		return r, nil
	}

	agree := a.Status == r.Status
	if agree && a.Status == oracle.Optimal {
		agree = math.Abs(r.Objective-optimum) <= (in.settings.Gap+agreement)*math.Abs(optimum)
	}
	if !agree {
		stats := r.Stats
		if r, err = a.restate(); err != nil {
			return unknown(in.goal), err
		}
		r.Objective, r.Stats = optimum, stats
	}
	if a.Status == oracle.Optimal && in.settings.Gap == 0 {
		r.Objective = optimum
	}
	r.Bound, r.Warning, r.Stats.FinishedBy = optimum, "", refine.Finisher
	if in.settings.Exact {
		r.Exact = a.Objective
		r.Certificate = in.certify(a.Status, a.Objective, a.proof)
	}
	return r, nil
}

func (in *instance) solveExactly(ctx context.Context, r Result) (exactAnswer, error) {
	switch {
	case len(in.Demands) < 2:
		return in.solveArcsExactly(ctx), nil
	case r.Status == oracle.Unbounded: // which depends on no finite number
		return exactAnswer{Solution: refine.Solution{Status: oracle.Unbounded}}, nil
	}
	return in.solvePathsExactly(ctx, r)
}

// certifyBound gives a stopped exact solve the certificate of its prices, if it has any.
func (in *instance) certifyBound(r *Result) error {
	if !in.settings.Exact || r.Prices == nil || len(in.Demands) < 2 {
		return nil
	}
	if err := in.numbers.Err(); err != nil {
		return err
	}
	r.Certificate = in.certify(oracle.Limit, nil, certificate.Flow{Lengths: fractions(exact.Decimals(r.Prices))})
	return nil
}

func (in *instance) certify(status oracle.Status, value *big.Rat, proof certificate.Flow) *certificate.Certificate {
	e := in.inFractions()
	proof.Objective, proof.Scale.Rat = e.Goal, e.Scale
	return &certificate.Certificate{
		Problem:  "flow",
		Instance: e.Digest(),
		Status:   status.String(),
		Value:    certificate.Fraction{Rat: value},
		Flow:     &proof,
	}
}

func fractions(values []*big.Rat) []certificate.Fraction {
	return exact.Wrap[certificate.Fraction](values)
}
